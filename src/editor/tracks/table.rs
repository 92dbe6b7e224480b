//! Every track, worst first: its verdict, its drop in mono, its group and its fix.

use super::card::{TOP_HEIGHT, card, top_button};
use super::name::name_field;
use super::row_text::{self, has_fault};
use super::track::hold_button;
use crate::editor::layout::{cut_bottom, cut_left, cut_right, cut_top};
use crate::editor::scene::Scene;
use crate::editor::text::{NONE, counted, number};
use crate::editor::theme::{self, CONTROL_HEIGHT, GAP, PADDING, ROUNDING, bold, font};
use crate::editor::widgets::{
    Explain, Look, area, button, caption, fitted, line, next_row, scrolled, text, track_dot,
};
use crate::sharing::{Action, Overview, Row};
use egui::{Align2, CursorIcon, Rect, Sense, Ui, UiBuilder, vec2};

/// From this width each track has one line, and else two.
const WIDE: f32 = 760.0;
const HEADINGS_HEIGHT: f32 = 12.0;
const SCROLL_BAR_WIDTH: f32 = 10.0;

pub(super) enum Click<'a> {
    Track(&'a Row),
    Group(&'a Row),
}

/// What is shown beside the table: a track's id, or a group.
#[derive(Clone, Copy)]
pub(super) struct Shown<'a> {
    pub(super) track: Option<&'a str>,
    pub(super) group: Option<usize>,
}

/// Where each part of a row goes.
struct Cells {
    name: Rect,
    verdict: Rect,
    drop: Rect,
    group: Rect,
    /// `None` where it shares the verdict's line.
    fix: Option<Rect>,
    button: Rect,
}

impl Cells {
    fn new(mut rest: Rect, is_wide: bool) -> Self {
        let slim = |rect: Rect| Rect::from_center_size(rect.center(), vec2(rect.width(), 20.0));
        (rest.min.x, rest.max.x) = (rest.left() + 22.0, rest.right() - 3.0);
        let (width, button) = (rest.width(), slim(cut_right(&mut rest, 68.0)));
        if is_wide {
            let name = cut_left(&mut rest, (0.15 * width).min(260.0));
            let fix = Some(cut_right(&mut rest, 0.27 * width));
            let (group, drop) = (slim(cut_right(&mut rest, 44.0)), cut_right(&mut rest, 56.0));
            return Self { name, verdict: rest, drop, group, fix, button };
        }
        let (mut name, verdict) = rest.shrink2(vec2(0.0, 1.0)).split_top_bottom_at_fraction(0.55);
        let (group, drop) = (slim(cut_right(&mut name, 60.0)), cut_right(&mut name, 56.0));
        Self { name, verdict, drop, group, fix: None, button }
    }
}

fn row_height(width: f32) -> f32 {
    if width >= WIDE { 26.0 } else { 38.0 }
}

fn is_nameless(scene: &Scene) -> bool {
    scene.host.track().name.is_empty()
}

/// At which nothing needs scrolling.
pub(super) fn height(scene: &Scene, overview: &Overview, width: f32) -> f32 {
    let name = if is_nameless(scene) { CONTROL_HEIGHT + GAP } else { 0.0 };
    TOP_HEIGHT + HEADINGS_HEIGHT + 2.0 * GAP + name + overview.rows.len() as f32 * row_height(width)
}

pub(super) fn show<'a>(
    ui: &mut Ui,
    scene: &mut Scene,
    rect: Rect,
    overview: &'a Overview,
    shown: Shown,
    is_strip: bool,
) -> Option<Click<'a>> {
    let mut body = rect.shrink2(vec2(PADDING, 1.0));
    if is_strip {
        ui.painter().rect_filled(rect, ROUNDING, theme::PANEL);
    } else {
        let (mut top, rest) = card(ui, rect, &counted(overview.rows.len(), "track"));
        rotation_button(ui, scene, &mut top, overview);
        body = rest;
        if is_nameless(scene) {
            let mut row = cut_bottom(&mut body, CONTROL_HEIGHT);
            name_field(ui, scene, cut_left(&mut row, 200.0));
        }
    }
    let (is_wide, row_height) = (rect.width() >= WIDE, row_height(rect.width()));
    body = body.expand2(vec2(6.0, 0.0));
    // The same with and without a scroll bar, so that the headings stay over their columns.
    let width = body.width() - SCROLL_BAR_WIDTH;
    if is_wide && !is_strip && !overview.rows.is_empty() {
        let row = cut_top(&mut body, HEADINGS_HEIGHT);
        headings(ui, &Cells::new(row.with_max_x(row.left() + width), true));
        body.min.y -= 4.0;
    }
    if overview.rows.len() < 2 && !is_strip && scene.overview.is_some() {
        let taken = overview.rows.len() as f32 * row_height;
        how_to_begin(ui, scene, body.with_min_y(body.top() + taken), overview);
    }
    let (mut clicked, last_chosen) = (None, scene.host.names().reference);
    scrolled(ui, body, "rows", |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for row in &overview.rows {
            let rect = next_row(ui, row_height);
            let rect = rect.with_max_x(rect.left() + width);
            if !ui.is_rect_visible(rect) {
                continue;
            }
            // Two tracks may have one name.
            let (ui, cells) =
                (ui.new_child(UiBuilder::new().id_salt(&row.id)), Cells::new(rect, is_wide));
            let sense = if is_strip { Sense::hover() } else { Sense::click() };
            let response = area(&ui, rect, &format!("Track: {}", row.label.name), sense);
            let is_marked = shown.track.is_none() && row.label.name == last_chosen;
            if shown.track == Some(&row.id) {
                ui.painter().rect_filled(rect, ROUNDING - 1.0, theme::SELECTED);
            } else if is_marked || response.contains_pointer() {
                ui.painter().rect_filled(rect, ROUNDING - 1.0, theme::CONTROL);
            }
            let help = write_row(&ui, &cells, overview, row);
            if response.on_hover_cursor(CursorIcon::PointingHand).explain(&help).clicked() {
                clicked = Some(Click::Track(row));
            }
            if group_cell(&ui, cells.group, row, shown.group, is_wide) {
                clicked = Some(Click::Group(row));
            }
            row_button(&ui, scene, cells.button, row);
        }
    });
    clicked
}

