//! What a click or a flag asks of the tracks, and what came of it.

use super::command::Command;
use super::directory::now_us;
use super::peer::{Peer, find};
use crate::fix::{FixSettings, TrackFixSettings};

/// Tracks are named by their ids.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Action {
    /// All in one step of undo.
    SetFixes(Vec<(String, TrackFixSettings)>),
    SetStereoFix(String, FixSettings),
    /// Takes back the last of those two, on every track that it changed.
    Undo,
    HearBefore(bool),
    Hold(String, bool),
    /// On every track, so that any window gives the same advice.
    AllowRotation(bool),
}

/// The tracks that the last step changed, if it can be undone, each with what it had before.
pub(super) fn last_step(peers: &[Peer]) -> impl Iterator<Item = (&Peer, u64, TrackFixSettings)> {
    let last = peers.iter().filter_map(|peer| Some(peer.header.undo?.step)).max();
    peers.iter().filter_map(move |peer| {
        let undo = peer.header.undo.filter(|undo| Some(undo.step) == last)?;
        Some((peer, undo.step, undo.fix))
    })
}

impl Action {
    /// Nothing for [`Self::HearBefore`], which is not done once but kept up.
    pub(super) fn commands(&self, peers: &[Peer]) -> Vec<(Peer, Command)> {
        let to = |id: &str, command| Some((find(peers, id)?.clone(), command));
        let step = now_us();
        match self {
            Self::SetFixes(fixes) => fixes
                .iter()
                .filter_map(|&(ref id, fix)| to(id, Command::SetFix { step, fix }))
                .collect(),
            &Self::SetStereoFix(ref id, fix) => {
                Vec::from_iter(to(id, Command::SetStereoFix { step, fix }))
            }
            Self::Undo => last_step(peers)
                .map(|(peer, step, _)| (peer.clone(), Command::Undo { step }))
                .collect(),
            Self::HearBefore(_) => Vec::new(),
            Self::Hold(id, is_on) => Vec::from_iter(to(id, Command::Hold(*is_on))),
            Self::AllowRotation(is_on) => {
                peers.iter().map(|peer| (peer.clone(), Command::AllowRotation(*is_on))).collect()
            }
        }
    }
}

/// Whether the track that it was sent to has carried it out, going by a later look.
pub(super) fn is_done((peer, command): &(Peer, Command), later: &[Peer]) -> bool {
    find(later, &peer.header.id).is_some_and(|peer| command.is_met_by(&peer.header))
}

/// In a sentence, the tracks that have not.
pub(super) fn failures(sent: &[(Peer, Command)], later: &[Peer]) -> Option<String> {
    let failed = sent.iter().filter(|sent| !is_done(sent, later)).map(|(peer, _)| peer);
    names(failed).map(not_changed)
}

pub(super) fn not_changed(names: String) -> String {
    format!("Not changed: {names}. A track that is held, gone or frozen takes no request.")
}

/// In a sentence, the tracks whose fix is set but not yet heard in full.
pub(super) fn awaiting_host(peers: &[Peer]) -> Option<String> {
    let names = names(peers.iter().filter(|peer| peer.header.awaits_host))?;
    Some(format!(
        "The host has not yet made up for moving {names}. Play the song, or open a Stillscope window in it."
    ))
}

/// `None` for no tracks.
pub(super) fn names<'a>(peers: impl Iterator<Item = &'a Peer>) -> Option<String> {
    peers.map(|peer| peer.header.name()).reduce(|all, name| format!("{all}, {name}"))
}
