//! The window's end of before and after: it keeps the tracks' auditions going.

use super::action::last_step;
use super::command::Command;
use super::directory::now_us;
use super::peer::{self, Peer, find};
use super::survey::Survey;
use crate::fix::TrackFixSettings;

/// Dropping it goes back to "after".
pub(super) struct Before(Vec<(Peer, Command)>);

/// What the last step replaced. With no step to undo, as in a reopened project, the groups unfixed.
pub(super) fn earlier_fixes<'a>(
    peers: &'a [Peer],
    survey: &Survey,
) -> Vec<(&'a Peer, TrackFixSettings)> {
    let differs = |(peer, fix): &(&Peer, TrackFixSettings)| peer.header.fix != *fix;
    let replaced: Vec<_> =
        last_step(peers).map(|(peer, _, fix)| (peer, fix)).filter(differs).collect();
    if !replaced.is_empty() {
        return replaced;
    }
    let grouped = peers.iter().filter(|peer| survey.track(&peer.header.id).group.is_some());
    grouped.map(|peer| (peer, TrackFixSettings::default())).filter(differs).collect()
}

impl Before {
    /// `None` if there is nothing else to hear.
    pub(super) fn begin(peers: &[Peer], survey: &Survey) -> Option<Self> {
        let (token, fixes) = (now_us(), earlier_fixes(peers, survey));
        let audition = |(peer, fix): (&Peer, _)| (peer.clone(), Command::Audition { token, fix });
        let commands: Vec<_> = fixes.into_iter().map(audition).collect();
        peer::send(&commands);
        (!commands.is_empty()).then(|| Self(commands))
    }

    /// `false` once any track has ended it, as at a stop or a bounce.
    pub(super) fn renew(&self, peers: &[Peer]) -> bool {
        let mut tracks = self.0.iter().filter_map(|(peer, _)| find(peers, &peer.header.id));
        let is_on = tracks.all(|peer| peer.header.is_auditioning);
        if is_on {
            peer::send(&self.0);
        }
        is_on
    }
}

impl Drop for Before {
    fn drop(&mut self) {
        self.0.iter_mut().for_each(|(_, command)| *command = Command::EndAudition);
        peer::send(&self.0);
    }
}
