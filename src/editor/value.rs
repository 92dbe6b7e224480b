//! The control for a number: drag it, turn the wheel, click to type, double-click for the default.

use super::host::{Edits, Typing};
use super::scene::Scene;
use super::theme::{self, ROUNDING, font};
use super::widgets::{Explain, area, text, wheel_notches};
use crate::engine::{Id, Range, Spec};
use egui::text::{CCursor, CCursorRange};
use egui::{Align2, CursorIcon, Key, PointerButton, Rect, Sense, TextEdit, Ui, UiBuilder};

/// Points of drag, and notches of the wheel, that cross the whole range.
const DRAG_POINTS: f32 = 240.0;
const NOTCHES: f32 = 48.0;
/// Holding Shift makes both this much finer.
const FINE: f32 = 0.1;

pub(super) enum Change {
    To(f32),
    Default,
}

/// From 0 to 1 along the control.
fn position_of(range: &Range, value: f32) -> f32 {
    match range.is_logarithmic() {
        true => (value / range.min).ln() / (range.max / range.min).ln(),
        false => (value - range.min) / (range.max - range.min),
    }
}

fn value_at(range: &Range, position: f32) -> f32 {
    match range.is_logarithmic() {
        true => range.min * (range.max / range.min).powf(position),
        false => range.min + position * (range.max - range.min),
    }
}

/// The value after some notches of the wheel. A whole notch always moves it by at least a step.
pub(super) fn stepped(spec: &Spec, value: f32, notches: f32) -> f32 {
    let range = spec.range();
    let moved = value_at(&range, position_of(&range, value) + notches / NOTCHES) - value;
    spec.constrain(value + moved.abs().max(range.step()).copysign(notches))
}

/// The control for one of the engine's settings.
pub(super) fn setting_field(ui: &mut Ui, scene: &mut Scene, rect: Rect, id: Id) {
    let (spec, value) = (id.spec(), scene.settings.get(id));
    match field(ui, scene.edits, rect, spec, value, &spec.format(value)) {
        Some(Change::To(value)) => scene.set(id, value),
        Some(Change::Default) => scene.set(id, spec.default),
        None => {}
    }
}

pub(super) fn field(
    ui: &mut Ui,
    edits: &mut Edits,
    rect: Rect,
    spec: &Spec,
    value: f32,
    label: &str,
) -> Option<Change> {
    let id = ui.scope_id().with(spec.id);
    let is_double_clicked = ui.rect_contains_pointer(rect)
        && ui.input(|input| input.pointer.button_double_clicked(PointerButton::Primary));
    if is_double_clicked {
        edits.typing = None;
        return Some(Change::Default);
    }
    if let Some(typing) = edits.typing.as_mut().filter(|typing| typing.setting == id) {
        let (is_done, change) = type_into(ui, rect, spec, typing);
        edits.typing.take_if(|_| is_done);
        return change;
    }

    let response = area(ui, rect, spec.name, Sense::click_and_drag())
        .on_hover_cursor(CursorIcon::ResizeHorizontal);
    let response = response.explain(spec.help);
    let range = spec.range();
    let painter = ui.painter();
    painter.rect_filled(
        rect,
        ROUNDING,
        if response.hovered() || response.dragged() { theme::HOVER } else { theme::CONTROL },
    );
    let track = rect.shrink2(egui::vec2(ROUNDING, 0.0)).x_range();
    let [origin, end] = [0f32.clamp(range.min, range.max), value]
        .map(|value| egui::lerp(track, position_of(&range, value)));
    painter.hline(
        origin.min(end) - 1.0..=origin.max(end) + 1.0,
        rect.bottom() - 1.0,
        (2.0, theme::AXIS),
    );
    text(
        ui,
        rect.center(),
        Align2::CENTER_CENTER,
        label.replace('-', "−"),
        font(12.5),
        theme::TEXT,
    );

    let speed = if ui.input(|input| input.modifiers.shift) { FINE } else { 1.0 };
    let notches = wheel_notches(ui, &response);
    if response.clicked() {
        edits.typing =
            Some(Typing { setting: id, text: spec.format(value), is_shown: true, is_new: true });
        ui.request_repaint();
    } else if response.dragged() {
        // The position is kept apart from the value, or a slow drag would be rounded away.
        let kept = ui.data(|data| data.get_temp(id)).filter(|_| !response.drag_started());
        let moved = (response.drag_delta().x - response.drag_delta().y) * speed / DRAG_POINTS;
        let position = (kept.unwrap_or(position_of(&range, value)) + moved).clamp(0.0, 1.0);
        ui.data_mut(|data| data.insert_temp(id, position));
        return (moved != 0.0).then(|| Change::To(spec.constrain(value_at(&range, position))));
    }
    (notches != 0.0).then(|| Change::To(stepped(spec, value, notches * speed)))
}

/// Whether the typing is over, and its result. Enter on something unreadable keeps the box open.
fn type_into(ui: &mut Ui, rect: Rect, spec: &Spec, typing: &mut Typing) -> (bool, Option<Change>) {
    typing.is_shown = true;
    let read = |text: &str| match text.trim().to_lowercase().as_str() {
        "auto" | "default" => Some(Change::Default),
        text => spec.parse(text).map(|value| Change::To(spec.constrain(value))),
    };
    let colour = if read(&typing.text).is_some() { theme::TEXT } else { theme::BAD };
    let edit = TextEdit::singleline(&mut typing.text)
        .id(typing.setting.with("text"))
        .font(font(12.5))
        .text_color(colour);
    let edit = edit.align(Align2::CENTER_CENTER).desired_width(rect.width()).min_size(rect.size());
    let mut output = edit.show(&mut ui.new_child(UiBuilder::new().max_rect(rect)));
    let response = output.response.response.clone();
    if std::mem::take(&mut typing.is_new) {
        let all = CCursorRange::two(CCursor::new(0), CCursor::new(typing.text.chars().count()));
        output.state.cursor.set_char_range(Some(all));
        output.state.store(ui, response.id);
        response.request_focus();
        return (false, None);
    }
    let change = read(&typing.text);
    if change.is_none() {
        response.show_tooltip_text(format!("Type {}.", spec.allowed()));
    }
    if response.has_focus() {
        (false, None)
    } else if ui.input(|input| input.key_pressed(Key::Escape)) {
        (true, None)
    } else if change.is_none() && ui.input(|input| input.key_pressed(Key::Enter)) {
        response.request_focus();
        (false, None)
    } else {
        (true, change)
    }
}
