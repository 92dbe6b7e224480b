//! The state saved with a DAW project. `docs/architecture.md` gives its format.
//!
//! The wrapper loads values unchecked, and some of them would later abort the host.

use crate::editor::View;
use crate::engine::{Id, Kind};
use nice_plug::plugin::{ParamValue, PluginState};
use std::collections::BTreeMap;

/// Raise this when a saved value changes its meaning, and migrate older states in [`validate`].
const FORMAT_VERSION: u32 = 1;

pub(super) fn fields(view: &View) -> BTreeMap<String, String> {
    BTreeMap::from([
        ("format".to_owned(), FORMAT_VERSION.to_string()),
        ("view".to_owned(), view.to_json()),
    ])
}

pub(super) fn view(fields: &BTreeMap<String, String>) -> View {
    fields.get("view").map_or_else(View::default, |json| View::from_json(json))
}

/// Leaves exactly one valid value for each parameter: the saved one, or else the default.
pub(super) fn validate(state: &mut PluginState) {
    let saved = std::mem::take(&mut state.params);
    for spec in Id::ALL.map(Id::spec) {
        let value = match (spec.kind, saved.get(spec.id)) {
            (Kind::Toggle, Some(&ParamValue::Bool(is_on))) => Some(f32::from(is_on)),
            (Kind::Choice { .. }, Some(ParamValue::String(id))) => spec.parse(id),
            (Kind::Number(_), Some(&ParamValue::F32(number))) => Some(number),
            (Kind::Number(_), Some(&ParamValue::I32(number))) => Some(number as f32),
            _ => None,
        };
        let value = value.filter(|&value| spec.allows(value)).unwrap_or(spec.default);
        let value = match spec.kind {
            Kind::Toggle => ParamValue::Bool(value > 0.0),
            Kind::Choice { ids, .. } => ParamValue::String(ids[value as usize].to_owned()),
            Kind::Number(range) if range.is_stepped() => ParamValue::I32(value as i32),
            Kind::Number(_) => ParamValue::F32(value),
        };
        state.params.insert(spec.id.to_owned(), value);
    }
}
