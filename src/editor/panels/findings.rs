//! The song's findings, worst first, each with its remedy.

use super::card::Card;
use crate::dsp::words::clock;
use crate::editor::culprit::{Offer, Source};
use crate::editor::layout::cut_right;
use crate::editor::scene::Scene;
use crate::editor::text::{counted, span};
use crate::editor::theme::{self, GAP, ROUNDING, bold, font};
use crate::editor::widgets::{
    Look, area, button, fitted, next_row, placeholder, scrolled, text, text_width, width_of,
};
use crate::engine::SharedSong;
use crate::findings::Episode;
use egui::{Align2, CursorIcon, Rect, Sense, Ui, UiBuilder, Vec2, pos2, vec2};

/// More than this is no list to read, and would slow every frame.
const MOST_ROWS: usize = 60;
/// The place goes beside the words in a list this wide, and else above them.
const WIDE: f32 = 480.0;
const PLACE_WIDTH: f32 = 156.0;
const BUTTON_SIZE: Vec2 = vec2(72.0, 20.0);

/// The finding under the pointer, and whether it is held down to be heard alone.
pub(super) fn show(ui: &mut Ui, scene: &mut Scene, card: &Card) -> Option<(Episode, bool)> {
    let (song, mut top) = (scene.song, card.top);
    let (episodes, heard_s) = (&song.list().episodes, song.list().health.heard_s());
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
        scene.edit_song(SharedSong::clear);
    }
    if episodes.is_empty() {
        let words = match song.loaded_s() {
            Some(seconds) => {
                format!("No fault, but {} not heard since loading", clock(seconds.ceil()))
            }
            None => format!("No fault in the {} that was heard", clock(heard_s.into())),
        };
        placeholder(ui, card.body, &words);
        return None;
    }
    let (faults, accepted) = (song.faults().count(), song.accepted().count());
    let notes = episodes.len() - faults - accepted;
    let counts = [
        (faults > 0).then(|| counted(faults, "fault")),
        (accepted > 0).then(|| format!("{accepted} accepted")),
        (notes > 0).then(|| counted(notes, "note")),
    ];
    let counts: Vec<String> = counts.into_iter().flatten().collect();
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
    let (kind, colour) = match episode.is_fault() {
        true if episode.is_accepted => ("Accepted, ", theme::MUTED),
        true => ("", theme::BAD),
        false => ("Note, ", theme::MUTED),
    };
    let source = Source::of(scene, episode);
    let is_open = episode.is_fault() && !episode.is_accepted;
    let offer = source.as_ref().and_then(Source::offer).filter(|_| is_open);
    let offer_width = offer.as_ref().map_or(0.0, |it| width_of(ui, &it.label) + 4.0 + GAP);
    let buttons_width = if episode.is_fault() { BUTTON_SIZE.x + offer_width } else { 0.0 };

    let (is_wide, whole) = (ui.available_width() > WIDE, ui.available_width() - 22.0);
    let (indent, place_width, width) = match is_wide {
        true => (PLACE_WIDTH, PLACE_WIDTH, whole - PLACE_WIDTH - buttons_width),
        false => (0.0, whole - buttons_width, whole),
    };
    let place = fitted(ui, &format!("{kind}{}", span(episode)), bold(11.5), colour, place_width, 1);
    let summary = fitted(ui, &episode.summary(""), font(12.5), theme::TEXT, width, 4);
    let remedy = fitted(ui, &advice(episode, source), font(11.5), theme::MUTED, width, 4);
    let above = if is_wide { 0.0 } else { BUTTON_SIZE.y };
    let rect = next_row(ui, above + summary.size().y + remedy.size().y + 7.0);

    let corner = rect.right_top() + vec2(-3.0, 2.0);
    let buttons = Align2::RIGHT_TOP.anchor_size(corner, vec2(buttons_width, BUTTON_SIZE.y));

    let response = area(ui, rect, &format!("Finding {}", index + 1), Sense::click_and_drag())
        .on_hover_cursor(CursorIcon::PointingHand);
    let pressed_at = ui.input(|input| input.pointer.press_origin());
    let is_held =
        response.is_pointer_button_down_on() && pressed_at.is_some_and(|at| !buttons.contains(at));
    if response.hovered() || is_held {
        let fill = if is_held { theme::ACTIVE.gamma_multiply(0.25) } else { theme::CONTROL };
        ui.painter().rect_filled(rect, ROUNDING - 1.0, fill);
    }
    let stripe = Rect::from_min_size(rect.min + vec2(6.0, 6.0), vec2(3.0, rect.height() - 12.0));
    ui.painter().rect_filled(stripe, 1.5, colour);
    let (left, top) = (rect.left() + 16.0, rect.top() + 3.0);
    let remedy_top = top + above + summary.size().y;
    ui.painter().galley(pos2(left, top + 1.0), place, colour);
    ui.painter().galley(pos2(left + indent, top + above), summary, theme::TEXT);
    ui.painter().galley(pos2(left + indent, remedy_top), remedy, theme::MUTED);
    if episode.is_fault() {
        show_buttons(
            &ui.new_child(UiBuilder::new().id_salt(index)),
            scene,
            buttons,
            episode,
            offer,
        );
    }
    // At the press, so that a held finding is heard in its own place. A tap is over in one frame.
    if (is_held || response.clicked()) && ui.input(|input| input.pointer.primary_pressed()) {
        super::transport::repeat(scene, episode);
    }
    (response.hovered() || is_held).then_some(is_held)
}

fn advice(episode: &Episode, source: Option<Source>) -> String {
    let stale = match episode.is_outdated {
        true => Some("Heard before the fix was changed: play it again."),
        false => episode.is_loaded.then_some("Not heard since loading: play it again."),
    };
    match (source, stale) {
        (Some(source), Some(stale)) => format!("{} {stale}", source.sentence()),
        (Some(source), None) if episode.is_fault() && !episode.is_accepted => source.advice(),
        (Some(source), None) => source.sentence(),
        (None, _) => stale.unwrap_or(episode.what_to_do()).to_owned(),
    }
}

fn show_buttons(ui: &Ui, scene: &mut Scene, mut rect: Rect, fault: &Episode, offer: Option<Offer>) {
    let (label, help) = match fault.is_accepted {
        true => ("Take back", "Counts this as a fault again."),
        false => {
            ("Accept", "Says that this is meant. A different or worse fault here still shows.")
        }
    };
    if button(ui, cut_right(&mut rect, BUTTON_SIZE.x), label, help, Look::Plain) {
        scene.edit_song(|song| song.accept(fault, !fault.is_accepted));
    }
    if let Some(Offer { label, help, colour, action }) = offer
        && button(ui, rect, &label, &help, Look::Filled(colour))
    {
        scene.actions.push(action);
    }
}
