//! What passes between the audio thread and the editor, without a lock.

use super::song_feed::{SharedSong, SongFeed, song_feed};
use super::tick::Demand;
use super::{Engine, Snapshot};
use atomic_float::AtomicF32;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use triple_buffer::{Input, Output, triple_buffer};

/// Snapshots stop this long after the picture has gone blank, and the editor stops repainting.
const SETTLE_S: f32 = 2.5;

/// Single values that either side may touch at any time.
#[derive(Default)]
pub(crate) struct Controls {
    /// Whether an editor is on screen.
    pub(crate) is_watched: AtomicBool,
    /// Set while Listen has been stood down for a possible bounce; choosing a mode clears it.
    pub(crate) is_listen_paused: AtomicBool,
    /// The bits of both edges, so that they change together. Zero for none.
    solo_hz: AtomicU64,
    wants_history_reset: AtomicBool,
    wants_snapshot: AtomicBool,
    /// Held here because the editor may miss snapshots, and must not miss a peak.
    peaks: [AtomicF32; 2],
}

impl Controls {
    pub(crate) fn solo(&self, range_hz: Option<[f32; 2]>) {
        let [low, high] = range_hz.unwrap_or_default().map(|hz| u64::from(hz.to_bits()));
        self.solo_hz.store(high << 32 | low, Relaxed);
    }

    pub(crate) fn solo_hz(&self) -> Option<[f32; 2]> {
        let bits = self.solo_hz.load(Relaxed);
        (bits != 0).then(|| [bits, bits >> 32].map(|bits| f32::from_bits(bits as u32)))
    }

    pub(crate) fn reset_history(&self) {
        self.wants_history_reset.store(true, Relaxed);
        self.wants_snapshot.store(true, Relaxed);
    }

    /// The largest magnitude on each side since the last call.
    pub(crate) fn take_peaks(&self) -> [f32; 2] {
        self.peaks.each_ref().map(|peak| peak.swap(0.0, Relaxed))
    }

    /// A soloed band is let go with the editor, as nothing else could release it.
    pub(crate) fn watch(&self, is_watched: bool) {
        self.is_watched.store(is_watched, Relaxed);
        self.wants_snapshot.store(is_watched, Relaxed);
        self.solo(None);
    }
}

/// The audio thread's end.
pub(crate) struct Feed {
    pub(crate) controls: Arc<Controls>,
    snapshots: Input<Snapshot>,
    published_frame: u32,
    song: SongFeed,
}

/// The editor's end.
pub(crate) struct FeedReader {
    pub(crate) controls: Arc<Controls>,
    pub(crate) snapshots: Output<Snapshot>,
    pub(crate) song: Arc<SharedSong>,
}

pub(crate) fn editor_feed() -> (Feed, FeedReader) {
    let (input, output) = triple_buffer(&Snapshot::new());
    let controls = Arc::<Controls>::default();
    let (song, shared_song) = song_feed();
    (
        Feed { controls: controls.clone(), snapshots: input, published_frame: 0, song },
        FeedReader { controls, snapshots: output, song: Arc::new(shared_song) },
    )
}

impl Feed {
    /// Before a block: passes on what the editor has asked for.
    pub(crate) fn steer(&mut self, engine: &mut Engine, may_solo: bool) {
        let controls = &self.controls;
        engine.demand =
            if controls.is_watched.load(Relaxed) { Demand::Editor } else { Demand::Nobody };
        engine.solo_hz = controls.solo_hz().filter(|_| may_solo);
        if controls.wants_history_reset.swap(false, Relaxed) {
            engine.analysis.clear_history();
        }
        self.song.steer(engine);
    }

    /// After a block: publishes the timeline, and a snapshot if there is a new one to see, and says so.
    pub(crate) fn publish(&mut self, engine: &mut Engine) -> bool {
        if self.song.publish(engine) {
            self.controls.wants_snapshot.store(true, Relaxed);
        }
        let analysis = &mut engine.analysis;
        if std::mem::replace(&mut self.published_frame, analysis.frames()) == analysis.frames() {
            return false;
        }
        let is_wanted = self.controls.wants_snapshot.swap(false, Relaxed);
        if analysis.blank_s() > SETTLE_S && !is_wanted {
            return false;
        }
        for (shared, peak) in self.controls.peaks.iter().zip(analysis.take_peaks()) {
            shared.fetch_max(peak, Relaxed);
        }
        analysis.fill(self.snapshots.input_buffer_mut());
        self.snapshots.publish();
        true
    }
}
