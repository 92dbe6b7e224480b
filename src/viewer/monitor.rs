//! What is heard: the mix through the window's fixes and Listen, then the volume and a limiter.
//!
//! It has engines of its own, because it runs ahead of the picture by the speaker's delay.

use super::block::Block;
use crate::dsp::crossfade::FADE_S;
use crate::dsp::filter::cleaned;
use crate::engine::{Engine, Error, Feed, Id, Settings, editor_feed};
use crate::fix::ListenMode;

/// In gain a second. Faster distorts bass that is over full scale; slower leaves a long dip.
const LIMITER_RELEASE: f32 = 0.25;
/// More than the fixes delay a channel by.
const FLUSH_S: f32 = 0.5;

/// How the window wants it to sound.
#[derive(Clone, Copy, Default)]
pub(super) struct MonitorSettings {
    pub(super) engine: Settings,
    /// In samples. The companion is delayed alike.
    pub(super) latency: u32,
    pub(super) solo_hz: Option<[f32; 2]>,
    pub(super) gain: f32,
    pub(super) hears_companion: bool,
}

/// Moves `value` one `step` towards `target`.
fn ramp(value: &mut f32, target: f32, step: f32) -> f32 {
    *value = target.clamp(*value - step, *value + step);
    *value
}

pub(super) struct Monitor {
    settings: MonitorSettings,
    /// For the mix and for the companion.
    engines: [Engine; 2],
    /// Only steers them.
    feed: Feed,
    fade: f32,
    gain: f32,
    companion_gain: f32,
    limiter_gain: f32,
}

impl Monitor {
    pub(super) fn new(rate_hz: f32) -> Result<Self, Error> {
        Ok(Self {
            settings: MonitorSettings::default(),
            engines: [Engine::new(rate_hz)?, Engine::new(rate_hz)?],
            feed: editor_feed().0,
            fade: 0.0,
            gain: 0.0,
            companion_gain: 0.0,
            limiter_gain: 1.0,
        })
    }

    pub(super) fn set_settings(&mut self, settings: MonitorSettings) {
        self.settings = settings;
        let mut listen_only = Settings::default();
        listen_only.put(Id::Listen, settings.engine.get(Id::Listen));
        let [main, companion] = &mut self.engines;
        main.set_settings(&settings.engine);
        companion.set_settings(&listen_only);
        self.feed.controls.solo(settings.solo_hz);
        for engine in &mut self.engines {
            engine.set_latency(settings.latency);
            self.feed.steer(engine, true);
        }
    }

    /// The samples that a fade to silence would take from here.
    pub(super) fn fade_len(&self) -> usize {
        (self.fade * FADE_S * self.engines[0].sample_rate_hz()).ceil() as usize
    }

    /// Takes the unheard audio before a new position, so that the fixes have no gap there.
    pub(super) fn preroll(&mut self, (mut sum, mut companion): (Block, Option<Block>)) {
        let silence = vec![[0.0; 2]; (FLUSH_S * self.engines[0].sample_rate_hz()) as usize];
        let silence = Block::new(0, &silence, true);
        self.fix(&mut silence.clone(), companion.as_ref().map(|_| silence).as_mut());
        self.fix(&mut sum, companion.as_mut());
        self.fade = 0.0;
    }

    fn fix(&mut self, sum: &mut Block, companion: Option<&mut Block>) {
        for (engine, block) in self.engines.iter_mut().zip([sum].into_iter().chain(companion)) {
            let (left, right) = block.sides();
            engine.process(left, right);
        }
    }

    /// Fades in or out as `is_playing` says. The result is finite, and within full scale.
    pub(super) fn process(
        &mut self,
        (mut sum, mut companion): (Block, Option<Block>),
        is_playing: bool,
    ) -> Vec<[f32; 2]> {
        self.fix(&mut sum, companion.as_mut());
        let MonitorSettings { engine, gain, hears_companion, .. } = self.settings;
        // A fade would blunt a recording's first beat.
        if sum.start() == 0 {
            (self.fade, self.gain) = (1.0, gain);
        }
        let companion_gain = f32::from(hears_companion && engine.listen() != ListenMode::Pitch);
        let sample_s = self.engines[0].sample_rate_hz().recip();
        let step = sample_s / FADE_S;
        let mut others = companion.iter().flat_map(Block::frames);
        let heard = |own: [f32; 2]| {
            let fade = ramp(&mut self.fade, f32::from(is_playing), step);
            let gain = ramp(&mut self.gain, gain, step) * fade * fade * (3.0 - 2.0 * fade);
            let share = ramp(&mut self.companion_gain, companion_gain, step);
            let other = others.next().unwrap_or_default();
            let frame = [0, 1].map(|side| gain * cleaned(own[side] + share * other[side]));
            let peak = frame[0].abs().max(frame[1].abs()).max(1.0);
            self.limiter_gain = (self.limiter_gain + LIMITER_RELEASE * sample_s).min(peak.recip());
            frame.map(|sample| (self.limiter_gain * sample).clamp(-1.0, 1.0))
        };
        sum.frames().map(heard).collect()
    }
}
