//! The other tracks, with the one that fights most at the top, and this track's own name.

use super::card::card;
use crate::editor::Names;
use crate::editor::host::Typing;
use crate::editor::layout::cut_bottom;
use crate::editor::scene::Scene;
use crate::editor::theme::{self, CONTROL_HEIGHT, ROUNDING, font};
use crate::editor::widgets::{Explain, Look, area, button, fitted, next_row, scrolled};
use crate::sharing::{Row, TrackStatus};
use egui::{Color32, CursorIcon, Key, Rect, Sense, TextEdit, Ui, UiBuilder, pos2, vec2};

/// The row that was clicked.
pub(super) fn show<'a>(
    ui: &mut Ui,
    scene: &mut Scene,
    rect: Rect,
    rows: &'a [Row],
    chosen: Option<&Row>,
) -> Option<&'a Row> {
    let (_, mut body) = card(ui, rect, "Other tracks");
    body.max.y -= 6.0;
    if scene.host.track().name.is_empty() {
        name_field(ui, scene, cut_bottom(&mut body, CONTROL_HEIGHT));
    }
    let mut clicked = None;
    scrolled(ui, body.expand2(vec2(6.0, 0.0)), "rows", |ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        for row in rows.iter().filter(|row| !row.is_own) {
            let rect = next_row(ui, 42.0);
            if ui.is_rect_visible(rect)
                && show_row(ui, rect, row, chosen.is_some_and(|it| it.id == row.id))
            {
                clicked = Some(row);
            }
        }
    });
    clicked
}

fn show_row(ui: &mut Ui, rect: Rect, row: &Row, is_chosen: bool) -> bool {
    // Two tracks may have one name.
    let ui = ui.new_child(UiBuilder::new().id_salt(&row.id).max_rect(rect));
    let response = area(&ui, rect, &format!("Track: {}", row.label.name), Sense::click());
    let response = response.on_hover_cursor(CursorIcon::PointingHand);
    if is_chosen || response.hovered() {
        let fill = if is_chosen { theme::SELECTED } else { theme::CONTROL };
        ui.painter().rect_filled(rect, ROUNDING - 1.0, fill);
    }
    let colour = row.label.colour.map_or(theme::AXIS, |[r, g, b]| Color32::from_rgb(r, g, b));
    ui.painter().circle_filled(rect.min + vec2(13.0, 13.5), 4.5, colour);
    let (words, ink) = match row.status {
        TrackStatus::Heard => (row.verdict.text.clone(), theme::MUTED),
        TrackStatus::Unheard => ("Not played enough".to_owned(), theme::MUTED),
        TrackStatus::Bypassed => ("Bypassed".to_owned(), theme::MUTED),
        TrackStatus::Elsewhere => ("Other rate or tempo".to_owned(), theme::MUTED),
    };
    for (text, size, ink, y) in
        [(&row.label.name, 13.0, theme::TEXT, 4.0), (&words, 11.5, ink, 22.0)]
    {
        let galley = fitted(&ui, text, font(size), ink, rect.width() - 28.0, 1);
        ui.painter().galley(pos2(rect.left() + 25.0, rect.top() + y), galley, ink);
    }
    response.explain("Compares this track with that one.").clicked()
}

/// For a host that gives no name.
fn name_field(ui: &mut Ui, scene: &mut Scene, rect: Rect) {
    let (id, names) = (ui.scope_id().with("name"), scene.host.names());
    let Some(typing) = scene.edits.typing.as_mut().filter(|typing| typing.setting == id) else {
        let label = if names.own.is_empty() { "Name this track" } else { "Rename this track" };
        if button(ui, rect, label, "The name by which other tracks list this one.", Look::Plain) {
            scene.edits.typing =
                Some(Typing { setting: id, text: names.own, is_shown: true, is_new: true });
            ui.request_repaint();
        }
        return;
    };
    typing.is_shown = true;
    let edit =
        TextEdit::singleline(&mut typing.text).id(id.with("text")).font(font(12.5)).char_limit(64);
    let edit =
        edit.desired_width(rect.width()).min_size(rect.size()).align(egui::Align2::LEFT_CENTER);
    let response = ui.new_child(UiBuilder::new().max_rect(rect)).add(edit);
    if std::mem::take(&mut typing.is_new) {
        response.request_focus();
    } else if !response.has_focus() {
        if !ui.input(|input| input.key_pressed(Key::Escape)) {
            scene.host.set_names(Names { own: typing.text.trim().to_owned(), ..names });
        }
        scene.edits.typing = None;
    }
}
