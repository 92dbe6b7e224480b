//! The Tracks view: the other tracks, and this one against the chosen one.

mod advice;
mod card;
mod list;
mod sums;
mod waves;

use super::layout::{cut_bottom, cut_left};
use super::scene::Scene;
use super::widgets::part;
use crate::fix::TrackFixSettings;
use crate::sharing::{Choice, Overview, Watcher};
use egui::{Rect, Ui};
use std::sync::Arc;
use std::time::Duration;

/// How often the window looks for a new overview while nothing else wakes it.
const POLL: Duration = Duration::from_millis(120);

#[derive(Default)]
pub(super) struct Tracks {
    /// Only while the view is shown.
    watcher: Option<Watcher>,
    choice: Choice,
    applied: TrackFixSettings,
}

impl Tracks {
    /// Stops comparing.
    pub(super) fn close(&mut self) {
        self.watcher = None;
    }

    fn overview(&mut self, scene: &Scene) -> Option<Arc<Overview>> {
        let (name, applied) = (scene.host.names().reference, scene.settings.track_fix());
        let watcher = match &mut self.watcher {
            Some(watcher) => watcher,
            none => none.insert(Watcher::new(scene.host.member(), self.choice.clone())),
        };
        // A loaded project has brought its own choice.
        if name != self.choice.name {
            self.choice = Choice { id: None, name };
            watcher.choose(self.choice.clone());
        }
        if std::mem::replace(&mut self.applied, applied) != applied {
            watcher.refresh();
        }
        let overview = watcher.overview()?;
        if let Some(first) = overview.rows.iter().find(|row| !row.is_own)
            && overview.chosen.is_none()
            && !overview.is_grouping
        {
            watcher.choose(Choice { id: Some(first.id.clone()), name: String::new() });
        }
        Some(overview)
    }

    pub(super) fn show(&mut self, ui: &mut Ui, scene: &mut Scene, body: Option<Rect>, bar: Rect) {
        ui.request_repaint_after(POLL);
        let overview = self.overview(scene);
        let chosen = overview.as_deref().and_then(Overview::chosen);
        advice::show(&part(ui, "advice", bar), scene, bar, overview.as_deref(), chosen);
        let Some(mut rest) = body else { return };

        let list_width = (0.25 * rest.width()).clamp(150.0, 300.0).round();
        let rect = cut_left(&mut rest, list_width);
        let rows = overview.as_ref().map_or(&[][..], |overview| &overview.rows);
        let clicked =
            list::show(&mut part(ui, "tracks", rect), scene, rect, rows, chosen.map(|it| it.0));
        if let Some(row) = clicked {
            self.choice = Choice { id: Some(row.id.clone()), name: row.label.name.clone() };
            scene.host.set_names(super::Names {
                reference: row.label.name.clone(),
                ..scene.host.names()
            });
            self.watcher.iter().for_each(|watcher| watcher.choose(self.choice.clone()));
        }
        if rest.height() >= 280.0 && chosen.is_some() {
            let height = (0.4 * rest.height()).round();
            let rect = cut_bottom(&mut rest, height);
            sums::show(&part(ui, "sums", rect), rect, chosen.and_then(|(_, found)| found));
        }
        waves::show(&part(ui, "waves", rest), scene, rest, overview.as_deref(), chosen);
    }
}
