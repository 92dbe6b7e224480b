//! The live verdict, and keeping its words still.

use super::episode::Episode;
use crate::dsp::bands::edge_hz;
use std::ops::Range;

/// There is no "safe" before this much sound.
pub(super) const FIRST_VERDICT_S: f32 = 0.75;
/// A doubt shorter than this does not end "safe", or the bar would blink on any wide sound.
const PASSING_S: f32 = 0.4;
/// The words for one fault change no more often than this...
const CALM_S: f32 = 1.5;
/// ...nor for a smaller change than these: of the loss, plus a share of it, and of the delay.
const SAME_LOSS_DB: f32 = 1.5;
const SAME_LOSS_SHARE: f32 = 0.1;
const SAME_DELAY_MS: f32 = 0.04;

/// What the last seconds would do in mono.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[allow(clippy::large_enum_variant, reason = "the audio thread cannot box an episode")]
pub(crate) enum Now {
    /// There has not been enough sound, or a fault is suspected.
    #[default]
    Unknown,
    /// The meters show this range, in hertz, losing heavily. It is not yet proven to be a fault.
    Losing([f32; 2]),
    Safe,
    Found(Episode),
}

impl Now {
    pub(crate) fn episode(self) -> Option<Episode> {
        if let Self::Found(episode) = self { Some(episode) } else { None }
    }

    pub(crate) fn fault(self) -> Option<Episode> {
        self.episode().filter(Episode::is_fault)
    }

    /// `None` while it is still listening.
    pub(crate) fn is_safe(self) -> Option<bool> {
        match self {
            Self::Unknown | Self::Losing(_) => None,
            Self::Safe | Self::Found(_) => Some(self.fault().is_none()),
        }
    }
}

#[derive(Default)]
pub(super) struct LiveVerdict {
    now: Now,
    heard_s: f32,
    /// How long something has been suspected, or losing.
    doubt_s: f32,
    /// How long the words have stood.
    age_s: f32,
}

impl LiveVerdict {
    /// Takes the worst that is proven, a range that loses heavily, and whether a proof is under way.
    pub(super) fn process(
        &mut self,
        found: Option<Episode>,
        losing: Option<Range<usize>>,
        is_suspect: bool,
        heard_s: f32,
    ) {
        self.heard_s = (self.heard_s + heard_s).min(FIRST_VERDICT_S);
        self.age_s += heard_s;
        self.doubt_s = if is_suspect || losing.is_some() { self.doubt_s + heard_s } else { 0.0 };
        let is_passing = self.now.is_safe() == Some(true) && self.doubt_s < PASSING_S;
        let (losing, is_suspect) = if is_passing { (None, false) } else { (losing, is_suspect) };
        let new = match (found, losing) {
            (Some(fault), _) if fault.is_fault() => Now::Found(fault),
            (_, Some(bands)) => Now::Losing([bands.start, bands.end].map(edge_hz)),
            _ if is_suspect || self.heard_s < FIRST_VERDICT_S => Now::Unknown,
            (note, None) => note.map_or(Now::Safe, Now::Found),
        };
        let stands = match (new, self.now) {
            (Now::Found(new), Now::Found(old)) if new.severity == old.severity => {
                reads_alike(&new, &old) || (self.age_s < CALM_S && new.detector >= old.detector)
            }
            (Now::Losing(_), Now::Losing(_)) => self.age_s < CALM_S,
            _ => false,
        };
        if !stands {
            (self.now, self.age_s) = (new, 0.0);
        }
    }

    pub(super) fn now(&self) -> Now {
        self.now
    }
}

/// Whether the difference is too small to be worth changing the words for.
fn reads_alike(a: &Episode, b: &Episode) -> bool {
    let near_db =
        (a.mono_gain_db - b.mono_gain_db).abs() < SAME_LOSS_DB - SAME_LOSS_SHARE * a.mono_gain_db;
    let near_hz = a.is_whole() || (0..2).all(|edge| a.bands[edge].abs_diff(b.bands[edge]) <= 1);
    let near_ms =
        a.delay_ms.zip(b.delay_ms).is_none_or(|(a, b)| (a[0] - b[0]).abs() < SAME_DELAY_MS);
    let same_offer = a.fixed_correlation.is_some() == b.fixed_correlation.is_some();
    a.cause == b.cause && near_db && near_hz && near_ms && same_offer
}
