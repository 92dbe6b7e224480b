//! Where the settings live, made from the engine's table of them.
//!
//! The automatable ones are host parameters. The others are plain values saved with the state, not
//! parameters flagged as non-automatable, because Ardour drops every edit to those.

use super::state;
use crate::editor::{Names, View};
use crate::engine::{Id, Kind, Settings, SharedSong, WithSetting};
use crate::sharing::Label;
use nice_plug::params::InternalParamMut;
use nice_plug::prelude::*;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The exponent that makes a host's slider roughly logarithmic. Saved automation is normalised with
/// it, so it must never change.
const LOG_RANGE_SKEW: f32 = 0.25;

/// A host parameter of any type, seen as the number that [`Settings`] holds.
pub(super) trait Parameter: Send + Sync {
    fn pointer(&self) -> ParamPtr;
    fn value(&self) -> f32;
    /// The value that a host means by a number from 0 to 1.
    fn plain(&self, normalized: f32) -> f32;
    /// Its own value as such a number, without any modulation.
    fn normalized(&self) -> f32;
    /// Sets it without telling the host.
    fn store(&self, value: f32);
    fn begin(&self, setter: &ParamSetter);
    fn set(&self, setter: &ParamSetter, value: f32);
    fn end(&self, setter: &ParamSetter);
}

/// The plain value of a host parameter.
trait Plain {
    fn to_number(self) -> f32;
    fn from_number(number: f32) -> Self;
}

impl Plain for f32 {
    fn to_number(self) -> f32 {
        self
    }

    fn from_number(number: f32) -> Self {
        number
    }
}

impl Plain for i32 {
    fn to_number(self) -> f32 {
        self as f32
    }

    fn from_number(number: f32) -> Self {
        number.round() as i32
    }
}

impl Plain for bool {
    fn to_number(self) -> f32 {
        f32::from(self)
    }

    fn from_number(number: f32) -> Self {
        number > 0.5
    }
}

/// A variant of the setting at `SETTING` in [`Id::ALL`]. As an enum, it is saved by its id.
#[derive(PartialEq)]
struct Variant<const SETTING: usize>(usize);

impl<const SETTING: usize> Variant<SETTING> {
    fn names() -> [&'static [&'static str]; 2] {
        match Id::ALL[SETTING].spec().kind {
            Kind::Choice { ids, labels } => [ids, labels],
            _ => [&[], &[]],
        }
    }
}

impl<const SETTING: usize> Enum for Variant<SETTING> {
    fn variants() -> &'static [&'static str] {
        Self::names()[1]
    }

    fn ids() -> Option<&'static [&'static str]> {
        Some(Self::names()[0])
    }

    fn to_index(self) -> usize {
        self.0
    }

    fn from_index(index: usize) -> Self {
        Self(index)
    }
}

impl<const SETTING: usize> Plain for Variant<SETTING> {
    fn to_number(self) -> f32 {
        self.0 as f32
    }

    fn from_number(number: f32) -> Self {
        Self(number as usize)
    }
}

impl<P: InternalParamMut<Plain: Plain> + Send + Sync> Parameter for P {
    fn pointer(&self) -> ParamPtr {
        self.as_ptr()
    }

    fn value(&self) -> f32 {
        self.modulated_plain_value().to_number()
    }

    fn plain(&self, normalized: f32) -> f32 {
        self.preview_plain(normalized).to_number()
    }

    fn normalized(&self) -> f32 {
        self.unmodulated_normalized_value()
    }

    #[allow(unsafe_code, reason = "the framework keeps this setter for host wrappers")]
    fn store(&self, value: f32) {
        // SAFETY: it only stores atomics. No parameter has a smoother or a callback.
        unsafe { self._internal_set_plain_value(Plain::from_number(value)) };
    }

    fn begin(&self, setter: &ParamSetter) {
        setter.begin_set_parameter(self);
    }

    fn set(&self, setter: &ParamSetter, value: f32) {
        setter.set_parameter(self, Plain::from_number(value));
    }

    fn end(&self, setter: &ParamSetter) {
        setter.end_set_parameter(self);
    }
}

struct NewChoice;

impl WithSetting for NewChoice {
    type Output = Box<dyn Parameter>;

    fn call<const INDEX: usize>() -> Self::Output {
        let id = Id::ALL[INDEX];
        Box::new(EnumParam::new(id.spec().name, Variant::<INDEX>::from_number(id.spec().default)))
    }
}

fn new_parameter(id: Id) -> Box<dyn Parameter> {
    let spec = id.spec();
    match spec.kind {
        Kind::Toggle => {
            let param = BoolParam::new(spec.name, spec.default > 0.0);
            Box::new(if id == Id::Bypass { param.make_bypass() } else { param })
        }
        Kind::Choice { .. } => id.dispatch::<NewChoice>(),
        Kind::Number(range) if range.is_stepped() => {
            let range = IntRange::Linear { min: range.min as i32, max: range.max as i32 };
            let param = IntParam::new(spec.name, spec.default as i32, range)
                .with_value_to_string(Arc::new(|value| spec.format(value as f32)))
                .with_string_to_value(Arc::new(|text| spec.parse(text).map(i32::from_number)));
            Box::new(param)
        }
        Kind::Number(range) => {
            let (min, max) = (range.min, range.max);
            let host_range = match range.is_logarithmic() {
                true => FloatRange::Skewed { min, max, factor: LOG_RANGE_SKEW },
                false => FloatRange::Linear { min, max },
            };
            let param = FloatParam::new(spec.name, spec.default, host_range)
                .with_step_size(range.step())
                .with_value_to_string(Arc::new(|value| spec.format(value)))
                .with_string_to_value(Arc::new(|text| spec.parse(text)));
            Box::new(param)
        }
    }
}

