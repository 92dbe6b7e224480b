//! Buttons, switches and labels. Each is painted into a given rectangle and has a tooltip.

use super::theme::{self, ROUNDING, bold, font};
use egui::accesskit::Role;
use egui::text::{LayoutJob, TextWrapping};
use egui::{
    Align2, Color32, CursorIcon, Event, FontId, Galley, MouseWheelUnit, Pos2, Rect, Response,
    ScrollArea, Sense, Ui, UiBuilder, Vec2, WidgetInfo, vec2,
};
use std::sync::Arc;

const LABEL_SIZE: f32 = 12.5;
const TOOLTIP_S: f32 = 6.0;

pub(super) fn text(
    ui: &Ui,
    at: Pos2,
    anchor: Align2,
    text: impl ToString,
    font: FontId,
    colour: Color32,
) -> Rect {
    ui.painter().text(at, anchor, text, font, colour)
}

/// A small grey label, as on an axis.
pub(super) fn caption(ui: &Ui, at: Pos2, anchor: Align2, caption: impl ToString) -> Rect {
    text(ui, at, anchor, caption, font(10.5), theme::MUTED)
}

/// Text that wraps within `width`, and ends in an ellipsis after `rows`.
pub(super) fn fitted(
    ui: &Ui,
    text: &str,
    font: FontId,
    colour: Color32,
    width: f32,
    rows: usize,
) -> Arc<Galley> {
    let mut job = LayoutJob::simple(text.to_owned(), font, colour, width);
    job.wrap = TextWrapping {
        max_width: width.max(1.0),
        max_rows: rows,
        break_anywhere: rows == 1,
        ..TextWrapping::default()
    };
    ui.painter().layout_job(job)
}

/// One line at the left of `rect`, cut short to fit.
pub(super) fn line(ui: &Ui, rect: Rect, text: &str, font: FontId, colour: Color32) {
    let galley = fitted(ui, text, font, colour, rect.width(), 1);
    let place = Align2::LEFT_CENTER.anchor_size(rect.left_center(), galley.size());
    ui.painter().galley(place.min, galley, colour);
}

/// In the host's colour for a track, with an outline that keeps a dark one in sight.
pub(super) fn track_dot(ui: &Ui, centre: Pos2, colour: Option<[u8; 3]>) {
    let fill = colour.map_or(theme::AXIS, |[r, g, b]| Color32::from_rgb(r, g, b));
    ui.painter().circle(centre, 4.5, fill, (1.0, fill.lerp_to_gamma(theme::TEXT, 0.3)));
}

/// What a panel shows in place of a reading.
pub(super) fn placeholder(ui: &Ui, rect: Rect, message: &str) {
    let galley = fitted(ui, message, font(13.0), theme::MUTED, rect.width() - 16.0, 2);
    let place = Align2::CENTER_CENTER.anchor_size(rect.center(), galley.size());
    ui.painter().rect_filled(place.expand2(vec2(8.0, 2.0)), ROUNDING, theme::PANEL);
    ui.painter().galley(place.min, galley, theme::MUTED);
}

/// Makes a painted area known to the pointer and to screen readers. Nothing takes the keyboard
/// focus, which is the host's.
pub(super) fn area(ui: &Ui, rect: Rect, name: &str, sense: Sense) -> Response {
    let response = ui.interact(rect, ui.scope_id().with(name), sense - Sense::FOCUSABLE);
    let role = if sense.senses_click() { Role::Button } else { Role::Image };
    response.widget_info(|| WidgetInfo::labeled(role, true, name));
    response
}

pub(super) trait Explain {
    /// Adds a tooltip that goes away again, so that a resting pointer does not cover a meter.
    fn explain(self, help: &str) -> Self;
}

impl Explain for Response {
    fn explain(self, help: &str) -> Self {
        if self.ctx.input(|input| input.pointer.time_since_last_movement()) > TOOLTIP_S {
            self
        } else if self.rect.height() > 40.0 {
            self.on_hover_text_at_pointer(help)
        } else {
            self.on_hover_text(help)
        }
    }
}

pub(super) fn text_width(ui: &Ui, text: &str, font: FontId) -> f32 {
    ui.painter().layout_no_wrap(text.to_owned(), font, theme::TEXT).size().x
}

/// The width of a button with this label.
pub(super) fn width_of(ui: &Ui, label: &str) -> f32 {
    (text_width(ui, label, font(LABEL_SIZE)) + 18.0).round()
}

