//! The parts of the main view, one to a file.

mod bands;
mod cursor;
mod field;
mod findings;
mod header;
mod history;
mod map;
mod message;
mod meter;
mod peaks;
mod pitch;
mod scope;
mod scope_controls;
mod transport;
mod verdict;

use super::drawer::Drawer;
use super::layout::{Layout, cut_right, cut_top};
use super::scene::Scene;
use super::theme::{self, CONTROL_HEIGHT, PADDING, ROUNDING};
use super::view::Panel;
use super::widgets::{Icon, Segments, icon_button, part, title};
use egui::{Align2, Rect, Ui, vec2};

/// Shorter than the panels' names, to fit the narrowest window.
const TABS: [&str; 6] = ["Scope", "Pitch", "Field", "Bands", "History", "Findings"];

/// What the panels remember from frame to frame.
pub(super) struct Panels {
    scope: scope::Scope,
    field: field::Field,
    bands: bands::Bands,
}

/// The free part of a panel's top row, and all below it.
struct Card {
    top: Rect,
    body: Rect,
}

impl Panels {
    pub(super) fn new() -> Self {
        Self {
            scope: scope::Scope::new(),
            field: field::Field::default(),
            bands: bands::Bands::default(),
        }
    }

    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene,
        layout: &Layout,
        drawer: &mut Drawer,
    ) {
        self.scope.peaks.update(scene);
        if let Some(rect) = layout.header {
            header::show(&mut part(ui, "header", rect), scene, rect, drawer);
        }
        if let (Some(rect), Some(&(shown, _))) = (layout.tabs, layout.panels.first()) {
            let tabs = Segments::new(
                "Panel",
                &TABS,
                &["Shows this panel; a larger window shows them all."],
                shown as usize,
            );
            if let Some(index) = tabs.show(ui, rect) {
                scene.view.expanded =
                    Some(Panel::ALL[index]).filter(|&panel| panel != Panel::Scope);
            }
        }
        let (mut solo_hz, mut pointed) = (None, None);
        for &(panel, rect) in &layout.panels {
            let ui = &mut part(ui, Panel::NAMES[panel as usize], rect);
            let card = card(ui, scene, panel, rect, layout.tabs.is_none());
            match panel {
                Panel::Scope => self.scope.show(ui, scene, &card),
                Panel::Pitch => pitch::show(ui, scene, &card),
                Panel::Field => self.field.show(ui, scene, &card),
                Panel::Bands => solo_hz = self.bands.show(ui, scene, &card).or(solo_hz),
                Panel::History => history::show(ui, scene, &card, pointed.as_ref()),
                Panel::Findings => {
                    if let Some((episode, is_held)) = findings::show(ui, scene, &card) {
                        (pointed, solo_hz) = (Some(episode), is_held.then(|| episode.range_hz()));
                    }
                }
            }
        }
        scene.controls.solo(solo_hz);
        if let Some(rect) = layout.meter {
            meter::show(&part(ui, "meter", rect), scene, rect, layout.header.is_none());
        }
        if let Some(rect) = layout.verdict {
            verdict::show(&part(ui, "verdict", rect), scene, rect, layout.header.is_none());
        }
        if let (Some(rect), Some(playback)) = (layout.transport, scene.host.playback()) {
            transport::show(ui, scene, rect, playback);
        }
    }
}

fn card(ui: &Ui, scene: &mut Scene, panel: Panel, rect: Rect, can_expand: bool) -> Card {
    ui.painter().rect_filled(rect, ROUNDING, theme::PANEL);
    let mut body = rect.shrink2(vec2(PADDING, 6.0));
    let mut top = cut_top(&mut body, CONTROL_HEIGHT);
    body.min.y -= 4.0;
    let name = Panel::NAMES[panel as usize];
    if can_expand {
        top.max.x += 6.0;
        let (icon, verb, help, next) = match scene.view.expanded {
            None => (Icon::Expand, "Expand", "Gives this panel the whole window.", Some(panel)),
            Some(_) => (Icon::Collapse, "Collapse", "Shows all the panels again.", None),
        };
        if icon_button(
            ui,
            cut_right(&mut top, CONTROL_HEIGHT),
            icon,
            &format!("{verb} {name}"),
            help,
            false,
        ) {
            scene.view.expanded = next;
        }
    }
    if panel != Panel::Scope {
        top.min.x = title(ui, top.left_center(), Align2::LEFT_CENTER, name).right() + PADDING;
    }
    Card { top, body }
}
