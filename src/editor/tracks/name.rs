//! A name for this track, typed where the host gives none.

use crate::editor::Names;
use crate::editor::host::Typing;
use crate::editor::scene::Scene;
use crate::editor::theme::font;
use crate::editor::widgets::{Look, button};
use egui::{Key, Rect, TextEdit, Ui, UiBuilder};

pub(super) fn name_field(ui: &mut Ui, scene: &mut Scene, rect: Rect) {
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
