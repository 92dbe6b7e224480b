//! The song's findings, worst first, each with its remedy.

use super::card::Card;
use crate::dsp::words::clock;
use crate::editor::layout::cut_right;
use crate::editor::scene::Scene;
use crate::editor::text::{counted, span};
use crate::editor::theme::{self, ROUNDING, bold, font};
use crate::editor::widgets::{
    Look, area, button, fitted, next_row, placeholder, scrolled, text, text_width, width_of,
};
use crate::findings::Episode;
use egui::{Align2, CursorIcon, Rect, Sense, Ui, pos2, vec2};

/// More than this is no list to read, and would slow every frame.
const MOST_ROWS: usize = 60;
/// The place goes beside the words in a list this wide, and else above them.
const WIDE: f32 = 480.0;
const PLACE_WIDTH: f32 = 132.0;

/// The finding under the pointer, and whether it is held down to be heard alone.
pub(super) fn show(ui: &mut Ui, scene: &mut Scene, card: &Card) -> Option<(Episode, bool)> {
    let (song, mut top) = (scene.song, card.top);
    let (episodes, heard_s) = (&song.list.episodes, song.list.health.heard_s());
    if episodes.is_empty() && heard_s == 0.0 {
        placeholder(ui, card.body, "Play the song through to check it");
        return None;
    }
    let help = "Forgets the findings and the map. Playing a passage again also replaces them.";
    if button(
        ui,
        cut_right(&mut top, width_of(ui, "Clear")).shrink2(vec2(0.0, 2.0)),
        "Clear",
        help,
        Look::Plain,
    ) {
        scene.controls.reset_findings();
    }
    if episodes.is_empty() {
        placeholder(
            ui,
            card.body,
            &format!("No fault in the {} that was heard", clock(heard_s.into())),
        );
        return None;
    }
    let faults = song.faults().count();
    let counts = [(faults, "fault"), (episodes.len() - faults, "note")];
    let counts: Vec<String> = counts
        .into_iter()
        .filter(|&(count, _)| count > 0)
        .map(|(count, noun)| counted(count, noun))
        .collect();
    let mut labels = [counts.join(", "), counts[0].clone()].into_iter();
    if let Some(label) = labels.find(|label| text_width(ui, label, font(11.5)) < top.width()) {
        let colour = if faults > 0 { theme::BAD } else { theme::MUTED };
        text(ui, top.left_center(), Align2::LEFT_CENTER, label, font(11.5), colour);
    }

    let mut pointed = None;
    scrolled(ui, card.body.expand2(vec2(6.0, 0.0)), "findings", |ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        for (index, episode) in episodes.iter().enumerate().take(MOST_ROWS) {
            pointed = row(ui, scene, index, episode).map(|is_held| (*episode, is_held)).or(pointed);
        }
        if episodes.len() > MOST_ROWS {
            let more = format!("and {} lesser ones", episodes.len() - MOST_ROWS);
            let place = next_row(ui, 20.0).left_center() + vec2(16.0, 0.0);
            text(ui, place, Align2::LEFT_CENTER, more, font(12.0), theme::MUTED);
        }
    });
    pointed
}

/// If it is pointed at, whether it is also held.
fn row(ui: &mut Ui, scene: &mut Scene, index: usize, episode: &Episode) -> Option<bool> {
    let colour = if episode.is_fault() { theme::BAD } else { theme::MUTED };
    let is_wide = ui.available_width() > WIDE;
    let indent = if is_wide { PLACE_WIDTH } else { 0.0 };
    let width = ui.available_width() - 22.0 - indent;
    let kind = if episode.is_fault() { "" } else { "Note, " };
    let place = fitted(ui, &format!("{kind}{}", span(episode)), bold(11.5), colour, PLACE_WIDTH, 1);
    let summary = fitted(ui, &episode.summary(""), font(12.5), theme::TEXT, width, 4);
    let remedy = match episode.is_outdated {
        true => "Heard before the fix was changed: play it again.",
        false => episode.what_to_do(),
    };
    let remedy = fitted(ui, remedy, font(11.5), theme::MUTED, width, 4);
    let above = if is_wide { 0.0 } else { place.size().y - 1.0 };
    let rect = next_row(ui, above + summary.size().y + remedy.size().y + 7.0);

    let response = area(ui, rect, &format!("Finding {}", index + 1), Sense::click_and_drag())
        .on_hover_cursor(CursorIcon::PointingHand);
    let is_held = response.is_pointer_button_down_on();
    if response.hovered() || is_held {
        let fill = if is_held { theme::ACTIVE.gamma_multiply(0.25) } else { theme::CONTROL };
        ui.painter().rect_filled(rect, ROUNDING - 1.0, fill);
    }
    let stripe = Rect::from_min_size(rect.min + vec2(6.0, 6.0), vec2(3.0, rect.height() - 12.0));
    ui.painter().rect_filled(stripe, 1.5, colour);
    let (left, top) = (rect.left() + 16.0, rect.top() + 3.0);
    let remedy_top = top + above + summary.size().y;
    ui.painter().galley(pos2(left, top + f32::from(is_wide)), place, colour);
    ui.painter().galley(pos2(left + indent, top + above), summary, theme::TEXT);
    ui.painter().galley(pos2(left + indent, remedy_top), remedy, theme::MUTED);
    // At the press, so that a held finding is heard in its own place.
    if response.hovered() && ui.input(|input| input.pointer.primary_pressed()) {
        super::transport::repeat(scene, episode);
    }
    (response.hovered() || is_held).then_some(is_held)
}