fn rotation_button(ui: &Ui, scene: &mut Scene, top: &mut Rect, overview: &Overview) {
    let label = if overview.may_rotate { "Rotation on" } else { "Rotation off" };
    let help = "Whether a fix may also turn a track's phase, beside its polarity and timing.";
    if !overview.groups.is_empty()
        && top_button(ui, top, label, help, Look::selected_if(overview.may_rotate))
    {
        scene.actions.push(Action::AllowRotation(!overview.may_rotate));
    }
}

fn headings(ui: &Ui, cells: &Cells) {
    let columns = [
        (cells.name, Align2::LEFT_CENTER, "Track"),
        (cells.verdict, Align2::LEFT_CENTER, "Verdict"),
        (cells.drop, Align2::RIGHT_CENTER, "In mono"),
        (cells.group, Align2::CENTER_CENTER, "Group"),
    ];
    let fix = cells.fix.map(|rect| (rect, Align2::LEFT_CENTER, "Fix"));
    for (rect, anchor, heading) in columns.into_iter().chain(fix) {
        caption(ui, anchor.pos_in_rect(&rect), anchor, heading);
    }
}

/// Gives all that it says, since any of it may have been cut short.
fn write_row(ui: &Ui, cells: &Cells, overview: &Overview, row: &Row) -> String {
    track_dot(ui, cells.name.left_center() - vec2(11.0, 0.0), row.label.colour);
    let name_font = if row.is_own { bold(13.0) } else { font(13.0) };
    line(ui, cells.name, &row.label.name, name_font, theme::TEXT);
    let drop = row.mono_gain_db.map_or(NONE.to_owned(), |db| format!("{} dB", number(db, 1)));
    let ink = if has_fault(row) { theme::BAD } else { theme::MUTED };
    text(ui, cells.drop.right_center(), Align2::RIGHT_CENTER, drop, font(12.0), ink);

    let (verdict, fix) = (row_text::verdict(overview, row), row_text::fix(row));
    let lines = match (cells.fix, &fix) {
        (Some(rect), Some(fix)) => vec![(cells.verdict, &verdict), (rect, fix)],
        (None, Some(fix)) if !has_fault(row) => vec![(cells.verdict, fix)],
        _ => vec![(cells.verdict, &verdict)],
    };
    for (rect, (words, ink)) in lines {
        line(ui, rect, words, font(12.0), *ink);
    }
    let own = if row.is_own { " (this window's track)" } else { "" };
    let fix = fix.map_or(String::new(), |(words, _)| format!("\n{words}"));
    format!("{}{own}\n{}{fix}", row.label.name, verdict.0)
}

/// Whether it was clicked.
fn group_cell(ui: &Ui, rect: Rect, row: &Row, shown: Option<usize>, has_heading: bool) -> bool {
    let Some(group) = row.group else {
        if row.is_bus {
            text(ui, rect.center(), Align2::CENTER_CENTER, "Bus", font(12.0), theme::MUTED);
        }
        return false;
    };
    let label = format!("{}{}", if has_heading { "" } else { "Group " }, group + 1);
    let help = "Shows the tracks that share sound with this one.";
    button(ui, rect, &label, help, Look::selected_if(shown == Some(group)))
}

fn row_button(ui: &Ui, scene: &mut Scene, rect: Rect, row: &Row) {
    match row.stereo_advice.filter(|_| has_fault(row)) {
        Some(fix) => {
            let help = format!("Sets this track's stereo fix: {fix}.");
            if button(ui, rect, "Fix", &help, Look::Filled(theme::BAD)) {
                scene.actions.push(Action::SetStereoFix(row.id.clone(), fix));
            }
        }
        None => hold_button(ui, scene, rect, row),
    }
}

fn how_to_begin(ui: &Ui, scene: &Scene, rect: Rect, overview: &Overview) {
    let (heading, body) = match (&overview.trouble, scene.host.playback()) {
        (Some(trouble), _) => ("No tracks can be listed", trouble.as_str()),
        (None, Some(_)) => ("See a whole mix", "Open a folder of stems that start together."),
        (None, None) => (
            "See the whole mix",
            "Put Stillscope on the other tracks and the master, and play the song. Their windows may stay closed.",
        ),
    };
    let width = (rect.width() - 32.0).min(420.0);
    let heading = fitted(ui, heading, bold(15.0), theme::TEXT, width, 2);
    let body = fitted(ui, body, font(13.0), theme::MUTED, width, 6);
    let size = vec2(heading.size().x.max(body.size().x), heading.size().y + 4.0 + body.size().y);
    if size.y <= rect.height() {
        let place = Align2::CENTER_CENTER.anchor_size(rect.center(), size);
        ui.painter().galley(place.left_bottom() - vec2(0.0, body.size().y), body, theme::MUTED);
        ui.painter().galley(place.min, heading, theme::TEXT);
    }
}
