//! From a group's best polarities and delays, which are only relative, to the fixes that are advised.
//!
//! One track stays, and the others come to it. As few are changed as can be.

use super::plan::{Plan, TOGETHER_S, WORTHWHILE_DB};
use super::search::{REACH_S, loudest};
use super::spectra::Spectra;
use super::{Group, Role};
use crate::fix::TrackFixSettings;

/// A track is delayed by no more than a microphone's distance. More pulls the kit off the beat.
const MOST_DELAY_S: f32 = 0.003;
/// Hits this far apart are a flam, and are brought together whatever that gains. It is beyond what
/// the search itself may leave.
const FLAM_S: f64 = 2.0 * REACH_S;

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
    let held =
        anchor.and_then(|it| Some((solved.iter().position(|&index| index == it)?, applied[it])));
    let planned = |relative: Vec<TrackFixSettings>| {
        let mut fixes = applied.clone();
        for (&index, fix) in solved.iter().zip(placed(&relative, held, spectra.sample_rate_hz())) {
            fixes[index] = if Some(index) == anchor { applied[index] } else { fix };
        }
        Plan::new(spectra, fixes, having(Role::Room).collect())
    };
    let mut plan = planned(loudest(spectra, &solved));
    if may_rotate && plan.rotate(&having(Role::Member).collect::<Vec<_>>()) {
        plan = planned(solved.iter().map(|&index| plan.fixes()[index]).collect());
    }
    for index in having(Role::Member) {
        plan.simplify(index);
    }
    for index in having(Role::Room) {
        plan.choose_polarity(index);
    }
    let fixes = plan.fixes().to_vec();
    let (now, after) = (spectra.heard_sum(), spectra.sum(&fixes));
    let late_s = |&index: &usize| spectra.lag_s(index) + f64::from(applied[index].delay_s);
    let apart_s = |a| solved.iter().map(move |b| late_s(a) - late_s(b));
    let apart_s = solved.iter().flat_map(apart_s).fold(0.0, f64::max);
    let flam_s = (apart_s > FLAM_S).then_some(apart_s as f32);
    let has_advice = after.gain_db > now.gain_db + WORTHWHILE_DB
        || flam_s.is_some()
        || (!may_rotate && having(Role::Member).any(|index| applied[index].rotates()));
    let members = seats.iter().map(|seat| seat.track).collect();
    match has_advice {
        true => (Group { members, now, after, flam_s, has_advice }, fixes),
        false => (Group { members, now, after: now, flam_s, has_advice }, applied),
    }
}

/// The same fixes against each other, with one track left as it is. That is the `held` one, which is
/// given as an index and its own fix.
fn placed(
    relative: &[TrackFixSettings],
    held: Option<(usize, TrackFixSettings)>,
    sample_rate_hz: f32,
) -> Vec<TrackFixSettings> {
    let (invert, delay_s) = match held {
        Some((at, own)) => (relative[at].invert != own.invert, relative[at].delay_s - own.delay_s),
        None => least_change(relative),
    };
    let fix = |fix: &TrackFixSettings| TrackFixSettings {
        invert: fix.invert != invert,
        // Whole samples keep every bit. Adding zero turns -0 into 0.
        delay_s: ((fix.delay_s - delay_s) * sample_rate_hz).round() / sample_rate_hz + 0.0,
        ..*fix
    };
    relative.iter().map(fix).collect()
}

/// The polarity that most have, and of the early tracks' delays the one that most have.
fn least_change(fixes: &[TrackFixSettings]) -> (bool, f32) {
    let delays_s = || fixes.iter().map(|fix| fix.delay_s);
    let earliest_s = delays_s().fold(f32::MIN, f32::max);
    let together = |at_s: f32| delays_s().filter(|it| (it - at_s).abs() < TOGETHER_S).count();
    let delay_s = (delays_s().filter(|delay_s| earliest_s - delay_s <= MOST_DELAY_S))
        .max_by(|&a, &b| together(a).cmp(&together(b)).then(a.total_cmp(&b)))
        .unwrap_or(0.0);
    let inverted = fixes.iter().filter(|fix| fix.invert).count();
    let invert = match (2 * inverted).cmp(&fixes.len()) {
        std::cmp::Ordering::Equal => fixes.iter().any(|it| it.delay_s == delay_s && it.invert),
        order => order.is_gt(),
    };
    (invert, delay_s)
}
