//! The editor. It draws a [`Snapshot`](crate::engine::Snapshot) and measures nothing itself.

mod band_axis;
mod bar;
mod culprit;
mod drawer;
pub(crate) mod graphics;
mod host;
mod layout;
mod panels;
mod scene;
mod sheet;
pub(crate) mod system;
#[cfg(test)]
pub(crate) mod tests;
mod text;
mod theme;
mod tracks;
mod value;
mod view;
mod widgets;

pub(crate) use host::{Host, Names, Playback, PlayerCommand, Purpose};
pub(crate) use sheet::{Answer, Sheet};
pub(crate) use theme::install_theme;
pub(crate) use view::{DEFAULT_SIZE, MIN_SIZE, View};

use crate::engine::{FeedReader, Id};
use crate::findings::Song;
use crate::fix::ListenMode;
use crate::stereo::Signal;
use drawer::Drawer;
use egui::{StrokeKind, Ui};
use host::Edits;
use layout::Layout;
use panels::Panels;
use scene::{Numbers, Scene, Status};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;
use tracks::Tracks;

/// With no snapshot for this long, the host has stopped. Its longest blocks last less.
const STOPPED_S: f64 = 0.7;

pub(crate) struct Editor {
    reader: FeedReader,
    edits: Edits,
    numbers: Numbers,
    song: Arc<Song>,
    /// When the last snapshot came, and the last frame was drawn, on the window's clock.
    snapshot_at_s: Option<f64>,
    frame_at_s: f64,
    is_frozen: bool,
    drawer: Drawer,
    panels: Panels,
    tracks: Tracks,
}

impl Editor {
    pub(crate) fn new(reader: FeedReader) -> Self {
        Self {
            reader,
            edits: Edits::default(),
            numbers: Numbers::default(),
            song: Arc::default(),
            snapshot_at_s: None,
            frame_at_s: 0.0,
            is_frozen: false,
            drawer: Drawer::default(),
            panels: Panels::new(),
            tracks: Tracks::default(),
        }
    }

    pub(crate) fn ui(&mut self, ui: &mut Ui, host: &dyn Host, view: &mut View) {
        let now_s = ui.input(|input| input.time);
        let elapsed_s =
            (now_s - std::mem::replace(&mut self.frame_at_s, now_s)).clamp(0.0, 0.1) as f32;
        let is_fresh = !self.is_frozen && self.reader.snapshots.update();
        let is_held = self.is_frozen || host.playback().is_some_and(|playback| playback.is_paused);
        if is_fresh || is_held {
            self.snapshot_at_s = Some(now_s);
        }
        let (snapshot, controls) = (self.reader.snapshots.output_buffer(), &*self.reader.controls);

        let mut settings = host.settings();
        if controls.is_listen_paused.load(Relaxed) {
            settings.put(Id::Listen, Id::Listen.spec().default);
        }
        let is_overdue = self.snapshot_at_s.is_none_or(|at_s| now_s - at_s > STOPPED_S);
        let status = match snapshot.meter.signal {
            _ if settings.is_on(Id::Bypass) => Status::Bypassed,
            Signal::Silent => Status::Silent,
            _ if is_overdue => Status::Stopped,
            _ => Status::Sounding,
        };
        if status == Status::Sounding && !is_held {
            // Nothing else would wake the window if the host stopped now.
            ui.request_repaint_after(Duration::from_secs_f64(STOPPED_S + 0.05));
        }
        self.numbers.update(snapshot, status, if is_held { f32::MAX } else { elapsed_s });

        if !self.is_frozen {
            self.song = self.reader.song.get();
        }

        let needs_tracks = view.shows_tracks || self.song.faults().next().is_some();
        if !needs_tracks {
            self.tracks.close();
        }
        let overview = needs_tracks.then(|| self.tracks.overview(ui, host)).flatten();

        let mut scene = Scene {
            snapshot,
            song: &self.song,
            shared_song: &self.reader.song,
            overview: overview.as_deref(),
            actions: Vec::new(),
            numbers: &self.numbers,
            status,
            is_fresh,
            is_frozen: &mut self.is_frozen,
            elapsed_s,
            settings,
            view,
            host,
            edits: &mut self.edits,
            controls,
        };
        let window = ui.max_rect();
        ui.painter().rect_filled(window, 0.0, theme::BACKGROUND);
        let layout =
            Layout::new(window, scene.view, self.drawer.is_open(), host.playback().is_some());
        self.panels.show(ui, &mut scene, &layout, &mut self.drawer);
        match &layout.tracks {
            Some(layout) => self.tracks.show(ui, &mut scene, layout),
            None => self.tracks.hide(&mut scene),
        }
        if let Some(rect) = layout.drawer {
            self.drawer.show(ui, &mut scene, rect);
        }
        scene.actions.into_iter().for_each(|action| self.tracks.act(action));
        let is_before = overview.is_some_and(|overview| overview.is_before);
        if settings.listen() != ListenMode::Stereo || is_before || controls.solo_hz().is_some() {
            ui.painter().rect_stroke(window, 0.0, (2.5, theme::ACTIVE), StrokeKind::Inside);
        }

        self.edits.end_frame(ui, host);
        if view.zoom != ui.zoom_factor() {
            ui.set_zoom_factor(view.zoom);
        }
    }

    /// Whether the keyboard is needed. Otherwise it belongs to the host.
    pub(crate) fn is_typing(&self) -> bool {
        self.edits.typing.is_some()
    }

    /// Ends whatever the window was in the middle of.
    pub(crate) fn close(&mut self, host: &dyn Host) {
        self.edits.finish(host);
        self.edits.typing = None;
        self.tracks.close();
        (self.snapshot_at_s, self.is_frozen) = (None, false);
    }
}
