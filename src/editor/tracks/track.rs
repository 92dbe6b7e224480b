//! One track in full: its name, its findings, and why it is left as it is.

use super::card::{TOP_HEIGHT, back_button, card, top_button};
use super::row_text::{self, has_fault};
use crate::dsp::words::clock;
use crate::editor::layout::{cut_left, cut_right};
use crate::editor::scene::Scene;
use crate::editor::theme::{self, bold, font};
use crate::editor::widgets::{Look, button, fitted, line, next_row, scrolled, track_dot};
use crate::findings::Severity;
use crate::fix::FixSettings;
use crate::sharing::{Action, Row, RowFinding};
use egui::{Rect, Ui};

/// With two lines of text, over a comparison.
pub(super) const BRIEF_HEIGHT: f32 = TOP_HEIGHT + 46.0;

/// Only for a track that a group's fix could move.
pub(super) fn hold_button(ui: &Ui, scene: &mut Scene, rect: Rect, row: &Row) {
    let (label, help, look) = match row.is_held {
        true => ("Held", "Lets a fix move this track again.", Look::Filled(theme::ACTIVE)),
        false => ("Hold", "Keeps this track as it is; the others line up with it.", Look::Plain),
    };
    if (row.is_held || row.group.is_some()) && button(ui, rect, label, help, look) {
        scene.actions.push(Action::Hold(row.id.clone(), !row.is_held));
    }
}

/// Whether to go back to all the tracks.
pub(super) fn show(ui: &mut Ui, scene: &mut Scene, rect: Rect, row: &Row) -> bool {
    let (mut top, body) = card(ui, rect, "");
    let is_back = back_button(ui, &mut top);
    if row.is_held || row.group.is_some() {
        hold_button(ui, scene, cut_right(&mut top, 52.0), row);
    }
    let button = match row.stereo_advice {
        Some(fix) => Some(("Fix stereo", format!("Sets its stereo fix: {fix}."), theme::BAD, fix)),
        None => row.stereo_fix.is_on().then(|| {
            let help = format!("Takes off its stereo fix: {}.", row.stereo_fix);
            ("Undo stereo", help, theme::ACTIVE, FixSettings::default())
        }),
    };
    if let Some((label, help, colour, fix)) = button
        && top_button(ui, &mut top, label, &help, Look::Filled(colour))
    {
        scene.actions.push(Action::SetStereoFix(row.id.clone(), fix));
    }
    track_dot(ui, cut_left(&mut top, 9.0).center(), row.label.colour);
    line(ui, top, &row.label.name, bold(13.5), theme::TEXT);
    if rect.height() <= TOP_HEIGHT {
        return is_back;
    }

    let finding = |RowFinding { finding, .. }: &RowFinding| {
        let [start, end] = [finding.start_s + 0.25, finding.end_s.ceil()].map(clock);
        let is_open = finding.severity == Severity::Fault && has_fault(row);
        (
            format!("{start}–{end}  {}", finding.text),
            if is_open { theme::BAD } else { theme::MUTED },
        )
    };
    let verdict = (!has_fault(row) || row.findings.is_empty())
        .then(|| (row.verdict.text.clone(), theme::TEXT));
    let texts =
        verdict.into_iter().chain(row.findings.iter().map(finding)).chain(row_text::fix(row));
    scrolled(ui, body, "findings", |ui| {
        ui.spacing_mut().item_spacing.y = 3.0;
        for (words, ink) in texts {
            let galley = fitted(ui, &words, font(12.5), ink, ui.available_width(), 6);
            let place = next_row(ui, galley.size().y).min;
            ui.painter().galley(place, galley, ink);
        }
    });
    is_back
}
