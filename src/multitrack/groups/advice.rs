//! From a group's best polarities and delays, which are only relative, to the fixes that are advised.
//!
//! One track stays, and the others come to it. As few are changed as can be. A rotation is fitted to
//! half of the song, and must gain on the other half.

use super::search::{Setting, loudest};
use super::spectra::{BOTH_FOLDS, Response, Spectra};
use super::{Group, Role};
use crate::dsp::units::power_ratio_db;
use crate::fix::TrackFixSettings;
use crate::multitrack::pair::best_rotation;
use realfft::num_complex::Complex32;

/// A track is delayed by no more than a microphone's distance. More pulls the kit off the beat.
const MOST_DELAY_S: f64 = 0.003;
/// Tracks this close are lined up already.
const TOGETHER_S: f64 = 0.000_15;
/// A group is changed only if it gains this much. Lower nags about what cannot be heard.
const WORTHWHILE_DB: f32 = 0.2;
/// A small move is left out if it adds less than this. Higher leaves a copy a sample out.
const NEEDLESS_DB: f32 = 0.01;
/// Hits this far apart are a flam, and are brought together whatever that gains. It is beyond what
/// the search itself may leave.
const FLAM_S: f32 = 0.007;
/// What a rotation must add to the group's sum, on sound that it was not fitted to. Lower rotates a
/// drum for its own ring; higher leaves a crossover's phase in a layer.
const ROTATION_GAIN_DB: f32 = 0.5;

/// One track of the group.
pub(super) struct Seat {
    pub(super) track: usize,
    /// A member, or one that keeps its timing.
    pub(super) role: Role,
    pub(super) applied: TrackFixSettings,
    pub(super) centrality: f32,
}

/// The group, and a fix for each of its `seats`. The one at `anchor` is held, and the members come
/// to it.
pub(super) fn advise(
    spectra: &Spectra,
    seats: &[Seat],
    anchor: Option<usize>,
    may_rotate: bool,
) -> (Group, Vec<TrackFixSettings>) {
    let applied: Vec<TrackFixSettings> = seats.iter().map(|seat| seat.applied).collect();
    let having = |role| (0..seats.len()).filter(move |&index| seats[index].role == role);
    let mut solved: Vec<usize> = having(Role::Member).chain(anchor).collect();
    solved.sort_by(|&a, &b| seats[b].centrality.total_cmp(&seats[a].centrality));
    let mut plan = Plan::new(spectra, applied.clone());
    let anchor = anchor.and_then(|anchor| solved.iter().position(|&index| index == anchor));
    for (&index, fix) in solved.iter().zip(placed(spectra, &solved, anchor, &applied)) {
        if seats[index].role == Role::Member {
            plan.set(index, fix);
        }
    }
    for index in having(Role::Member) {
        plan.simplify(index);
    }
    for index in having(Role::Member).filter(|_| may_rotate) {
        plan.rotate(index);
    }
    for index in having(Role::Room) {
        plan.choose_polarity(index);
    }
    let (now, after) = (spectra.heard_sum(), spectra.sum(&plan.fixes));
    let changes = || plan.fixes.iter().zip(&applied);
    let has_advice = after.gain_db > now.gain_db + WORTHWHILE_DB
        || changes().any(|(new, old)| (new.delay_s - old.delay_s).abs() > FLAM_S)
        || changes().any(|(new, old)| old.rotates() && !may_rotate && !new.rotates());
    let members = seats.iter().map(|seat| seat.track).collect();
    match has_advice {
        true => (Group { members, now, after, has_advice }, plan.fixes),
        false => (Group { members, now, after: now, has_advice }, applied),
    }
}

/// The fixes of the `solved` tracks. `anchor` is an index into those.
fn placed(
    spectra: &Spectra,
    solved: &[usize],
    anchor: Option<usize>,
    applied: &[TrackFixSettings],
) -> Vec<TrackFixSettings> {
    let mut settings = loudest(spectra, solved);
    for (setting, &index) in settings.iter_mut().zip(solved) {
        setting.delay_s -= spectra.lag_s(index);
    }
    let origin = anchor.map_or_else(
        || least_change(&settings),
        |at| {
            let held = applied[solved[at]];
            let delay_s = settings[at].delay_s - f64::from(held.delay_s);
            Setting { invert: settings[at].invert != held.invert, delay_s }
        },
    );
    let rate_hz = f64::from(spectra.sample_rate_hz());
    let fix = |setting: &Setting| TrackFixSettings {
        invert: setting.invert != origin.invert,
        // Whole samples keep every bit.
        delay_s: (((setting.delay_s - origin.delay_s) * rate_hz).round() / rate_hz) as f32 + 0.0,
        ..TrackFixSettings::default()
    };
    settings.iter().map(fix).collect()
}

