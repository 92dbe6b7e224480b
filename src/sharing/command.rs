//! What one instance, or the command line, may ask of another.

use super::header::Header;
use crate::engine::{Id, Settings};
use crate::fix::{FixSettings, TrackFixSettings};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum Command {
    SetFix {
        step: u64,
        fix: TrackFixSettings,
    },
    SetStereoFix {
        step: u64,
        fix: FixSettings,
    },
    /// Only if that is the track's last step.
    Undo {
        step: u64,
    },
    Hold(bool),
    AllowRotation(bool),
    /// Plays this in place of the track's fix for a moment, and changes no setting.
    Audition {
        token: u64,
        fix: TrackFixSettings,
    },
    EndAudition,
}

impl Command {
    /// The settings that it carries. `None` if any is out of range: nothing is clamped, since a
    /// sender that is wrong about one value cannot be trusted with the others.
    pub(super) fn values(self) -> Option<Vec<(Id, f32)>> {
        let values = match self {
            Self::SetFix { fix, .. } | Self::Audition { fix, .. } => {
                Settings::values_for_track(fix).to_vec()
            }
            Self::SetStereoFix { fix, .. } => Settings::values_for(fix).collect(),
            Self::Hold(is_on) => vec![(Id::Hold, f32::from(is_on))],
            Self::AllowRotation(is_on) => vec![(Id::MayRotate, f32::from(is_on))],
            Self::Undo { .. } | Self::EndAudition => Vec::new(),
        };
        let checked = |(id, value): (Id, f32)| {
            // Rounding may have carried a value at the limit just past it.
            let allowed = id.spec().constrain(value);
            ((allowed - value).abs() <= id.spec().range().step()).then_some((id, allowed))
        };
        values.into_iter().map(checked).collect()
    }

    /// Whether a track with this header has done as it says.
    pub(super) fn is_met_by(self, header: &Header) -> bool {
        let values = self.values().unwrap_or_default();
        let wanted = Settings::default().with(&values);
        match self {
            Self::SetFix { .. } => header.fix == wanted.track_fix(),
            Self::SetStereoFix { .. } => header.stereo_fix == wanted.fix(),
            Self::Undo { step } => header.undo.is_none_or(|undo| undo.step != step),
            Self::Hold(is_on) => header.is_held == is_on,
            Self::AllowRotation(is_on) => header.may_rotate == is_on,
            Self::Audition { .. } => header.is_auditioning,
            Self::EndAudition => !header.is_auditioning,
        }
    }
}
