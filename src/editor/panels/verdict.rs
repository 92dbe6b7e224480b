//! The verdict, its cause, and the buttons that apply and undo the fix.

use super::message::{Message, message};
use crate::editor::layout::cut_right;
use crate::editor::scene::{Scene, Status};
use crate::editor::theme::{self, PADDING, ROUNDING, bold, font};
use crate::editor::widgets::{Explain, Look, area, button, fitted, width_of};
use crate::engine::Id;
use crate::findings::{Health, Remedy};
use crate::monitor::{FixSettings, ListenMode};
use crate::phase::Signal;
use egui::{Color32, Rect, Sense, StrokeKind, Ui, pos2, vec2};

pub(super) fn show(ui: &Ui, scene: &mut Scene, rect: Rect, is_strip: bool) {
    let (fix, is_bypassed) = (scene.settings.fix(), scene.status == Status::Bypassed);
    // Advice that was gathered under another fix is out of date.
    let is_current = fix == scene.snapshot.diagnosed_fix
        && matches!(scene.signal(), Signal::Stereo | Signal::Silent);
    let is_medley = scene.host.playback().is_some_and(|playback| playback.is_medley);
    let is_one_song = scene.snapshot.has_song && !is_medley;
    let health = if is_one_song { scene.song.list.health } else { Health::default() };
    let remedy = scene.snapshot.remedy(&health).filter(|_| is_current && !is_bypassed);
    let message = message(scene, remedy);
    let fill = theme::BACKGROUND.lerp_to_gamma(message.colour, 0.12);
    ui.painter().rect(rect, ROUNDING, fill, (1.0, message.colour), StrokeKind::Inside);

    let mut rest = rect.shrink2(vec2(PADDING, 0.0));
    let mut action = |label: &str, help: &str, colour: Color32| {
        let place = cut_right(&mut rest, width_of(ui, label) + if is_strip { 4.0 } else { 20.0 });
        button(
            ui,
            Rect::from_center_size(place.center(), vec2(place.width(), 28.0)),
            label,
            help,
            Look::Filled(colour),
        )
    };
    let mode = scene.settings.listen();
    // The strip has no header to show these, and one button is all it has room for.
    if is_strip && *scene.is_frozen {
        *scene.is_frozen = !action("Frozen", "Lets the display run again.", theme::ACTIVE);
    } else if is_strip && mode != ListenMode::Stereo {
        if action(
            &format!("Hearing {}", ListenMode::IDS[mode as usize]),
            "Goes back to hearing the track as it is.",
            theme::ACTIVE,
        ) {
            scene.set(Id::Listen, 0.0);
        }
    } else if let Some(remedy) = remedy
        && action(
            "Apply fix",
            match remedy {
                Remedy::Align(_) => "Delays the earlier channel and flips the polarity as needed.",
                Remedy::Bass(_) => {
                    "Feeds both channels from one side in the bass, and leaves the image above it."
                }
            },
            if scene.snapshot.now.fault().is_some() { theme::BAD } else { theme::MUTED },
        )
    {
        scene.set_fix(remedy.fix(fix));
        *scene.is_frozen = false;
    }
    if fix.is_on()
        && !is_bypassed
        && action(
            "Undo fix",
            "Takes the delay, the flip and the bass repair out again.",
            theme::ACTIVE,
        )
    {
        scene.set_fix(FixSettings::default());
    }
    write(ui, rest, &message);
}

/// The headline and its detail, on one line if they fit and else one above the other.
fn write(ui: &Ui, rect: Rect, message: &Message) {
    let headline = fitted(
        ui,
        &message.headline,
        bold(if rect.width() < 330.0 { 13.5 } else { 15.0 }),
        theme::TEXT,
        rect.width(),
        2,
    );
    let beside = rect.width() - headline.size().x - 14.0;
    let rows = ((rect.height() - headline.size().y - 4.0) / 16.0) as usize;
    let layouts = message
        .details
        .iter()
        .flat_map(|detail| [(detail, 13.0, beside, 1), (detail, 12.0, rect.width(), rows)]);
    let detail = layouts
        .filter(|&(.., width, rows)| width > 0.0 && rows > 0)
        .map(|(detail, size, width, rows)| {
            (fitted(ui, detail, font(size), theme::TEXT, width, rows), width == beside)
        })
        .find(|(galley, _)| !galley.elided);

    let below = detail
        .as_ref()
        .filter(|(_, is_beside)| !is_beside)
        .map_or(0.0, |(galley, _)| galley.size().y);
    let top = rect.center().y - 0.5 * (headline.size().y + below);
    if let Some((galley, is_beside)) = detail {
        let place = match is_beside {
            true => pos2(rect.right() - beside, rect.center().y - 0.5 * galley.size().y + 0.5),
            false => pos2(rect.left(), top + headline.size().y),
        };
        ui.painter().galley(place, galley, theme::TEXT);
    }
    ui.painter().galley(pos2(rect.left(), top), headline, theme::TEXT);
    area(ui, rect, "Verdict", Sense::hover())
        .explain("What the last few seconds would lose in mono, and why.");
}
