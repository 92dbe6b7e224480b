//! The frame around each part of the Tracks view, and the buttons in its top row.

use crate::editor::layout::{cut_left, cut_right, cut_top};
use crate::editor::theme::{self, CONTROL_HEIGHT, PADDING, ROUNDING};
use crate::editor::widgets::{Look, button, title, width_of};
use egui::{Align2, Rect, Ui, vec2};

const MARGIN: f32 = 6.0;
/// Of a card that is only its top row.
pub(super) const TOP_HEIGHT: f32 = CONTROL_HEIGHT + 2.0 * MARGIN;

/// Paints a panel and its title. Gives the free part of its top row, and all below it.
pub(super) fn card(ui: &Ui, rect: Rect, name: &str) -> (Rect, Rect) {
    ui.painter().rect_filled(rect, ROUNDING, theme::PANEL);
    let mut body = rect.shrink2(vec2(PADDING, MARGIN));
    let mut top = cut_top(&mut body, CONTROL_HEIGHT);
    if !name.is_empty() {
        top.min.x = title(ui, top.left_center(), Align2::LEFT_CENTER, name).right() + PADDING;
    }
    (top, body)
}

/// Adds a button from the right, and says whether it was clicked.
pub(super) fn top_button(ui: &Ui, top: &mut Rect, label: &str, help: &str, look: Look) -> bool {
    button(ui, cut_right(top, width_of(ui, label) + 4.0), label, help, look)
}

pub(super) fn back_button(ui: &Ui, top: &mut Rect) -> bool {
    let (label, help) = ("‹ All tracks", "Goes back to the list.");
    button(ui, cut_left(top, width_of(ui, label)), label, help, Look::Plain)
}
