//! What the Tracks view asks for, and the data that it is given.

use super::action::Action;
use super::instance::Label;
use crate::findings::{Episode, Finding, Verdict};
use crate::fix::{FixSettings, TrackFixSettings};
use crate::multitrack::Hits;
use crate::multitrack::pair::{self, Advice, PairWaves, Sum};
use std::sync::Arc;

/// The track to compare with; by default none. A saved choice has only a name, as ids do not outlive
/// an instance.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Choice {
    pub(crate) id: Option<String>,
    pub(crate) name: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum TrackStatus {
    Heard,
    /// It has not played enough to be grouped.
    Unheard,
    Bypassed,
    /// At another sample rate or tempo.
    Elsewhere,
}

/// A track behind a finding of a bus.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Culprit {
    pub(crate) row: usize,
    /// Of what mono loses there, from 0 to 1.
    pub(crate) share: f32,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RowFinding {
    pub(crate) finding: Finding,
    /// The most first. Only a bus has any.
    pub(crate) culprits: Vec<Culprit>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Row {
    pub(crate) id: String,
    pub(crate) label: Label,
    pub(crate) is_own: bool,
    pub(crate) status: TrackStatus,
    pub(crate) verdict: Verdict,
    pub(crate) mono_gain_db: Option<f32>,
    /// Worst first.
    pub(crate) findings: Vec<RowFinding>,
    /// Whether it holds other tracks' sound, as a master does too.
    pub(crate) is_bus: bool,
    /// Why it is left as it is, where that needs saying.
    pub(crate) note: Option<String>,
    pub(crate) group: Option<usize>,
    pub(crate) fix: TrackFixSettings,
    /// In place of that.
    pub(crate) advised: Option<TrackFixSettings>,
    pub(crate) is_held: bool,
    pub(crate) stereo_fix: FixSettings,
    /// In place of that.
    pub(crate) stereo_advice: Option<FixSettings>,
}

/// Tracks that share sound.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct GroupRow {
    pub(crate) rows: Vec<usize>,
    pub(crate) text: String,
    pub(crate) now: Sum,
    /// With the advice followed.
    pub(crate) after: Sum,
    pub(crate) has_advice: bool,
    /// In the order of the rows.
    pub(crate) hits: Option<Arc<Hits>>,
}

/// One track against another.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PairResult {
    /// The row that the advice is for: this instance's, or on a bus the chosen one.
    pub(crate) track: usize,
    /// The chosen row, or on a bus another of that one's group.
    pub(crate) reference: usize,
    pub(crate) advice: Advice,
    pub(crate) verdict: pair::Verdict,
    /// The fix that was on the track for all of this.
    pub(crate) applied: TrackFixSettings,
    pub(crate) now: Sum,
    /// With the advised fix.
    pub(crate) after: Option<Sum>,
    pub(crate) waves: Option<PairWaves>,
}

/// All that the Tracks view shows.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Overview {
    /// Why there can be no tracks.
    pub(crate) trouble: Option<String>,
    /// What has gone wrong with some of them.
    pub(crate) notice: Option<String>,
    /// Every track, this one too, worst first.
    pub(crate) rows: Vec<Row>,
    pub(crate) groups: Vec<GroupRow>,
    /// A row, and the comparison with it if it can be compared.
    pub(crate) chosen: Option<(usize, Option<PairResult>)>,
    /// Whether the groups are being worked out for the first time.
    pub(crate) is_grouping: bool,
    pub(crate) is_playing: bool,
    pub(crate) may_rotate: bool,
    pub(crate) can_undo: bool,
    pub(crate) can_hear_before: bool,
    pub(crate) is_before: bool,
}

/// The chosen track, and the comparison with it if there can be one.
type Chosen<'a> = Option<(&'a Row, Option<&'a PairResult>)>;

impl Overview {
    pub(crate) fn chosen(&self) -> Chosen<'_> {
        let (index, found) = self.chosen.as_ref()?;
        Some((self.rows.get(*index)?, found.as_ref()))
    }

    /// What follows the advice for one group, or for all. `None` if there is no advice.
    pub(crate) fn alignment(&self, group: Option<usize>) -> Option<Action> {
        let rows = self.rows.iter().filter(|row| group.is_none() || row.group == group);
        let fixes: Vec<_> = rows.filter_map(|row| Some((row.id.clone(), row.advised?))).collect();
        (!fixes.is_empty()).then_some(Action::SetFixes(fixes))
    }

    /// The tracks behind one of this instance's own episodes.
    pub(crate) fn culprits(&self, episode: &Episode) -> &[Culprit] {
        let listed = self.rows.iter().filter(|row| row.is_own).flat_map(|row| &row.findings);
        let wanted = Finding::new(episode, None);
        let same = listed.into_iter().find(|listed| listed.finding.is_same_as(&wanted));
        same.map_or(&[], |same| &same.culprits)
    }
}
