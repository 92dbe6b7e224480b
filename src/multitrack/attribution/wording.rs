//! A finding with what causes it, in a producer's words.

use super::blame::Blame;
use crate::findings::{Cause, Finding, Severity};

impl Blame {
    /// In place of the finding's own text. `names` has one for each track.
    pub(crate) fn text(&self, finding: &Finding, names: &[&str]) -> String {
        let source = match self {
            Self::Tracks(tracks) => format!("It comes from {}.", listed(tracks, names)),
            Self::Bus => {
                "No track has it, so it comes from the mix bus, the panning, or a sound that is in none of them."
                    .to_owned()
            }
            Self::Unknown => {
                return format!(
                    "{} No track is named, since the tracks do not add up to the mix there.",
                    finding.text
                );
            }
        };
        match finding.severity {
            Severity::Fault => format!("{} {source} {}", finding.summary, remedy(finding.cause)),
            Severity::Note => format!("{} {source}", finding.summary),
        }
    }
}

/// For a mix with no fault, beside the tracks that have one. `None` if there are none.
pub(crate) fn verdict_beside(faulty: &[&str]) -> Option<String> {
    let who = match faulty {
        [] => return None,
        [only] => format!("{only} has one by itself"),
        _ => format!("{} tracks have one by themselves", faulty.len()),
    };
    Some(format!("No fault shows in the mix, but {who}."))
}

/// Such as `Lead`, or `Lead (55%) and Pad (30%)`.
pub(crate) fn listed(tracks: &[(usize, f32)], names: &[&str]) -> String {
    let with_share =
        |&(track, share): &(usize, f32)| format!("{} ({:.0}%)", names[track], 100.0 * share);
    match tracks {
        [] => String::new(),
        [(only, _)] => names[*only].to_owned(),
        [others @ .., last] => {
            let others: Vec<_> = others.iter().map(with_share).collect();
            format!("{} and {}", others.join(", "), with_share(last))
        }
    }
}

/// What to do on the track that has it.
pub(crate) fn remedy(cause: Cause) -> &'static str {
    match cause {
        Cause::Inverted | Cause::InvertedPart => "Undo the polarity flip or widener there.",
        Cause::Delay | Cause::DelayedPart => "Turn off the widener there, or line up the channels.",
        Cause::DriftingDelay | Cause::Spaced => "Use one channel alone there.",
        Cause::Wide => "Reduce the width there.",
        Cause::OneSided => "Check the pan and the routing there.",
        Cause::MidSide => "Decode it there, or check the pan.",
    }
}