pub(super) fn total_width(ui: &Ui, labels: &[&str]) -> f32 {
    labels.iter().map(|label| width_of(ui, label)).sum::<f32>() + 4.0
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Look {
    Plain,
    Selected,
    Filled(Color32),
}

impl Look {
    pub(super) fn selected_if(is_selected: bool) -> Self {
        if is_selected { Self::Selected } else { Self::Plain }
    }

    /// Paints the background, and gives the colour for what goes on it.
    fn paint(self, ui: &Ui, rect: Rect, is_hovered: bool) -> Color32 {
        let (fill, ink) = match self {
            Self::Plain if is_hovered => (theme::HOVER, theme::TEXT),
            Self::Plain => (theme::CONTROL, theme::MUTED),
            Self::Selected => (theme::SELECTED, theme::TEXT),
            Self::Filled(colour) => (
                colour.lerp_to_gamma(Color32::WHITE, if is_hovered { 0.2 } else { 0.0 }),
                theme::BACKGROUND,
            ),
        };
        ui.painter().rect_filled(rect, ROUNDING - 1.0, fill);
        ink
    }
}

fn clickable(ui: &Ui, rect: Rect, name: &str, help: &str) -> Response {
    area(ui, rect, name, Sense::click()).on_hover_cursor(CursorIcon::PointingHand).explain(help)
}

fn labelled(ui: &Ui, rect: Rect, name: &str, label: &str, help: &str, look: Look) -> bool {
    let response = clickable(ui, rect, name, help);
    let ink = look.paint(ui, rect, response.hovered());
    let font = if matches!(look, Look::Filled(_)) { bold(LABEL_SIZE) } else { font(LABEL_SIZE) };
    text(ui, rect.center(), Align2::CENTER_CENTER, label, font, ink);
    response.clicked()
}

pub(super) fn button(ui: &Ui, rect: Rect, label: &str, help: &str, look: Look) -> bool {
    labelled(ui, rect, label, label, help, look)
}

#[derive(Clone, Copy)]
pub(super) enum Icon {
    Expand,
    Collapse,
    Lanes,
}

pub(super) fn icon_button(
    ui: &Ui,
    rect: Rect,
    icon: Icon,
    name: &str,
    help: &str,
    is_on: bool,
) -> bool {
    let response = clickable(ui, rect, name, help);
    let ink = if is_on || response.hovered() {
        Look::selected_if(is_on).paint(ui, rect, true)
    } else {
        theme::MUTED
    };
    let line = |points: &[Vec2]| {
        ui.painter().line(points.iter().map(|&point| rect.center() + point).collect(), (1.3, ink))
    };
    for sign in [1.0, -1.0] {
        match icon {
            Icon::Expand => {
                line(&[vec2(1.0, -5.0), vec2(5.0, -5.0), vec2(5.0, -1.0)].map(|point| point * sign))
            }
            Icon::Collapse => {
                line(&[vec2(1.5, -5.5), vec2(1.5, -1.5), vec2(5.5, -1.5)].map(|point| point * sign))
            }
            Icon::Lanes => line(
                &[-6.0, -3.0, 3.0, 6.0]
                    .map(|x: f32| vec2(x, 3.5 * sign + if x.abs() < 4.0 { x / 2.0 } else { 0.0 })),
            ),
        };
    }
    response.clicked()
}

/// One of several choices, side by side.
pub(super) struct Segments<'a> {
    pub(super) name: &'a str,
    pub(super) labels: &'a [&'a str],
    /// One for each label, or one for all.
    pub(super) help: &'a [&'a str],
    pub(super) selected: Option<usize>,
    pub(super) look: Look,
}

impl<'a> Segments<'a> {
    pub(super) fn new(
        name: &'a str,
        labels: &'a [&'a str],
        help: &'a [&'a str],
        selected: usize,
    ) -> Self {
        Self { name, labels, help, selected: Some(selected), look: Look::Selected }
    }

    /// The index that was clicked.
    pub(super) fn show(&self, ui: &Ui, rect: Rect) -> Option<usize> {
        ui.painter().rect_filled(rect, ROUNDING, theme::CONTROL);
        let inner = rect.shrink(2.0);
        let spare = (rect.width() - total_width(ui, self.labels)) / self.labels.len() as f32;
        let (mut left, mut clicked) = (inner.left(), None);
        for (index, label) in self.labels.iter().enumerate() {
            let right = left + width_of(ui, label) + spare;
            let look = if self.selected == Some(index) { self.look } else { Look::Plain };
            let (name, help) =
                (format!("{}: {label}", self.name), self.help[index.min(self.help.len() - 1)]);
            if labelled(ui, inner.with_min_x(left).with_max_x(right), &name, label, help, look) {
                clicked = Some(index);
            }
            left = right;
        }
        clicked
    }
}

/// Whole notches that the wheel has turned over `response`, upward. It scrolls nothing else.
pub(super) fn wheel_notches(ui: &Ui, response: &Response) -> f32 {
    if !response.hovered() {
        return 0.0;
    }
    let turned: f32 = ui.input_mut(|input| {
        input.smooth_scroll_delta = Vec2::ZERO;
        let notches = |event: &Event| match *event {
            Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => delta.y / 40.0,
            Event::MouseWheel { delta, .. } => delta.y,
            _ => 0.0,
        };
        input.events.iter().map(notches).sum()
    });
    // A touchpad turns by fractions, which add up.
    ui.data_mut(|data| {
        let total = data.get_temp_mut_or(response.id.with("wheel"), 0.0f32);
        let whole = (*total + turned).trunc();
        *total += turned - whole;
        whole
    })
}

pub(super) fn scrolled(ui: &mut Ui, rect: Rect, name: &str, content: impl FnOnce(&mut Ui)) {
    let mut child = ui.new_child(UiBuilder::new().id_salt(name).max_rect(rect));
    child.spacing_mut().item_spacing.y = 5.0;
    ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).show(&mut child, content);
}

pub(super) fn next_row(ui: &mut Ui, height: f32) -> Rect {
    ui.allocate_space(vec2(ui.available_width(), height)).1
}

/// A region with ids of its own, outside which nothing is painted.
pub(super) fn part(ui: &mut Ui, name: &str, rect: Rect) -> Ui {
    let mut child = ui.new_child(UiBuilder::new().id_salt(name).max_rect(rect));
    child.shrink_clip_rect(rect);
    child
}

pub(super) fn title(ui: &Ui, at: Pos2, anchor: Align2, title: &str) -> Rect {
    text(ui, at, anchor, title.to_uppercase(), font(10.5), theme::MUTED)
}
