//! The sheet that covers the window outside a DAW while it opens or saves files.

use super::host::Purpose;
use super::layout::{cut_bottom, cut_left, cut_right, cut_top};
use super::theme::{self, GAP, PADDING, ROUNDING, bold, font};
use super::widgets::{Explain, Look, area, button, fitted, text, width_of};
use egui::{
    Align2, Area, Color32, Event, Key, Order, Rect, Sense, StrokeKind, TextEdit, Ui, UiBuilder,
    vec2,
};

const WIDTH: f32 = 520.0;
const ROW: f32 = 26.0;
const LINE: f32 = 18.0;

pub(crate) enum Sheet {
    /// Asks for a path, or for another after `trouble`.
    Path {
        purpose: Purpose,
        trouble: Option<String>,
    },
    /// `share` is from 0 to 1.
    Work {
        title: String,
        share: f32,
    },
    Note {
        title: &'static str,
        text: String,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Answer {
    /// With the system's dialog.
    Choose {
        is_folder: bool,
    },
    /// The typed path is the one.
    Confirm,
    Close,
}

impl Sheet {
    /// It takes this frame's keys. `has_editor` is whether there is anything behind it.
    pub(crate) fn show(&self, ui: &mut Ui, typed: &mut String, has_editor: bool) -> Option<Answer> {
        let window = ui.max_rect();
        let layer = Area::new(egui::Id::unique("sheet")).order(Order::Foreground).fade_in(false);
        let answer = layer.fixed_pos(window.min).show(ui, |ui| {
            ui.allocate_rect(window, Sense::CLICK | Sense::DRAG);
            let shade = theme::BACKGROUND.gamma_multiply(if has_editor { 0.8 } else { 1.0 });
            ui.painter().rect_filled(window, 0.0, shade);
            let rest = self.card(ui, window);
            match self {
                Self::Path { purpose, .. } => ask(ui, rest, *purpose, typed, has_editor),
                Self::Work { share, .. } => progress(ui, rest, *share),
                Self::Note { .. } => {
                    let is_enter = ui.input(|input| input.key_pressed(Key::Enter));
                    (close(ui, &mut { rest }, "OK") || is_enter).then_some(Answer::Close)
                }
            }
        });
        ui.input_mut(|input| input.events.retain(|event| !matches!(event, Event::Key { .. })));
        if answer.inner.is_some() {
            ui.request_repaint();
        }
        answer.inner
    }

    fn words(&self) -> (&str, &str, Color32) {
        match self {
            Self::Path { purpose, trouble } => {
                let (title, hint) = match purpose {
                    Purpose::Open => (
                        "Open",
                        "A bounce, or a folder of stems that start together. Choose one, or type its path.",
                    ),
                    Purpose::Save => (
                        "Save the fixed files and the page",
                        "They go in a new folder inside this one, so nothing is overwritten.",
                    ),
                };
                trouble.as_ref().map_or((title, hint, theme::MUTED), |it| (title, it, theme::BAD))
            }
            Self::Work { title, .. } => (title, "", theme::MUTED),
            Self::Note { title, text } => (title, text, theme::TEXT),
        }
    }

    /// Paints the card with its words, and gives the space for the controls.
    fn card(&self, ui: &Ui, window: Rect) -> Rect {
        let (title, words, colour) = self.words();
        let width = WIDTH.min(window.width() - 2.0 * GAP) - 2.0 * PADDING;
        let controls = if matches!(self, Self::Path { .. }) { 2.0 * ROW + GAP } else { ROW };
        let fixed = LINE + 2.0 * GAP + controls;
        let rows = ((window.height() - fixed - 2.0 * PADDING) / LINE).clamp(1.0, 16.0) as usize;
        let galley = fitted(ui, words, font(13.0), colour, width, rows);
        let height = if words.is_empty() { 0.0 } else { galley.size().y };
        let mut rest = Rect::from_center_size(window.center(), vec2(width, fixed + height));
        let (card, edge) = (rest.expand(PADDING), (1.0, theme::SELECTED));
        ui.painter().rect(card, ROUNDING, theme::PANEL, edge, StrokeKind::Inside);
        let title = fitted(ui, title, bold(15.0), theme::TEXT, width, 1);
        ui.painter().galley(cut_top(&mut rest, LINE).min, title, theme::TEXT);
        let place = cut_top(&mut rest, height);
        if galley.elided {
            area(ui, place, "Message", Sense::hover()).explain(words);
        }
        ui.painter().galley(place.min, galley, colour);
        rest
    }
}

/// The button at the right of `row` that Escape presses too.
fn close(ui: &Ui, row: &mut Rect, label: &str) -> bool {
    button(ui, cut_right(row, 64.0), label, "As does Escape.", Look::Plain)
        || ui.input(|input| input.key_pressed(Key::Escape))
}

fn progress(ui: &Ui, mut row: Rect, share: f32) -> Option<Answer> {
    let is_closed = close(ui, &mut row, "Cancel");
    let (at, percent) = (cut_right(&mut row, 36.0).right_center(), (100.0 * share).floor());
    text(ui, at, Align2::RIGHT_CENTER, format!("{percent}%"), font(12.0), theme::MUTED);
    let bar = row.shrink2(vec2(0.0, 10.0));
    ui.painter().rect_filled(bar, 3.0, theme::CONTROL);
    ui.painter().rect_filled(bar.with_max_x(bar.left() + share * bar.width()), 3.0, theme::GOOD);
    is_closed.then_some(Answer::Close)
}

fn ask(
    ui: &mut Ui,
    mut rest: Rect,
    purpose: Purpose,
    typed: &mut String,
    can_close: bool,
) -> Option<Answer> {
    let (mut row, mut answer) = (cut_bottom(&mut rest, ROW), None);
    let field = TextEdit::singleline(typed)
        .id_salt(purpose as u8)
        .font(font(13.0))
        .hint_text("Path")
        .return_key(None);
    let field = field.align(Align2::LEFT_CENTER).desired_width(rest.width()).min_size(rest.size());
    let response = ui.new_child(UiBuilder::new().max_rect(rest)).add(field);
    if !response.has_focus() {
        response.request_focus();
    }

    let (dialogs, verb, look) = match purpose {
        Purpose::Open => (&[false, true][..], "Open path", Look::Filled(theme::GOOD)),
        Purpose::Save => (&[true][..], "Save here", Look::Plain),
    };
    for &is_folder in dialogs {
        let label = if is_folder { "Choose folder…" } else { "Choose file…" };
        let place = cut_left(&mut row, width_of(ui, label) + 4.0);
        if button(ui, place, label, "Opens your system's dialog.", look) {
            answer = Some(Answer::Choose { is_folder });
        }
    }
    let has_path = !typed.trim().is_empty();
    let look = if has_path { Look::Filled(theme::GOOD) } else { Look::Plain };
    let place = cut_right(&mut row, width_of(ui, verb) + 4.0);
    let is_confirmed = button(ui, place, verb, "As does Enter.", look)
        || ui.input(|input| input.key_pressed(Key::Enter));
    let is_closed = can_close && close(ui, &mut row, "Cancel");
    answer
        .or((is_confirmed && has_path).then_some(Answer::Confirm))
        .or(is_closed.then_some(Answer::Close))
}
