//! From a group's best polarities and delays, which are only relative, to the fixes that are advised.
//!
//! One track stays, and the others come to it. As few are changed as can be.

use super::plan::{Plan, TOGETHER_S, WORTHWHILE_DB};
use super::search::{REACH_S, Setting, loudest};
use super::spectra::Spectra;
use super::{Group, Role};
use crate::fix::TrackFixSettings;

/// A track is delayed by no more than a microphone's distance. More pulls the kit off the beat.
const MOST_DELAY_S: f64 = 0.003;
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
    let anchor = anchor.and_then(|anchor| solved.iter().position(|&index| index == anchor));
    let mut fixes = applied.clone();
    for (&index, fix) in solved.iter().zip(placed(spectra, &solved, anchor, &applied)) {
        if seats[index].role == Role::Member {
            fixes[index] = fix;
        }
    }
    let mut plan = Plan::new(spectra, fixes);
    for index in having(Role::Member) {
        plan.simplify(index);
    }
    if may_rotate {
        plan.rotate(&having(Role::Member).collect::<Vec<_>>());
    }
    for index in having(Role::Room) {
        plan.choose_polarity(index);
    }
    let fixes = plan.finish();
    let (now, after) = (spectra.heard_sum(), spectra.sum(&fixes));
    let late_s = |&index: &usize| spectra.lag_s(index) + f64::from(applied[index].delay_s);
    let is_flam = |a| solved.iter().any(|b| late_s(a) - late_s(b) > FLAM_S);
    let has_advice = after.gain_db > now.gain_db + WORTHWHILE_DB
        || solved.iter().any(is_flam)
        || (!may_rotate && having(Role::Member).any(|index| applied[index].rotates()));
    let members = seats.iter().map(|seat| seat.track).collect();
    match has_advice {
        true => (Group { members, now, after, has_advice }, fixes),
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
