//! The Tracks view: a table of every track with one group under it or one track beside it.

mod advice;
mod card;
mod group;
mod name;
mod plot;
mod row_text;
mod summary;
mod sums;
mod table;
mod track;
mod waves;

use super::host::{Host, Names};
use super::layout::{TracksLayout, cut_bottom, cut_left, cut_top};
use super::scene::Scene;
use super::theme::GAP;
use super::widgets::part;
use crate::multitrack::pair::Advice;
use crate::sharing::{Action, Choice, Overview, Row, Watcher};
use egui::{Rect, Ui};
use std::sync::Arc;
use std::time::Duration;
use table::{Click, Shown};

/// How often the window looks for a new overview while nothing else wakes it: with this view shown,
/// and without.
const POLL: Duration = Duration::from_millis(120);
const HIDDEN_POLL: Duration = Duration::from_millis(500);
/// With less height than this, the table and a group take turns.
const TABLE_AND_GROUP: f32 = 380.0;
/// With less width than this, the table and a track take turns.
const TABLE_AND_TRACK: f32 = 900.0;
const LIST_WIDTH: f32 = 384.0;
const LEAST_GROUP_HEIGHT: f32 = 200.0;

#[derive(Default)]
pub(super) struct Tracks {
    /// Only while the view is shown, or a fault may have a track to name.
    watcher: Option<Watcher>,
    /// The id of the track that is shown in full.
    track: Option<String>,
    /// The id of a track in the group that was clicked, as groups have none.
    group: Option<String>,
}

impl Tracks {
    /// Stops looking at the other tracks.
    pub(super) fn close(&mut self) {
        *self = Self::default();
    }

    /// Call this in each frame that needs them.
    pub(super) fn overview(&mut self, ui: &Ui, host: &dyn Host) -> Option<Arc<Overview>> {
        let new = || Watcher::new(host.member(), Choice::default());
        let overview = self.watcher.get_or_insert_with(new).overview();
        if overview.as_ref().is_none_or(|overview| overview.rows.len() > 1) {
            ui.request_repaint_after(HIDDEN_POLL);
        }
        overview
    }

    pub(super) fn act(&self, action: Action) {
        self.watcher.iter().for_each(|watcher| watcher.act(action.clone()));
    }

    fn choose(&mut self, row: Option<&Row>) {
        let id = row.map(|row| row.id.clone());
        if std::mem::replace(&mut self.track, id.clone()) != id {
            let choice = Choice { id, ..Choice::default() };
            self.watcher.iter().for_each(|watcher| watcher.choose(choice.clone()));
        }
    }

    /// While the view is not shown. It opens on all the tracks, and nothing else could end "before".
    pub(super) fn hide(&mut self, scene: &mut Scene) {
        self.choose(None);
        self.group = None;
        if scene.overview.is_some_and(|overview| overview.is_before) {
            scene.actions.push(Action::HearBefore(false));
        }
    }

    pub(super) fn show(&mut self, ui: &mut Ui, scene: &mut Scene, layout: &TracksLayout) {
        ui.request_repaint_after(POLL);
        let row_of = |id: &Option<String>| {
            scene.overview?.rows.iter().find(|row| Some(&row.id) == id.as_ref())
        };
        let (track, group) = (row_of(&self.track), row_of(&self.group).and_then(|row| row.group));
        let bar = part(ui, "advice", layout.bar);
        match (scene.overview, track.filter(|_| !layout.is_strip)) {
            (Some(overview), Some(row)) => {
                advice::show(&bar, scene, layout.bar, overview, row);
                let Some(mut rest) = layout.body else { return };
                if rest.width() >= TABLE_AND_TRACK {
                    self.show_table(
                        ui,
                        scene,
                        cut_left(&mut rest, LIST_WIDTH),
                        overview,
                        None,
                        false,
                    );
                }
                if show_track(ui, scene, rest, overview, row) {
                    self.choose(None);
                }
            }
            (overview, _) => {
                summary::show(&bar, scene, layout.bar, layout.is_strip);
                if let Some(body) = layout.body {
                    let nothing = Overview::default();
                    let overview = overview.unwrap_or(&nothing);
                    self.show_all(ui, scene, body, overview, group, layout.is_strip);
                }
            }
        }
    }

    fn show_all(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene,
        mut rect: Rect,
        overview: &Overview,
        clicked_group: Option<usize>,
        is_strip: bool,
    ) {
        let has_room = rect.height() >= TABLE_AND_GROUP;
        if let Some(group) = clicked_group.filter(|_| !has_room && !is_strip) {
            if group::show(&part(ui, "group", rect), scene, rect, overview, group, true) {
                self.group = None;
            }
            return;
        }
        let worst_group = overview.rows.iter().find_map(|row| row.group);
        let group = clicked_group.or(worst_group).filter(|_| has_room);
        if let Some(group) = group {
            let spare = rect.height() - table::height(scene, overview, rect.width()) - GAP;
            let height = spare.min(0.6 * rect.height()).max(LEAST_GROUP_HEIGHT).round();
            let rect = cut_bottom(&mut rect, height);
            group::show(&part(ui, "group", rect), scene, rect, overview, group, false);
        }
        self.show_table(ui, scene, rect, overview, group, is_strip);
    }

    fn show_table(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene,
        rect: Rect,
        overview: &Overview,
        group: Option<usize>,
        is_strip: bool,
    ) {
        let shown = Shown { track: self.track.as_deref(), group };
        match table::show(&mut part(ui, "tracks", rect), scene, rect, overview, shown, is_strip) {
            Some(Click::Track(row)) => {
                self.choose(Some(row));
                let reference = row.label.name.clone();
                scene.host.set_names(Names { reference, ..scene.host.names() });
            }
            Some(Click::Group(row)) => {
                self.choose(None);
                self.group = Some(row.id.clone());
            }
            None => {}
        }
    }
}

/// Whether to go back to all the tracks.
fn show_track(
    ui: &mut Ui,
    scene: &mut Scene,
    mut rest: Rect,
    overview: &Overview,
    row: &Row,
) -> bool {
    let found = advice::comparison(overview, row);
    let height = match found {
        Some(_) if rest.height() < 280.0 => card::TOP_HEIGHT,
        Some(_) => track::BRIEF_HEIGHT,
        None => rest.height(),
    };
    let rect = cut_top(&mut rest, height);
    let is_back = track::show(&mut part(ui, "track", rect), scene, rect, row);
    if let Some(found) = found {
        if rest.height() >= 280.0 {
            let height = (0.4 * rest.height()).round();
            let rect = cut_bottom(&mut rest, height);
            let (ui, after) = (part(ui, "sums", rect), found.after.as_ref());
            let (top, plot) = card::card(&ui, rect, "The sum");
            let now = Some(&found.now).filter(|_| found.advice != Advice::TooLittleSound);
            sums::show(&ui, top, plot, sums::PAIR_RANGE_DB, now, after);
        }
        waves::show(&part(ui, "waves", rest), rest, overview, found);
    }
    is_back
}
