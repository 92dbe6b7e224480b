//! The track behind one of a bus's findings, and that track's fix.

use super::scene::Scene;
use super::theme;
use crate::findings::Episode;
use crate::multitrack::attribution::{listed, remedy};
use crate::sharing::{Action, Culprit, Overview, Row};
use egui::Color32;

/// A longer name is cut short on a button.
const BUTTON_CHARS: usize = 14;

/// Such as `Lead`, or `Lead (55%) and Pad (30%)`.
pub(super) fn culprit_names(overview: &Overview, culprits: &[Culprit]) -> String {
    let names: Vec<&str> = overview.rows.iter().map(|row| &*row.label.name).collect();
    listed(&culprits.iter().map(|it| (it.row, it.share)).collect::<Vec<_>>(), &names)
}

pub(super) struct Source<'a> {
    pub(super) names: String,
    /// The one with the greatest share.
    track: &'a Row,
    by_hand: &'static str,
}

/// A button that sets the track's stereo fix.
pub(super) struct Offer {
    pub(super) label: String,
    pub(super) help: String,
    pub(super) colour: Color32,
    pub(super) action: Action,
}

impl<'a> Source<'a> {
    /// `None` unless this is a bus, and some of its tracks cause that listed episode.
    pub(super) fn of(scene: &Scene<'a>, episode: &Episode) -> Option<Self> {
        let overview = scene.overview?;
        let culprits = overview.culprits(episode);
        let track = &overview.rows[culprits.first()?.row];
        Some(Self {
            names: culprit_names(overview, culprits),
            track,
            by_hand: remedy(episode.cause),
        })
    }

    pub(super) fn sentence(&self) -> String {
        format!("It comes from {}.", self.names)
    }

    /// Whether the track's fix is on, so that the finding may be from before it.
    pub(super) fn is_fixed(&self) -> bool {
        self.track.stereo_advice.is_none() && self.track.stereo_fix.is_on()
    }

    /// The sentence, and what to do.
    pub(super) fn advice(&self) -> String {
        let (sentence, name) = (self.sentence(), &self.track.label.name);
        match self.track.stereo_advice {
            Some(_) => format!("{sentence} Stillscope can fix {name}."),
            None if self.is_fixed() => {
                format!("{sentence} {name} has a fix on: play this again to check it.")
            }
            None => format!("{sentence} {}", self.by_hand),
        }
    }

    pub(super) fn offer(&self) -> Option<Offer> {
        let Row { id, label, stereo_advice, .. } = self.track;
        let name = &label.name;
        let (verb, colour, help) = match stereo_advice {
            Some(fix) => ("Fix", theme::BAD, format!("Sets the stereo fix on {name}: {fix}.")),
            None if self.is_fixed() => {
                ("Undo", theme::ACTIVE, format!("Takes the stereo fix off {name}."))
            }
            None => return None,
        };
        let short = match name.chars().count() > BUTTON_CHARS {
            true => name.chars().take(BUTTON_CHARS - 1).chain(['…']).collect(),
            false => name.clone(),
        };
        let action = Action::SetStereoFix(id.clone(), stereo_advice.unwrap_or_default());
        Some(Offer { label: format!("{verb} {short}"), help, colour, action })
    }
}
