//! The state saved with a DAW project. `docs/architecture.md` gives its format.
//!
//! The wrapper loads values unchecked, and some of them would later abort the host.

use crate::editor::{Names, View};
use crate::engine::{Id, Kind, Settings, SharedSong};
use nice_plug::plugin::{ParamValue, PluginState};
use std::collections::BTreeMap;

/// Raise this when a saved value changes its meaning, and migrate older states in [`validate`].
const FORMAT_VERSION: u32 = 1;
/// The keys of the timeline and of the accepted faults.
const SONG_KEYS: [&str; 2] = ["findings", "accepted"];

/// All that is saved beside the host's parameters.
pub(super) fn fields(
    settings: &Settings,
    view: &View,
    names: &Names,
    song: &SharedSong,
) -> BTreeMap<String, String> {
    let text = |id: Id| match id.spec().kind {
        Kind::Choice { ids, .. } => ids[settings.get(id) as usize].to_owned(),
        Kind::Toggle => settings.is_on(id).to_string(),
        Kind::Number(_) => settings.get(id).to_string(),
    };
    let local = Id::ALL.into_iter().filter(|id| !id.is_automatable());
    let others = [
        ("format", FORMAT_VERSION.to_string()),
        ("view", view.to_json()),
        ("track_name", names.own.clone()),
        ("reference_name", names.reference.clone()),
    ];
    local
        .map(|id| (id.spec().id, text(id)))
        .chain(others)
        .chain(SONG_KEYS.into_iter().zip(song.save()))
        .map(|(key, text)| (key.to_owned(), text))
        .collect()
}

/// The valid settings among the fields, and defaults for the rest.
pub(super) fn settings(fields: &BTreeMap<String, String>) -> Settings {
    let mut settings = Settings::default();
    for (id, text) in fields {
        settings.set(id, text).ok();
    }
    settings
}

pub(super) fn view(fields: &BTreeMap<String, String>) -> View {
    fields.get("view").map_or_else(View::default, |json| View::from_json(json))
}

pub(super) fn names(fields: &BTreeMap<String, String>) -> Names {
    let text = |key: &str| fields.get(key).cloned().unwrap_or_default();
    Names { own: text("track_name"), reference: text("reference_name") }
}

pub(super) fn load_song(fields: &BTreeMap<String, String>, song: &SharedSong) {
    song.load(SONG_KEYS.map(|key| fields.get(key).map_or("", String::as_str)));
}

/// The host's parameters, as they are saved.
pub(super) fn params(value: impl Fn(Id) -> f32) -> BTreeMap<String, ParamValue> {
    let entry = |id: Id| {
        let saved = match id.spec().kind {
            Kind::Toggle => ParamValue::Bool(value(id) > 0.0),
            Kind::Choice { ids, .. } => ParamValue::String(ids[value(id) as usize].to_owned()),
            Kind::Number(range) if range.is_stepped() => ParamValue::I32(value(id) as i32),
            Kind::Number(_) => ParamValue::F32(value(id)),
        };
        (id.spec().id.to_owned(), saved)
    };
    Id::ALL.into_iter().filter(|id| id.is_automatable()).map(entry).collect()
}

/// A parameter's saved value if that is valid, or else its default.
pub(super) fn param(params: &BTreeMap<String, ParamValue>, id: Id) -> f32 {
    let spec = id.spec();
    let value = match (spec.kind, params.get(spec.id)) {
        (Kind::Toggle, Some(&ParamValue::Bool(is_on))) => Some(f32::from(is_on)),
        (Kind::Choice { .. }, Some(ParamValue::String(id))) => spec.parse(id),
        (Kind::Number(_), Some(&ParamValue::F32(number))) => Some(number),
        (Kind::Number(_), Some(&ParamValue::I32(number))) => Some(number as f32),
        _ => None,
    };
    value.filter(|&value| spec.allows(value)).unwrap_or(spec.default)
}

/// Leaves exactly one valid value for each parameter.
pub(super) fn validate(state: &mut PluginState) {
    state.params = params(|id| param(&state.params, id));
}
