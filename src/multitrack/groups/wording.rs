//! A grouping in a producer's words.

use super::{Grouping, Role};
use crate::fix::TrackFixSettings;
use crate::multitrack::pair::{lag_verdict, remaining_loss, worst_loss};

/// More tracks than this are counted and not named.
const MOST_NAMED: usize = 4;

/// Such as `Kick, Snare and Overheads`.
pub(crate) fn listed(names: &[&str]) -> String {
    match names {
        _ if names.len() > MOST_NAMED => {
            let named = MOST_NAMED - 1;
            format!("{} and {} more", names[..named].join(", "), names.len() - named)
        }
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => names.concat(),
    }
}

impl Grouping {
    /// `names` has one for each track of the song.
    pub(crate) fn group_text(&self, group: usize, names: &[&str]) -> String {
        let group = &self.groups[group];
        let who = listed(&group.members.iter().map(|&track| names[track]).collect::<Vec<_>>());
        if !group.has_advice {
            return match remaining_loss(&group.now) {
                Some(loss) => format!("{who} share sound, and need no move. In their sum, {loss}."),
                None => format!("{who} share sound, and add up well."),
            };
        }
        let flam = group.flam_s.map(|it| format!(", but are up to {:.0} ms apart", 1000.0 * it));
        let loss = worst_loss(&group.now, &group.after).map(|it| format!(" In their sum, {it}."));
        let gain = match group.after.gain_db - group.now.gain_db {
            gain_db @ 0.05.. => format!(" Lined up, they gain {gain_db:.1} dB."),
            _ => String::new(),
        };
        format!("{who} share sound{}.{}{gain}", flam.unwrap_or_default(), loss.unwrap_or_default())
    }

    /// What to do with one track, or why it is left as it is. `None` where there is nothing to say.
    pub(crate) fn track_text(&self, track: usize, names: &[&str]) -> Option<String> {
        let advice = &self.tracks[track];
        let fix = (advice.fix != TrackFixSettings::default()).then(|| {
            let mut words = format!("{}.", advice.fix);
            words[..1].make_ascii_uppercase();
            words
        });
        match advice.role {
            Role::Alone => None,
            Role::Member => fix,
            Role::Room => {
                let why = "A distant microphone or a reverb, so it keeps its distance.";
                Some(fix.map_or(why.to_owned(), |fix| format!("{fix} {why}")))
            }
            Role::Held => Some("Held still.".to_owned()),
            Role::Bus => Some("It holds other tracks' sound, as a bus or a mix does.".to_owned()),
            Role::TooLittleSound => Some("Too little sound to compare.".to_owned()),
            Role::Unfixable { against, lag } => Some(lag_verdict(names[against], lag).to_string()),
        }
    }
}
