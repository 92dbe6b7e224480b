//! A fix for every track of a group, of which one at a time can be tried otherwise.

use super::spectra::{BOTH_FOLDS, Response, Spectra};
use crate::dsp::units::{db_to_gain, power_ratio_db};
use crate::fix::TrackFixSettings;
use crate::multitrack::pair::best_rotation;
use realfft::num_complex::Complex32;

/// What a change must add to the group's sum. Lower nags about what cannot be heard.
pub(super) const WORTHWHILE_DB: f32 = 0.2;
/// What a rotation must add, from one that hardly changes its track to one that turns much of it. So one
/// that is only just earned, in some passages and not in others, makes little difference. Lower rotates
/// every drum for its own ring; higher leaves a cabinet's phase between an amplifier and its DI.
const ROTATION_DB: [f32; 2] = [0.1, 0.4];
/// Tracks this close are lined up already...
pub(super) const TOGETHER_S: f32 = 0.000_15;
/// ...unless the move adds this much. Higher leaves a copy a sample out.
const NEEDLESS_DB: f32 = 0.01;

pub(super) struct Plan<'a> {
    spectra: &'a Spectra,
    fixes: Vec<TrackFixSettings>,
    responses: Vec<Response>,
    /// The tracks that no other is fitted to.
    rooms: Vec<usize>,
    /// The power of the sum in each fold, with the first fixes.
    powers: [f64; 2],
}

impl<'a> Plan<'a> {
    pub(super) fn new(
        spectra: &'a Spectra,
        fixes: Vec<TrackFixSettings>,
        rooms: Vec<usize>,
    ) -> Self {
        let responses = fixes.iter().enumerate().map(|(index, &fix)| spectra.response(index, fix));
        let gain = f64::from(db_to_gain(spectra.sum(&fixes).gain_db).powi(2));
        let powers = [0, 1].map(|fold| gain * spectra.own_powers(&[fold]).iter().sum::<f64>());
        Self { spectra, responses: responses.collect(), fixes, rooms, powers }
    }

    pub(super) fn fixes(&self) -> &[TrackFixSettings] {
        &self.fixes
    }

    /// Leaves out a move that is too small to matter.
    pub(super) fn simplify(&mut self, index: usize) {
        let unmoved = TrackFixSettings { delay_s: 0.0, ..self.fixes[index] };
        if self.fixes[index].delay_s.abs() < TOGETHER_S
            && self.gain_db(index, unmoved, BOTH_FOLDS) > -NEEDLESS_DB
        {
            self.set(index, unmoved);
        }
    }

    /// Gives rotations to those of `tracks` that earn one, the most rewarding first. Says whether
    /// any did.
    pub(super) fn rotate(&mut self, tracks: &[usize]) -> bool {
        let plain = self.fixes.clone();
        let mut tracks = tracks.to_vec();
        loop {
            let offers = tracks.iter().flat_map(|&index| self.rotations(index));
            let offers: Vec<(f32, usize, TrackFixSettings)> = offers.collect();
            let Some(&(_, best, fix)) = offers.iter().max_by(|a, b| a.0.total_cmp(&b.0)) else {
                return self.fixes != plain;
            };
            self.set(best, fix);
            tracks.retain(|&index| index != best && offers.iter().any(|offer| offer.1 == index));
        }
    }

    /// Those that, fitted to either half of the song, gain enough on the other: each with that gain
    /// and the track. They are looked for at its planned delay, and where its attacks meet the others'.
    fn rotations(&self, index: usize) -> impl Iterator<Item = (f32, usize, TrackFixSettings)> {
        let planned = self.fixes[index];
        let cross = self.against_rest(index, planned, BOTH_FOLDS);
        let most: f32 = cross.iter().map(|bin| bin.norm_sqr().sqrt() - bin.re).sum();
        let is_possible = self.added_db(most, BOTH_FOLDS) > ROTATION_DB[0];
        let late_s = |it: usize| self.spectra.lag_s(it) as f32 + self.fixes[it].delay_s;
        let together_s =
            self.others(index).map(late_s).sum::<f32>() / self.others(index).count() as f32;
        let starts_s = [planned.delay_s, planned.delay_s + together_s - late_s(index)];
        starts_s.into_iter().filter(move |_| is_possible).filter_map(move |delay_s| {
            let fitted = |folds: &[usize]| {
                let start = TrackFixSettings { delay_s, ..TrackFixSettings::default() };
                let bins = self.spectra.freqs_hz().zip(self.against_rest(index, start, folds));
                let more = best_rotation(bins, self.spectra.sample_rate_hz());
                TrackFixSettings { delay_s: delay_s + more.delay_s, ..more }
            };
            let fix = fitted(BOTH_FOLDS);
            let least_db = (1.0 - self.likeness(index, fix)).clamp(ROTATION_DB[0], ROTATION_DB[1]);
            let earned_db =
                |fix, folds| Some(self.gain_db(index, fix, folds)).filter(|&it| it > least_db);
            // Most fail even on what they were fitted to.
            earned_db(fix, BOTH_FOLDS)?;
            Some((earned_db(fitted(&[0]), &[1])? + earned_db(fitted(&[1]), &[0])?, index, fix))
        })
    }

    /// For a track that keeps its timing.
    pub(super) fn choose_polarity(&mut self, index: usize) {
        let other = TrackFixSettings { invert: !self.fixes[index].invert, ..self.fixes[index] };
        if self.gain_db(index, other, BOTH_FOLDS) > WORTHWHILE_DB {
            self.set(index, other);
        }
    }

    fn set(&mut self, index: usize, fix: TrackFixSettings) {
        (self.fixes[index], self.responses[index]) = (fix, self.spectra.response(index, fix));
    }

    fn others(&self, index: usize) -> impl Iterator<Item = usize> {
        (0..self.fixes.len()).filter(move |other| *other != index && !self.rooms.contains(other))
    }

    /// The cross-spectrum of one track, with `fix`, and the sum of the others.
    fn against_rest(&self, index: usize, fix: TrackFixSettings, folds: &[usize]) -> Vec<Complex32> {
        let own = self.spectra.response(index, fix);
        let cross =
            |other| self.spectra.cross([other, index], [&self.responses[other], &own], folds);
        let add = |mut sums: Vec<Complex32>, cross: Vec<Complex32>| {
            sums.iter_mut().zip(cross).for_each(|(sum, term)| *sum += term);
            sums
        };
        self.others(index).map(cross).reduce(add).unwrap_or_default()
    }

    /// What the group's sum would gain with that fix on one track, in place of the planned one.
    fn gain_db(&self, index: usize, fix: TrackFixSettings, folds: &[usize]) -> f32 {
        let [new, old] = [fix, self.fixes[index]]
            .map(|fix| self.against_rest(index, fix, folds).iter().map(|bin| bin.re).sum::<f32>());
        self.added_db(new - old, folds)
    }

    /// The correlation of one track with that fix and with the planned one.
    fn likeness(&self, index: usize, fix: TrackFixSettings) -> f32 {
        let (planned, other) = (&self.responses[index], self.spectra.response(index, fix));
        let [shared, own] = [&other, planned].map(|response| {
            let cross = self.spectra.cross([index; 2], [planned, response], BOTH_FOLDS);
            cross.iter().map(|bin| bin.re).sum::<f32>()
        });
        shared / own
    }

    fn added_db(&self, cross_power: f32, folds: &[usize]) -> f32 {
        let power: f64 = folds.iter().map(|&fold| self.powers[fold]).sum();
        power_ratio_db(1.0 + 2.0 * f64::from(cross_power) / power)
    }
}