pub(super) enum Slot {
    Hosted(Box<dyn Parameter>),
    Local(AtomicF32),
}

pub(super) struct Parameters {
    slots: [Slot; Id::COUNT],
    /// These three are never locked on the audio thread.
    view: Mutex<View>,
    names: Mutex<Names>,
    /// As the host gives it, and not saved.
    track: Mutex<Label>,
    song: Arc<SharedSong>,
    loads: AtomicU32,
}

impl Parameters {
    pub(super) fn new(song: Arc<SharedSong>) -> Self {
        let slot = |id: Id| match id.is_automatable() {
            true => Slot::Hosted(new_parameter(id)),
            false => Slot::Local(AtomicF32::new(id.spec().default)),
        };
        Self {
            slots: Id::ALL.map(slot),
            view: Mutex::default(),
            names: Mutex::default(),
            track: Mutex::default(),
            song,
            loads: AtomicU32::new(0),
        }
    }

    pub(super) fn slot(&self, id: Id) -> &Slot {
        &self.slots[id as usize]
    }

    /// `None` for a setting that is no host parameter.
    pub(super) fn parameter(&self, id: Id) -> Option<&dyn Parameter> {
        match self.slot(id) {
            Slot::Hosted(parameter) => Some(&**parameter),
            Slot::Local(_) => None,
        }
    }

    /// In the order in which a host lists them.
    pub(super) fn hosted(&self) -> impl Iterator<Item = (Id, &dyn Parameter)> {
        Id::ALL.into_iter().filter_map(|id| Some((id, self.parameter(id)?)))
    }

    /// As the framework saves it.
    #[cfg(target_os = "linux")]
    pub(super) fn save(&self) -> PluginState {
        let (version, fields) = (env!("CARGO_PKG_VERSION").to_owned(), self.serialize_fields());
        PluginState { version, params: state::params(|id| self.value(id)), fields }
    }

    /// As the framework loads it.
    pub(super) fn load(&self, mut state: PluginState) {
        state::validate(&mut state);
        self.hosted().for_each(|(id, parameter)| parameter.store(state::param(&state.params, id)));
        self.deserialize_fields(&state.fields);
    }

    /// Only a host's parameters can go on a controller's page.
    pub(super) fn add_to(&self, page: &mut impl RemoteControlsPage, id: Id) {
        let Some(parameter) = self.parameter(id) else { return };
        // SAFETY: each points into a box that `self` owns and never replaces.
        #[allow(unsafe_code, reason = "the host interface hands parameters over as raw pointers")]
        match parameter.pointer() {
            ParamPtr::FloatParam(param) => page.add_param(unsafe { &*param }),
            ParamPtr::IntParam(param) => page.add_param(unsafe { &*param }),
            ParamPtr::BoolParam(param) => page.add_param(unsafe { &*param }),
            ParamPtr::EnumParam(param) => page.add_param(unsafe { &*param }),
        }
    }

    pub(super) fn value(&self, id: Id) -> f32 {
        match self.slot(id) {
            Slot::Hosted(parameter) => parameter.value(),
            Slot::Local(value) => value.load(Relaxed),
        }
    }

    pub(super) fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        for id in Id::ALL {
            settings.put(id, self.value(id));
        }
        settings
    }

    pub(super) fn view(&self) -> MutexGuard<'_, View> {
        self.view.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn names(&self) -> MutexGuard<'_, Names> {
        self.names.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn track(&self) -> MutexGuard<'_, Label> {
        self.track.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn song(&self) -> &SharedSong {
        &self.song
    }

    /// How many times a state has been loaded.
    pub(super) fn loads(&self) -> u32 {
        self.loads.load(Relaxed)
    }
}

// SAFETY: the pointers must stay valid for as long as this object lives. Each points into a box
// that it owns and never replaces.
#[allow(unsafe_code, reason = "the host interface hands parameters over as raw pointers")]
unsafe impl Params for Parameters {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let entry = |(id, parameter): (Id, &dyn Parameter)| {
            (id.spec().id.to_owned(), parameter.pointer(), id.spec().group.name().to_owned())
        };
        self.hosted().map(entry).collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        state::fields(&self.settings(), &self.view(), &self.names(), &self.song)
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        // Counted first, so that a loaded Listen is paused before it can be heard.
        self.loads.fetch_add(1, Relaxed);
        let settings = state::settings(fields);
        for id in Id::ALL {
            if let Slot::Local(value) = self.slot(id) {
                value.store(settings.get(id), Relaxed);
            }
        }
        *self.view() = state::view(fields);
        *self.names() = state::names(fields);
        state::load_song(fields, &self.song);
    }
}
