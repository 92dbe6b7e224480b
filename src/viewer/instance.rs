//! What one instance of the plugin is in a DAW: an engine, its settings, and a member among tracks.

use super::block::Block;
use crate::engine::{
    Engine, Error, Feed, FeedReader, Id, Settings, SharedSong, Transport, editor_feed,
};
use crate::findings::Song;
use crate::sharing::{Label, Member, Owner, PeerSource, Tap, lock};
use std::sync::{Arc, Mutex};

/// The part that other threads see. No audio device waits on it, so locks will do.
pub(super) struct InstanceState {
    settings: Mutex<Settings>,
    label: Mutex<Label>,
    song: Arc<SharedSong>,
}

impl InstanceState {
    pub(super) fn put(&self, id: Id, value: f32) {
        lock(&self.settings).put(id, value);
    }

    pub(super) fn rename(&self, name: String) {
        lock(&self.label).name = name;
    }
}

impl Owner for InstanceState {
    fn settings(&self) -> Settings {
        *lock(&self.settings)
    }

    fn label(&self) -> Label {
        lock(&self.label).clone()
    }

    fn song(&self) -> Arc<Song> {
        self.song.get()
    }

    fn set(&self, values: &[(Id, f32)]) {
        let mut settings = lock(&self.settings);
        *settings = settings.with(values);
    }
}

pub(super) struct Instance {
    state: Arc<InstanceState>,
    member: Arc<Member>,
    engine: Engine,
    feed: Feed,
    tap: Tap,
}

impl Instance {
    /// It can be compared with its `peers`. Its editor counts as closed until the reader watches.
    pub(super) fn new(
        rate_hz: f32,
        label: Label,
        peers: Vec<Arc<Member>>,
    ) -> Result<(Self, FeedReader), Error> {
        let (engine, (feed, reader)) = (Engine::new(rate_hz)?, editor_feed());
        let (settings, song) = (Mutex::default(), reader.song.clone());
        let state = Arc::new(InstanceState { settings, label: label.into(), song });
        let member = Member::new(state.clone(), PeerSource::Given(peers));
        Ok((Self { tap: member.tap(rate_hz), state, member, engine, feed }, reader))
    }

    pub(super) fn state(&self) -> &Arc<InstanceState> {
        &self.state
    }

    pub(super) fn member(&self) -> Arc<Member> {
        self.member.clone()
    }

    pub(super) fn set_latency(&mut self, samples: u32) {
        self.engine.set_latency(samples);
    }

    /// Applies the fixes, and says whether there is a new snapshot.
    pub(super) fn process(&mut self, block: &mut Block) -> bool {
        let time_s = block.start() as f64 / f64::from(self.engine.sample_rate_hz());
        let transport = Transport { is_playing: true, time_s: Some(time_s), ..Default::default() };
        let mut settings = self.state.settings();
        self.member.audition(&mut settings, true);
        self.engine.set_settings(&settings);
        self.tap.set_stereo_fix(settings.fix());
        self.engine.set_transport(&transport);
        self.feed.steer(&mut self.engine, false);
        self.tap.locate(&transport, true);
        let (left, right) = block.sides();
        self.engine.process_with(left, right, &mut |_, _| true, &mut |it| self.tap.process(it));
        self.feed.publish(&mut self.engine)
    }

    /// Forgets the audio, but not the findings.
    pub(super) fn reset(&mut self) {
        self.engine.reset();
    }
}
