//! The parts of the main view, one to a file.

mod bands;
mod card;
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
use super::layout::Layout;
use super::scene::Scene;
use super::view::Panel;
use super::widgets::{Segments, part};
use card::card;
use egui::Ui;

/// Shorter than the panels' names, to fit the narrowest window.
const TABS: [&str; 6] = ["Scope", "Pitch", "Field", "Bands", "History", "Findings"];

/// What the panels remember from frame to frame.
pub(super) struct Panels {
    scope: scope::Scope,
    field: field::Field,
    bands: bands::Bands,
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
        if let Some(playback) = scene.host.playback() {
            transport::show(ui, scene, layout.transport, playback);
        }
    }
}
