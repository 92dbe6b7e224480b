//! One step of an open view: it looks at the tracks, does what was clicked, and says what is so.

use super::action::{self, Action};
use super::before::{self, Before};
use super::comparer::Comparer;
use super::member::Member;
use super::overview::{Choice, Overview, PairResult, Row, TrackStatus};
use super::peer::{self, Peer, find};
use super::rows;
use super::survey::Survey;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The song plays while some track has recorded this lately. Hosts that render ahead do so in bursts.
const PLAYING: Duration = Duration::from_millis(1_500);
/// A host that takes longer than this over a new latency is said to be late with it.
const HOST_DELAY: Duration = Duration::from_secs(2);

pub(super) struct Observer {
    member: Arc<Member>,
    /// At the last look, with why any were missing.
    peers: Vec<Peer>,
    missing: Option<String>,
    recorded_at: Option<Instant>,
    /// Since when some track has waited for its host.
    awaited_at: Option<Instant>,
    /// Of the last action.
    failures: Option<String>,
    before: Option<Before>,
    comparer: Comparer,
}

impl Observer {
    pub(super) fn new(member: Arc<Member>) -> Self {
        let (peers, missing, recorded_at, awaited_at, failures, before, comparer) =
            Default::default();
        Self { member, peers, missing, recorded_at, awaited_at, failures, before, comparer }
    }

    /// Gives the tracks that could be in this one's song.
    fn look(&mut self) -> Vec<Peer> {
        let (peers, missing) = self.member.peers(&self.peers);
        let own = find(&peers, self.member.id()).map(|own| &own.header);
        let is_here = |peer: &&Peer| own.is_some_and(|own| own.shares_timeline(&peer.header));
        let here: Vec<Peer> = peers.iter().filter(is_here).cloned().collect();
        let has_recorded = |Peer { header, .. }: &Peer| {
            find(&self.peers, &header.id).is_some_and(|old| old.header.written != header.written)
        };
        if here.iter().any(has_recorded) {
            self.recorded_at = Some(Instant::now());
        }
        (self.peers, self.missing) = (peers, missing);
        here
    }

    fn is_playing(&self) -> bool {
        self.recorded_at.is_some_and(|at| at.elapsed() < PLAYING)
    }

    pub(super) fn step(&mut self, choice: &Choice, actions: &[Action]) -> Overview {
        if !self.member.is_sharing() {
            self.before = None;
            let trouble = "Sharing is off. Turn it on in Settings, under Tracks.".to_owned();
            return Overview { trouble: Some(trouble), ..Overview::default() };
        }
        let mut here = self.look();
        for action in actions {
            self.before = None;
            if *action == Action::HearBefore(true) {
                let survey = self.member.survey(&here, self.is_playing()).unwrap_or_default();
                self.before = Before::begin(&here, &survey);
            }
            let commands = action.commands(&here);
            peer::send(&commands);
            here = self.look();
            self.failures = action::failures(&commands, &here);
        }
        let is_playing = self.is_playing();
        self.before.take_if(|before| !is_playing || !before.renew(&here));

        let survey = self.member.survey(&here, is_playing);
        let (is_grouping, survey) = (survey.is_none(), survey.unwrap_or_default());
        let own = find(&here, self.member.id()).map(|own| &own.header);
        rows::sort_worst_first(&mut self.peers, own, &survey);
        let (rows, groups) = rows::list(&self.peers, own, &survey);
        Overview {
            trouble: None,
            notice: self.notice(&here, &survey),
            chosen: chosen_row(&rows, choice).map(|row| (row, self.compare(&rows, row))),
            rows,
            groups,
            is_grouping,
            is_playing,
            may_rotate: here.iter().all(|peer| peer.header.may_rotate),
            can_undo: action::last_step(&here).next().is_some(),
            can_hear_before: is_playing && !before::earlier_fixes(&here, &survey).is_empty(),
            is_before: self.before.is_some(),
        }
    }

    fn notice(&mut self, here: &[Peer], survey: &Survey) -> Option<String> {
        let awaiting = action::awaiting_host(here);
        self.awaited_at = awaiting.as_ref().map(|_| self.awaited_at.unwrap_or_else(Instant::now));
        let awaiting =
            awaiting.filter(|_| self.awaited_at.is_some_and(|at| at.elapsed() > HOST_DELAY));
        self.failures.clone().or(awaiting).or(survey.notice.clone()).or(self.missing.clone())
    }

    /// A bus holds its tracks' sound, so it is compared with none. Its window serves the chosen track.
    fn compare(&mut self, rows: &[Row], chosen: usize) -> Option<PairResult> {
        let own = rows.iter().position(|row| row.is_own)?;
        let pair = match rows[own].is_bus {
            false => [own, chosen],
            true => {
                let group = Some(rows[chosen].group?);
                let partners =
                    (0..rows.len()).filter(|&row| row != chosen && rows[row].group == group);
                // One that the advice leaves in place, and the same one from step to step.
                let is_moved = |row: &Row| row.advised.unwrap_or(row.fix) != Default::default();
                [chosen, partners.min_by_key(|&row| (is_moved(&rows[row]), &rows[row].id))?]
            }
        };
        let can_compare = |row: usize| {
            let has_audio = !self.peers[row].header.passages.is_empty();
            has_audio && rows[row].status <= TrackStatus::Unheard && !rows[row].is_bus
        };
        (pair[0] != pair[1] && pair.into_iter().all(can_compare))
            .then(|| self.comparer.step(pair.map(|row| &self.peers[row]), pair))
    }
}

fn chosen_row(rows: &[Row], choice: &Choice) -> Option<usize> {
    let is_named = |row: &Row| {
        row.label.name == choice.name && !row.is_own && row.status != TrackStatus::Elsewhere
    };
    let by_id = rows.iter().position(|row| Some(&row.id) == choice.id.as_ref());
    by_id.or_else(|| rows.iter().position(is_named))
}
