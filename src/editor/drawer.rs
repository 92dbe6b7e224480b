//! The settings drawer, and the short guide that opens in its place.

use super::layout::{cut_bottom, cut_right, cut_top};
use super::scene::Scene;
use super::theme::{self, CONTROL_HEIGHT, PADDING, ROUNDING, bold, font};
use super::value::setting_field;
use super::view::{View, ZOOMS};
use super::widgets::{
    Explain, Look, Segments, area, button, fitted, next_row, scrolled, text, total_width,
};
use crate::engine::{Group, Id, Kind};
use egui::{Align2, Rect, Sense, Ui};

const PAGES: [&str; 6] = ["Phase", "Tracks", "Scope", "Pitch", "MIDI", "View"];
const GROUPS: [&[Group]; 6] = [
    &[Group::Audio, Group::Meter],
    &[Group::Tracks],
    &[Group::Scope, Group::Trigger],
    &[Group::Pitch],
    &[Group::Midi],
    &[],
];
const VIEW_PAGE: usize = 5;
const FIELD_WIDTH: f32 = 124.0;

const GUIDE: [(&str, &str); 8] = [
    (
        "The verdict",
        "The sentence at the bottom says whether the track is safe in mono. When one channel is late or inverted, or the bass cancels, Apply fix mends it.",
    ),
    (
        "Findings",
        "Play the song through, and each fault is listed and outlined on the map. Hold one to hear its range. Playing a passage again replaces its findings. Accept one that you mean.",
    ),
    (
        "Tracks",
        "Put Stillscope on every track and the master, and play. Tracks lists them, worst first, and lines up those that share sound. Click one to compare it.",
    ),
    (
        "Correlation",
        "+1 is mono, 0 is wide, and below 0 the channels cancel. The tick marks the lowest reading; click to reset it.",
    ),
    ("In mono", "The level lost when left and right are summed. Up to 3 dB is ordinary width."),
    (
        "By band",
        "Bars that point down cancel in mono. Dim bars are too quiet to matter. Hold a bar to hear it alone.",
    ),
    (
        "Scope",
        "When the white mono sum is smaller than left and right, they are fighting. The wheel zooms. Freeze, then drag to measure.",
    ),
    (
        "Values",
        "Drag, or turn the wheel; hold Shift for fine steps. Click to type. Double-click for the default.",
    ),
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Content {
    Settings,
    Guide,
}

#[derive(Default)]
pub(super) struct Drawer {
    pub(super) content: Option<Content>,
    page: usize,
}

impl Drawer {
    pub(super) fn is_open(&self) -> bool {
        self.content.is_some()
    }

    pub(super) fn toggle(&mut self, content: Content) {
        self.content = (self.content != Some(content)).then_some(content);
    }

    pub(super) fn show(&mut self, ui: &mut Ui, scene: &mut Scene, rect: Rect) {
        ui.painter().rect_filled(rect, ROUNDING, theme::PANEL);
        let mut rest = rect.shrink(PADDING);
        if self.content == Some(Content::Guide) {
            return scrolled(ui, rest, "guide", show_guide);
        }
        let tabs = Segments::new("Settings", &PAGES, &["Shows this group of settings."], self.page);
        self.page = tabs.show(ui, cut_top(&mut rest, CONTROL_HEIGHT + 2.0)).unwrap_or(self.page);
        let of_group = |&group| Id::ALL.into_iter().filter(move |id| id.spec().group == group);
        let ids = || GROUPS[self.page].iter().flat_map(of_group);
        let help = "Puts every setting on this page back as it came.";
        if button(ui, cut_bottom(&mut rest, CONTROL_HEIGHT), "Reset to defaults", help, Look::Plain)
        {
            ids().for_each(|id| scene.set(id, id.spec().default));
            if self.page == VIEW_PAGE {
                *scene.view = View { size: scene.view.size, ..View::default() };
            }
        }
        scrolled(ui, rest, PAGES[self.page], |ui| {
            let settings = scene.settings;
            // Outside a DAW nothing is shared.
            let can_share = scene.host.playback().is_none();
            for id in ids().filter(|&id| settings.applies(id) && (can_share || id != Id::Share)) {
                setting_row(ui, scene, id);
            }
            if self.page == VIEW_PAGE {
                view_rows(ui, scene.view);
            }
        });
    }
}

/// A row with its name on the left; gives the place for a control of `width`.
fn named_row(ui: &mut Ui, name: &str, help: &str, width: f32) -> Rect {
    let mut row = next_row(ui, CONTROL_HEIGHT);
    let control = cut_right(&mut row, width);
    let label = text(ui, row.left_center(), Align2::LEFT_CENTER, name, font(12.5), theme::TEXT);
    area(ui, label, &format!("About {name}"), Sense::hover()).explain(help);
    control
}

/// Choices go beside their name if they fit, else under it on as many rows as they need.
fn choice_row(
    ui: &mut Ui,
    name: &str,
    help: &str,
    labels: &[&str],
    selected: usize,
) -> Option<usize> {
    let width = total_width(ui, labels).max(FIELD_WIDTH);
    if width < ui.available_width() - 120.0 {
        let rect = named_row(ui, name, help, width);
        return Segments::new(name, labels, &[help], selected).show(ui, rect);
    }
    named_row(ui, name, help, 0.0);
    let (mut first, mut clicked) = (0, None);
    while first < labels.len() {
        let row = next_row(ui, CONTROL_HEIGHT);
        // Segments can lose a little of their padding.
        let fits = |&end: &usize| {
            total_width(ui, &labels[first..end]) - 4.0 * (end - first) as f32 <= row.width()
        };
        let end = (first + 1..=labels.len()).take_while(fits).last().unwrap_or(first + 1);
        let help = [help];
        let segments = Segments {
            selected: selected.checked_sub(first),
            ..Segments::new(name, &labels[first..end], &help, 0)
        };
        clicked = segments.show(ui, row).map(|index| first + index).or(clicked);
        first = end;
    }
    clicked
}

fn setting_row(ui: &mut Ui, scene: &mut Scene, id: Id) {
    let spec = id.spec();
    let labels = match spec.kind {
        Kind::Toggle => &["Off", "On"],
        Kind::Choice { labels, .. } => labels,
        Kind::Number(_) => {
            let rect = named_row(ui, spec.name, spec.help, FIELD_WIDTH);
            return setting_field(ui, scene, rect, id);
        }
    };
    if let Some(index) =
        choice_row(ui, spec.name, spec.help, labels, scene.settings.get(id) as usize)
    {
        scene.set(id, index as f32);
    }
}

fn view_rows(ui: &mut Ui, view: &mut View) {
    let zoom = ZOOMS.iter().position(|&zoom| zoom == view.zoom).unwrap_or(0);
    let labels = ["100%", "125%", "150%", "175%", "200%"];
    if let Some(index) = choice_row(ui, "Zoom", "Makes the whole window larger.", &labels, zoom) {
        view.zoom = ZOOMS[index];
    }
    let help = "What your DAW calls middle C, so that the note names agree.";
    if let Some(index) =
        choice_row(ui, "Middle C", help, &["C3", "C4"], usize::from(view.middle_c_octave == 4))
    {
        view.middle_c_octave = 3 + index as i32;
    }
}

fn show_guide(ui: &mut Ui) {
    for (heading, body) in GUIDE {
        let width = ui.available_width();
        for galley in [
            fitted(ui, heading, bold(13.0), theme::TEXT, width, 1),
            fitted(ui, body, font(12.5), theme::MUTED, width, 8),
        ] {
            let row = next_row(ui, galley.size().y - 3.0);
            ui.painter().galley(row.min, galley, theme::TEXT);
        }
        next_row(ui, 4.0);
    }
}