/// The polarity that most have, and of the early tracks' times the one that most have.
fn least_change(settings: &[Setting]) -> Setting {
    let delays_s = || settings.iter().map(|setting| setting.delay_s);
    let earliest_s = delays_s().fold(f64::MIN, f64::max);
    let together = |at_s: f64| delays_s().filter(|it| (it - at_s).abs() < TOGETHER_S).count();
    let delay_s = (delays_s().filter(|delay_s| earliest_s - delay_s <= MOST_DELAY_S))
        .max_by(|&a, &b| together(a).cmp(&together(b)).then(a.total_cmp(&b)))
        .unwrap_or(0.0);
    let inverted = settings.iter().filter(|setting| setting.invert).count();
    let invert = match (2 * inverted).cmp(&settings.len()) {
        std::cmp::Ordering::Equal => settings.iter().any(|it| it.delay_s == delay_s && it.invert),
        order => order.is_gt(),
    };
    Setting { invert, delay_s }
}

/// A fix for every track, of which one at a time can be tried otherwise.
struct Plan<'a> {
    spectra: &'a Spectra,
    fixes: Vec<TrackFixSettings>,
    responses: Vec<Response>,
}

impl<'a> Plan<'a> {
    fn new(spectra: &'a Spectra, fixes: Vec<TrackFixSettings>) -> Self {
        let responses = fixes.iter().enumerate().map(|(index, &fix)| spectra.response(index, fix));
        Self { spectra, responses: responses.collect(), fixes }
    }

    fn set(&mut self, index: usize, fix: TrackFixSettings) {
        (self.fixes[index], self.responses[index]) = (fix, self.spectra.response(index, fix));
    }

    /// The cross-spectrum of one track, with `fix`, and the sum of the others.
    fn against_rest(&self, index: usize, fix: TrackFixSettings, folds: &[usize]) -> Vec<Complex32> {
        let own = self.spectra.response(index, fix);
        let others = self.responses.iter().enumerate().filter(|(other, _)| *other != index);
        let crosses =
            others.map(|(other, it)| self.spectra.cross([other, index], [it, &own], folds));
        let add = |mut sums: Vec<Complex32>, cross: Vec<Complex32>| {
            sums.iter_mut().zip(cross).for_each(|(sum, term)| *sum += term);
            sums
        };
        crosses.reduce(add).unwrap_or_default()
    }

    /// About what the group's sum would gain with that fix on one track, in place of the planned one.
    fn gain_db(&self, index: usize, fix: TrackFixSettings, folds: &[usize]) -> f32 {
        let [new, old] = [fix, self.fixes[index]].map(|fix| {
            self.against_rest(index, fix, folds).iter().map(|it| f64::from(it.re)).sum::<f64>()
        });
        // The others are taken to add as much to the sum as this one does.
        let whole = self.spectra.own_powers(folds).iter().sum::<f64>()
            + old.max(0.0) * self.fixes.len() as f64;
        power_ratio_db(1.0 + 2.0 * (new - old) / whole)
    }

    fn simplify(&mut self, index: usize) {
        let unmoved = TrackFixSettings { delay_s: 0.0, ..self.fixes[index] };
        if f64::from(self.fixes[index].delay_s.abs()) < TOGETHER_S
            && self.gain_db(index, unmoved, BOTH_FOLDS) > -NEEDLESS_DB
        {
            self.set(index, unmoved);
        }
    }

    fn rotate(&mut self, index: usize) {
        let (plain, rate_hz) = (self.fixes[index], self.spectra.sample_rate_hz());
        let fitted = |folds: &[usize]| {
            let cross = self.against_rest(index, plain, folds);
            let more = best_rotation(self.spectra.freqs_hz().zip(cross), rate_hz);
            let (invert, delay_s) = (more.invert != plain.invert, more.delay_s + plain.delay_s);
            TrackFixSettings { invert, delay_s, ..more }
        };
        let earns = |fit, trial| self.gain_db(index, fitted(&[fit]), &[trial]) > ROTATION_GAIN_DB;
        if earns(0, 1) && earns(1, 0) {
            self.set(index, fitted(BOTH_FOLDS));
        }
    }

    fn choose_polarity(&mut self, index: usize) {
        let other = TrackFixSettings { invert: !self.fixes[index].invert, ..self.fixes[index] };
        if self.gain_db(index, other, BOTH_FOLDS) > WORTHWHILE_DB {
            self.set(index, other);
        }
    }
}
