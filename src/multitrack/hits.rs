//! One hit that a group's tracks share, cut from each under two sets of fixes.

use crate::dsp::vector::{dot, mean, peak};
use crate::fix::{TrackFixSettings, with_track_fix};

/// Onsets are sought in steps this long, as the rise in energy from so many steps before to as many after.
const STEP_S: f32 = 0.001;
const RISE_STEPS: usize = 8;
/// Shown before the earliest track's onset, and after the latest one's.
const LEAD_S: f32 = 0.005;
const TAIL_S: f32 = 0.025;
/// Room for the longest move, and for a rotation to settle.
const MARGIN_S: f32 = 0.3;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Hits {
    pub(crate) span_s: f32,
    /// From the left edge to the onset, once the tracks are lined up.
    pub(crate) lead_s: f32,
    /// One wave for each track. Its two are at one scale, at which the higher peaks at 1.
    pub(crate) before: Vec<Vec<f32>>,
    pub(crate) after: Vec<Vec<f32>>,
}

impl Hits {
    /// The `tracks` are mono, equally long and without their fixes, which are given before and after.
    /// `None` if they are too short or silent.
    pub(crate) fn new(
        tracks: &[&[f32]],
        fixes: &[[TrackFixSettings; 2]],
        rate_hz: f32,
    ) -> Option<Self> {
        let late_s = fixes.iter().map(|[before, after]| before.delay_s - after.delay_s);
        let lead_s = LEAD_S - late_s.clone().fold(0.0, f32::min);
        let span_s = lead_s + late_s.fold(0.0, f32::max) + TAIL_S;
        let [lead, span, margin] = [lead_s, span_s, MARGIN_S].map(|it| (it * rate_hz) as usize);
        let start = shared_onset(tracks, fixes, span + margin, rate_hz)? - lead;

        let cut = |(track, fixes): (&&[f32], &[TrackFixSettings; 2])| {
            let around = &track[start - margin..start + span + margin];
            let waves = fixes.map(|fix| with_track_fix(around.to_vec(), fix, rate_hz));
            let waves = waves.each_ref().map(|wave| &wave[margin..][..span]);
            let highest = waves.into_iter().map(peak).fold(1e-9, f32::max);
            let [before, after] = waves.map(|wave| wave.iter().map(|it| it / highest).collect());
            (before, after)
        };
        let (before, after) = tracks.iter().zip(fixes).map(cut).unzip();
        Some(Self { span_s, lead_s, before, after })
    }
}

/// Where the most tracks rise at once when they are lined up, at least `room` samples from either end.
fn shared_onset(
    tracks: &[&[f32]],
    fixes: &[[TrackFixSettings; 2]],
    room: usize,
    rate_hz: f32,
) -> Option<usize> {
    let step = (STEP_S * rate_hz) as usize;
    let places = room / step + 1..tracks.first()?.len().checked_sub(room)? / step;
    let mut scores = vec![0.0f32; places.end];
    for (track, [_, fix]) in tracks.iter().zip(fixes) {
        let energies: Vec<f32> = track.chunks_exact(step).map(|run| dot(run, run)).collect();
        let (usual, moved) =
            (mean(&energies) + 1e-20, (fix.delay_s * rate_hz / step as f32).round());
        for place in places.clone() {
            let at = place.saturating_add_signed(-moved as isize);
            let [before, after] =
                [at - RISE_STEPS, at].map(|from| mean(&energies[from..][..RISE_STEPS]));
            // By the logarithm, so that one loud track does not outvote the rest.
            scores[place] += ((usual + after) / (usual + before)).ln();
        }
    }
    let best = places.max_by(|&a, &b| scores[a].total_cmp(&scores[b]))?;
    (scores[best] > 0.0).then_some(best * step)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::signals::{Random, delayed, render, scaled};

    #[test]
    fn a_late_inverted_hit_is_shown_late_before_and_on_top_of_the_other_after() {
        let mut random = Random(1);
        let hit = |age_s: f64| if age_s < 0.0 { 0.0 } else { (-80.0 * age_s).exp() };
        let early = render(48_000.0, 2.0, |time| (random.unit() - 0.5) * hit(time - 1.0));
        let (late, off) = (scaled(&delayed(&early, 2_400), -0.1), TrackFixSettings::default());
        let fix = TrackFixSettings { invert: true, delay_s: -0.05, ..off };
        let hits = Hits::new(&[&early, &late], &[[off, off], [off, fix]], 48_000.0).unwrap();
        let onset = |wave: &Vec<f32>| wave.iter().position(|&it| it != 0.0).unwrap();
        assert_eq!([&hits.before[0], &hits.before[1]].map(onset), [240, 2_640]);
        assert!(hits.after[0].iter().zip(&hits.after[1]).all(|(a, b)| (a - b).abs() < 1e-5));
        assert_eq!(peak(&hits.after[1]), 1.0);

        let silence = [0.0; 96_000];
        for track in [&silence[..], &early[..20_000]] {
            assert_eq!(Hits::new(&[track], &[[off, fix]], 48_000.0), None);
        }
    }
}
