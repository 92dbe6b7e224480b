//! The cross-spectrum of two tracks, and how consistent its phase is over time.
//!
//! Summed over the STFT's frames, the cross-spectrum gives the level of the tracks' sum under any
//! linear fix. But any two sounds have some phase between them for a while. So each frame's term is
//! also multiplied by the conjugate sum of the frames that ended before it began. That is a coherence
//! estimate without the bias of a frame's product with itself or with those that overlap it.

use super::relation::Features;
use crate::dsp::units::power_ratio_db;
use crate::multitrack::stft::StftFrame;
use realfft::num_complex::{Complex32, Complex64};

/// A frame is not compared with this many before it. With fewer, a hit agrees with its own tail;
/// with more, short passages leave little to compare.
const WAITING_FRAMES: usize = 2;
/// A longer silence in either track is a rest, and is left out. Much shorter would drop the gaps
/// between hits; much longer lets rests dilute the reading.
const REST_FRAMES: u32 = 16;
/// Where kick and bass meet. Higher takes in chords; lower misses the upper bass notes.
const BASS_HZ: f32 = 200.0;

/// The sums over time for one frequency.
#[derive(Clone, Copy, Default)]
pub(super) struct Bin {
    pub(super) freq_hz: f32,
    pub(super) reference_power: f64,
    pub(super) track_power: f64,
    /// The track times the reference's conjugate.
    pub(super) cross: Complex64,
    /// The same sum, and that of its terms' magnitudes, without the last [`WAITING_FRAMES`].
    earlier: (Complex64, f64),
    /// Over pairs of frames: the dot product of their terms, and the most that it could be.
    agreement: (f64, f64),
    /// The sum of all the terms' magnitudes.
    magnitude: f64,
}

impl Bin {
    /// From 0 to 1: how well the phase here repeats from frame to frame.
    pub(super) fn phase_consistency(&self) -> f64 {
        (2.0 * self.agreement.0 / (self.magnitude * self.magnitude + f64::MIN_POSITIVE)).max(0.0)
    }
}

pub(super) struct CrossSpectrum {
    bins: Vec<Bin>,
    /// Each bin's terms of the latest frames, with their magnitudes.
    waiting: [Vec<(Complex64, f64)>; WAITING_FRAMES],
    frames_with_sound: u32,
    silent_frames: [u32; 2],
    /// Summed over frames: the magnitude of the bass's cross-power, and its negative real part.
    bass: (f64, f64),
}

impl CrossSpectrum {
    /// The frequencies of the frames' bins, rising.
    pub(super) fn new(freqs_hz: impl Iterator<Item = f32>) -> Self {
        let bins: Vec<Bin> = freqs_hz.map(|freq_hz| Bin { freq_hz, ..Bin::default() }).collect();
        Self {
            waiting: std::array::from_fn(|_| vec![Default::default(); bins.len()]),
            bins,
            frames_with_sound: 0,
            silent_frames: [0; 2],
            bass: (0.0, 0.0),
        }
    }

    /// From cross-powers that were summed elsewhere, of tracks that are taken to be wholly coherent.
    pub(super) fn of(bins: impl Iterator<Item = (f32, Complex32)>) -> Self {
        let bin = |(freq_hz, cross): (f32, Complex32)| {
            let cross = Complex64::new(cross.re.into(), cross.im.into());
            let power = cross.norm();
            Bin { freq_hz, reference_power: power, track_power: power, cross, ..Bin::default() }
        };
        Self { bins: bins.map(bin).collect(), ..Self::new(std::iter::empty()) }
    }

    pub(super) fn process(&mut self, reference: StftFrame, track: StftFrame) {
        for (count, frame) in self.silent_frames.iter_mut().zip([reference, track]) {
            *count = if frame.has_sound { 0 } else { count.saturating_add(1) };
        }
        if self.silent_frames.iter().any(|&count| count > REST_FRAMES) {
            return;
        }
        self.frames_with_sound += u32::from(reference.has_sound && track.has_sound);
        let mut bass = Complex64::ZERO;
        let inputs = reference.bins.iter().zip(track.bins);
        for ((bin, oldest), (x, y)) in self.bins.iter_mut().zip(&mut self.waiting[0]).zip(inputs) {
            let [x, y] = [x, y].map(|z| Complex64::new(z.re.into(), z.im.into()));
            let term = y * x.conj();
            let magnitude = term.norm_sqr().sqrt();
            bin.reference_power += x.norm_sqr();
            bin.track_power += y.norm_sqr();
            bin.cross += term;
            bin.magnitude += magnitude;
            bin.agreement.0 += (term * bin.earlier.0.conj()).re;
            bin.agreement.1 += magnitude * bin.earlier.1;
            bin.earlier = (bin.earlier.0 + oldest.0, bin.earlier.1 + oldest.1);
            *oldest = (term, magnitude);
            if bin.freq_hz < BASS_HZ {
                bass += term;
            }
        }
        self.waiting.rotate_left(1);
        self.bass = (self.bass.0 + bass.norm(), self.bass.1 + (-bass.re).max(0.0));
    }

    pub(super) fn bins(&self) -> &[Bin] {
        &self.bins
    }

    fn total(&self, term: impl Fn(&Bin) -> f64) -> f64 {
        self.bins.iter().map(term).sum::<f64>() + f64::MIN_POSITIVE.sqrt()
    }

    /// The reference's and the track's. Never quite zero.
    pub(super) fn powers(&self) -> (f64, f64) {
        (self.total(|bin| bin.reference_power), self.total(|bin| bin.track_power))
    }

    /// What a cross-power is divided by to give a correlation.
    pub(super) fn scale(&self) -> f64 {
        let (reference, track) = self.powers();
        reference.sqrt() * track.sqrt()
    }

    /// What the frames in which the bass cancels take from the whole sum, with no fix.
    pub(super) fn bass_loss_db(&self) -> f32 {
        -power_ratio_db(1.0 - self.bass.1 / self.scale())
    }

    /// The part of the shared sound that lies in the bass.
    pub(super) fn bass_share(&self) -> f64 {
        let magnitude = |bin: &Bin| bin.cross.norm_sqr().sqrt();
        self.total(|bin| if bin.freq_hz < BASS_HZ { magnitude(bin) } else { 0.0 })
            / self.total(magnitude)
    }

    pub(super) fn features(&self) -> Features {
        // Roots weight each bin by its amplitude and not its power, so that one note cannot decide.
        let possible = self.total(|bin| bin.agreement.1.sqrt());
        let agreed =
            self.total(|bin| bin.agreement.0 / (bin.agreement.1 + f64::MIN_POSITIVE).sqrt());
        let from_repeats = 2.0 * self.total(|bin| bin.agreement.0);
        let from_chance = self.total(|bin| bin.cross.norm_sqr()) - from_repeats;
        Features {
            frames_with_sound: self.frames_with_sound,
            recurrence: 2.0 * (possible / self.total(|bin| bin.magnitude)).powi(2),
            repeatability: agreed / possible,
            repeats: from_repeats / from_chance.max(f64::MIN_POSITIVE),
            overlap: self.total(|bin| bin.cross.norm_sqr().sqrt()) / self.scale(),
            bass_overlap: self.bass.0 / self.scale(),
        }
    }
}
