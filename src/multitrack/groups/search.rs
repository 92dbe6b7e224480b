//! The polarities and delays that give a group its loudest sum, with every track near its arrival.
//!
//! The sum's power is a sum over pairs of their correlations. Coordinate ascent sets one track at a
//! time to its best against all the others. That finds a local optimum, so it is started from many
//! orders of the tracks. Nothing in it depends on how the tracks lay at first, so the result does not.

use super::spectra::Spectra;
use crate::dsp::interpolate::parabola;
use crate::dsp::vector::peak;
use crate::fix::TrackFixSettings;

/// How far from its arrival a track may be set. Further leaves flams; nearer gives up level.
pub(super) const REACH_S: f64 = 0.005;
/// What that whole reach costs, as a share of the most that the track can add; it grows with the
/// square. Lower lets the choice jump by a cycle from one passage to the next; higher gives up level.
const OFFSET_PENALTY: f32 = 0.2;
/// More starts find little more.
const MOST_STARTS: usize = 12;
/// The ascent settles within this many rounds.
const MOST_ROUNDS: usize = 12;

/// A sign, and an index into the delays that are tried.
type Choice = (f32, usize);

struct Problem {
    /// Delays run over this many steps either way.
    reach: usize,
    /// For each two tracks, by how much more the first is delayed than the second.
    correlations: Vec<Vec<Vec<f32>>>,
    /// For each track and delay.
    penalties: Vec<Vec<f32>>,
}

/// For these tracks of the group, of which the most central come first. The fixes hold only against
/// each other.
pub(super) fn loudest(spectra: &Spectra, tracks: &[usize]) -> Vec<TrackFixSettings> {
    let problem = Problem::new(spectra, tracks);
    let starts = (0..tracks.len().min(MOST_STARTS)).flat_map(|first| {
        [problem.reach / 2, problem.reach, 3 * problem.reach / 2].map(|delay| (first, delay))
    });
    let solved = starts.map(|(first, delay)| problem.ascend(first, delay));
    let (_, choices) = solved.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
    let fix = |(track, choice): (usize, &Option<Choice>)| {
        let (sign, delay) = choice.unwrap_or((1.0, problem.reach));
        // All but the first are refined, since two tracks would each make up the whole fraction.
        let fraction = match problem.fits(track, &choices).get(delay.wrapping_sub(1)..delay + 2) {
            Some(&[before, middle, after]) if track > 0 => parabola(before, middle, after).0,
            _ => 0.0,
        };
        let steps = delay as f64 + f64::from(fraction) - problem.reach as f64;
        let delay_s = (steps * spectra.step_s() - spectra.lag_s(tracks[track])) as f32;
        TrackFixSettings { invert: sign < 0.0, delay_s, ..TrackFixSettings::default() }
    };
    choices.iter().enumerate().map(fix).collect()
}

impl Problem {
    fn new(spectra: &Spectra, tracks: &[usize]) -> Self {
        let reach = (REACH_S / spectra.step_s()) as usize;
        let mut correlate = spectra.correlations(2 * reach);
        let mut correlations = vec![vec![Vec::new(); tracks.len()]; tracks.len()];
        for (first, second) in (0..tracks.len()).flat_map(|b| (0..b).map(move |a| (a, b))) {
            let correlation = correlate([tracks[first], tracks[second]]);
            correlations[second][first] = correlation.iter().rev().copied().collect();
            correlations[first][second] = correlation;
        }
        let penalty = |others: &Vec<Vec<f32>>| {
            let most: f32 = others.iter().map(|it| peak(it)).sum();
            let offsets = (0..=2 * reach).map(|delay| delay as f32 / reach as f32 - 1.0);
            offsets.map(|offset| 0.5 * OFFSET_PENALTY * most * offset * offset).collect()
        };
        Self { reach, penalties: correlations.iter().map(penalty).collect(), correlations }
    }

    /// For each delay of `track`, its correlation with the others that are chosen.
    fn fits(&self, track: usize, choices: &[Option<Choice>]) -> Vec<f32> {
        let mut fits = vec![0.0; 2 * self.reach + 1];
        for (correlation, choice) in self.correlations[track].iter().zip(choices) {
            let Some((sign, delay)) = *choice else { continue };
            let shifted = correlation.iter().skip(2 * self.reach - delay);
            fits.iter_mut().zip(shifted).for_each(|(fit, value)| *fit += sign * value);
        }
        fits
    }

    /// From one track at one delay: the score that is reached, and how.
    fn ascend(&self, first: usize, delay: usize) -> (f32, Vec<Option<Choice>>) {
        let count = self.penalties.len();
        let mut choices = vec![None; count];
        choices[first] = Some((1.0, delay));
        for round in 0..MOST_ROUNDS {
            let before = choices.clone();
            for track in (0..count).filter(|&track| round > 0 || track != first) {
                let fits = self.fits(track, &choices);
                let score = |&delay: &usize| fits[delay].abs() - self.penalties[track][delay];
                let best = (0..fits.len()).max_by(|a, b| score(a).total_cmp(&score(b)));
                choices[track] = best.map(|delay| (fits[delay].signum(), delay));
            }
            self.centre(&mut choices);
            if choices == before {
                break;
            }
        }
        let term = |(track, &(sign, delay)): (usize, &Choice)| {
            0.5 * sign * self.fits(track, &choices)[delay] - self.penalties[track][delay]
        };
        (choices.iter().flatten().enumerate().map(term).sum(), choices)
    }

    /// Moves all together to where they are penalised least, which no one track can do by itself.
    fn centre(&self, choices: &mut [Option<Choice>]) {
        let cost = |shift: isize| {
            let moved = choices.iter().flatten().map(|(_, delay)| delay.checked_add_signed(shift));
            moved.zip(&self.penalties).map(|(delay, costs)| costs.get(delay?)).sum::<Option<f32>>()
        };
        let shifts = -(self.reach as isize)..=self.reach as isize;
        let costs = shifts.filter_map(|shift| Some((cost(shift)?, shift)));
        let (_, shift) = costs.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        choices
            .iter_mut()
            .flatten()
            .for_each(|(_, delay)| *delay = delay.wrapping_add_signed(shift));
    }
}
