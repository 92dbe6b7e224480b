//! How the editor looks. It is saved with the project, but is nothing that a host automates.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

pub(crate) const MIN_SIZE: [f32; 2] = [420.0, 160.0];
pub(crate) const DEFAULT_SIZE: [f32; 2] = [1000.0, 640.0];
pub(super) const ZOOMS: [f32; 5] = [1.0, 1.25, 1.5, 1.75, 2.0];
pub(super) const GAINS_DB: std::ops::RangeInclusive<f32> = -12.0..=60.0;
/// No window is wider or higher than this many pixels, which every graphics card can draw.
const MAX_PIXELS: f32 = 8192.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Panel {
    Scope,
    Pitch,
    Field,
    Bands,
    History,
    Findings,
}

impl Panel {
    pub(super) const ALL: [Self; 6] =
        [Self::Scope, Self::Pitch, Self::Field, Self::Bands, Self::History, Self::Findings];
    pub(super) const NAMES: [&str; 6] =
        ["Scope", "Pitch", "Stereo field", "By band", "History", "Findings"];
}

/// The field names are the keys in saved state.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct View {
    /// Before zooming.
    pub(crate) size: [f32; 2],
    pub(crate) zoom: f32,
    /// In place of the panels.
    pub(crate) shows_tracks: bool,
    pub(super) expanded: Option<Panel>,
    /// Left, right, mono sum and side.
    pub(super) traces: [bool; 4],
    pub(super) lanes: bool,
    /// For a group's hits.
    pub(super) hit_lanes: bool,
    /// `None` is automatic.
    pub(super) gain_db: Option<f32>,
    pub(super) bands_show_gain: bool,
    /// In place of the map.
    pub(super) history_shows_correlation: bool,
    pub(super) middle_c_octave: i32,
}

impl Default for View {
    fn default() -> Self {
        Self {
            size: DEFAULT_SIZE,
            zoom: 1.0,
            shows_tracks: false,
            expanded: None,
            traces: [true, true, true, false],
            lanes: false,
            hit_lanes: false,
            gain_db: None,
            bands_show_gain: false,
            history_shows_correlation: false,
            middle_c_octave: 4,
        }
    }
}

impl View {
    pub(crate) fn to_json(self) -> String {
        serde_json::to_string(&self).unwrap_or_default()
    }

    /// Keeps each valid field; the others take their defaults.
    pub(crate) fn from_json(json: &str) -> Self {
        let saved: Map<String, Value> = serde_json::from_str(json).unwrap_or_default();
        saved
            .into_iter()
            .fold(Self::default(), |view, (key, value)| view.with(key, value).unwrap_or(view))
    }

    fn with(self, key: String, value: Value) -> Option<Self> {
        let mut fields = serde_json::to_value(self).ok()?;
        fields.as_object_mut()?.insert(key, value);
        serde_json::from_value(fields).ok().filter(Self::is_valid)
    }

    fn is_valid(&self) -> bool {
        // A host holds the window to the least size before zooming, so at 200% it can be half that.
        let fits = |axis: usize| {
            (0.5 * MIN_SIZE[axis]..=MAX_PIXELS / self.zoom).contains(&self.size[axis])
        };
        ZOOMS.contains(&self.zoom)
            && fits(0)
            && fits(1)
            && self.gain_db.is_none_or(|db| GAINS_DB.contains(&db))
            && (3..=4).contains(&self.middle_c_octave)
    }
}
