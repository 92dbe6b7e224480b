//! A small CLAP host around the plugin that Cargo has just built.
#![allow(dead_code, reason = "the tests and the benchmarks each use their own part")]

mod calls;
mod handlers;

#[allow(unused_imports, reason = "the benchmarks do not look at the plugin's calls")]
pub use calls::{CHANGES, Calls};
pub use handlers::Host;

use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_extensions::state::PluginState;
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::events::EventFlags;
use clack_host::events::event_types::{ParamValueEvent, TransportEvent, TransportFlags};
use clack_host::events::spaces::CoreEventSpace;
use clack_host::prelude::*;
use clack_host::utils::{BeatTime, SecondsTime};
use handlers::MainThread;
use serde_json::Value;
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::ffi::CString;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

pub const MAX_BLOCK: usize = 16_384;

/// Where this process's instances share, so that they never meet a running DAW.
pub fn share_folder() -> PathBuf {
    // A static is never dropped, so it is left where `cargo clean` finds it.
    static PARENT: OnceLock<tempfile::TempDir> = OnceLock::new();
    let parent = PARENT.get_or_init(|| tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap());
    parent.path().join("share")
}

/// The plugin that Cargo puts beside the tests, unless `STILLSCOPE_LIBRARY` names another build.
pub fn library_path() -> PathBuf {
    let name = format!("{DLL_PREFIX}stillscope{DLL_SUFFIX}");
    let built = || std::env::current_exe().unwrap().with_file_name(name);
    std::env::var_os("STILLSCOPE_LIBRARY").map_or_else(built, PathBuf::from)
}

#[allow(unsafe_code, reason = "a host runs the code of the library that it loads")]
pub fn entry() -> &'static PluginEntry {
    static ENTRY: OnceLock<PluginEntry> = OnceLock::new();
    ENTRY.get_or_init(|| {
        // SAFETY: the environment is a plugin's only channel from its host's process. Until this
        // returns no plugin is loaded, so only std reads the environment, and that takes a lock.
        unsafe { std::env::set_var("STILLSCOPE_SHARE_DIR", share_folder()) };
        // SAFETY: the library is this package's own CLAP plugin.
        unsafe { PluginEntry::load(library_path()) }.unwrap()
    })
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Midi {
    On { channel: i16, key: i16 },
    Off { channel: i16, key: i16 },
    Raw([u8; 3]),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gesture {
    Begin,
    Value(Option<ClapId>, f64),
    End,
}

fn gestures(sent: &EventBuffer) -> impl Iterator<Item = Gesture> {
    sent.iter().filter_map(|event| match event.as_core_event()? {
        CoreEventSpace::ParamGestureBegin(_) => Some(Gesture::Begin),
        CoreEventSpace::ParamValue(it) => Some(Gesture::Value(it.param_id(), it.value())),
        CoreEventSpace::ParamGestureEnd(_) => Some(Gesture::End),
        _ => None,
    })
}

pub struct Parameter {
    pub id: ClapId,
    pub name: String,
    pub max: f64,
    pub flags: ParamInfoFlags,
}

pub struct Plugin {
    processor: Option<StartedPluginAudioProcessor<Host>>,
    pub instance: PluginInstance<Host>,
    outputs: usize,
    changes: EventBuffer,
    pub transport: Option<TransportEvent>,
    /// With the position of each event.
    pub midi: Vec<(usize, Midi)>,
    /// The parameter events that the plugin has sent.
    pub gestures: Vec<Gesture>,
    position: usize,
    /// How long the plugin took over the last block.
    pub last_took: Duration,
}

pub fn transport(is_playing: bool, tempo: f64, beats: f64) -> TransportEvent {
    let mut flags = TransportFlags::HAS_TEMPO
        | TransportFlags::HAS_BEATS_TIMELINE
        | TransportFlags::HAS_TIME_SIGNATURE;
    flags.set(TransportFlags::IS_PLAYING, is_playing);
    let (no_beats, no_seconds) = (BeatTime::from_int(0), SecondsTime::from_int(0));
    TransportEvent {
        header: EventHeader::new_core(0, EventFlags::empty()),
        flags,
        song_pos_beats: BeatTime::from_float(beats),
        song_pos_seconds: no_seconds,
        tempo,
        tempo_inc: 0.0,
        loop_start_beats: no_beats,
        loop_end_beats: no_beats,
        loop_start_seconds: no_seconds,
        loop_end_seconds: no_seconds,
        bar_start: no_beats,
        bar_number: 0,
        time_signature_numerator: 4,
        time_signature_denominator: 4,
    }
}

impl Plugin {
    pub fn inactive() -> Self {
        Self::in_host(Host::default())
    }

    pub fn in_host(host: Host) -> Self {
        let info = HostInfo::new("Stillscope tests", "Stillscope", "", "1").unwrap();
        Self {
            processor: None,
            instance: PluginInstance::new(
                |_| host,
                |host| MainThread(host),
                entry(),
                c"stillscope.stillscope",
                &info,
            )
            .unwrap(),
            outputs: 2,
            changes: EventBuffer::new(),
            transport: None,
            midi: Vec::new(),
            gestures: Vec::new(),
            position: 0,
            last_took: Duration::ZERO,
        }
    }

    /// In stereo.
    pub fn new(rate_hz: f64) -> Self {
        let mut plugin = Self::inactive();
        plugin.activate(rate_hz);
        plugin
    }

    pub fn host(&self) -> &Host {
        self.instance.access_shared_handler(|host| host)
    }

    pub fn extension<
        E: clack_host::extensions::Extension<
                ExtensionSide = clack_host::extensions::PluginExtensionSide,
            >,
    >(
        &self,
    ) -> E {
        self.instance.plugin_shared_handle().get_extension().unwrap()
    }

    pub fn select_layout(&mut self, inputs: u32, outputs: u32) {
        self.deactivate();
        let configs: PluginAudioPortsConfig = self.extension();
        let handle = self.instance.plugin_handle();
        let matching = (0..configs.count(&handle)).find_map(|index| {
            let mut buffer = AudioPortsConfigBuffer::new();
            let config = configs.get(&handle, index, &mut buffer)?;
            ((config.main_input?.channel_count, config.main_output?.channel_count)
                == (inputs, outputs))
                .then_some(config.id)
        });
        configs.select(&handle, matching.unwrap()).unwrap();
        self.outputs = outputs as usize;
    }

    pub fn activate(&mut self, rate_hz: f64) {
        self.processor = self.activate_for_thread(rate_hz).start_processing().ok();
    }

    /// Leaves the processing to the caller.
    pub fn activate_for_thread(&mut self, sample_rate: f64) -> StoppedPluginAudioProcessor<Host> {
        self.deactivate();
        let config = PluginAudioConfiguration {
            sample_rate,
            min_frames_count: 1,
            max_frames_count: MAX_BLOCK as u32,
        };
        self.host().is_activating.store(true, Relaxed);
        let processor = self.instance.activate(|_, _| (), config).unwrap();
        self.host().is_activating.store(false, Relaxed);
        processor
    }

    pub fn deactivate(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.stop_processing());
        }
    }

    pub fn latency(&mut self) -> u32 {
        self.extension::<PluginLatency>().get(&self.instance.plugin_handle())
    }

    pub fn tail(&mut self) -> TailLength {
        self.extension::<PluginTail>().get(&self.processor.as_mut().unwrap().plugin_handle())
    }

    pub fn reset(&mut self) {
        self.processor.as_mut().unwrap().reset();
    }

    pub fn parameters(&mut self) -> Vec<Parameter> {
        let params: PluginParams = self.extension();
        let handle = self.instance.plugin_handle();
        let parameter = |index| {
            let mut buffer = ParamInfoBuffer::new();
            let info = params.get_info(&handle, index, &mut buffer).unwrap();
            Parameter {
                id: info.id,
                name: String::from_utf8_lossy(info.name).into_owned(),
                max: info.max_value,
                flags: info.flags,
            }
        };
        (0..params.count(&handle)).map(parameter).collect()
    }

    /// Takes effect with the next block.
    pub fn automate(&mut self, id: ClapId, value: f64) {
        self.changes.push(&ParamValueEvent::new(0, id, Pckn::match_all(), value));
    }

    /// Sets the parameter with this name as if the text had been typed into the host.
    pub fn set(&mut self, name: &str, text: &str) {
        let id = self.parameters().into_iter().find(|parameter| parameter.name == name).unwrap().id;
        let params: PluginParams = self.extension();
        let value =
            params.text_to_value(&self.instance.plugin_handle(), id, &CString::new(text).unwrap());
        self.automate(id, value.unwrap());
    }

    /// Changes a setting that is no parameter, which a host can only do through the state.
    pub fn set_in_state(&mut self, id: &str, text: &str) {
        let mut state = self.save();
        state["fields"][id] = text.into();
        assert!(self.load(&state));
    }

    /// One block.
    pub fn process(&mut self, channels: &[&[f32]]) -> Vec<Vec<f32>> {
        let (processor, transport) = (self.processor.as_mut().unwrap(), self.transport.as_ref());
        let Processed { outputs, sent, took } =
            process(processor, channels, self.outputs, &self.changes, transport);
        self.last_took = took;
        self.changes.clear();
        self.gestures.extend(gestures(&sent));
        for event in &sent {
            let midi = match event.as_core_event() {
                Some(CoreEventSpace::NoteOn(note)) => {
                    Midi::On { channel: note.pckn().raw_channel(), key: note.pckn().raw_key() }
                }
                Some(CoreEventSpace::NoteOff(note)) => {
                    Midi::Off { channel: note.pckn().raw_channel(), key: note.pckn().raw_key() }
                }
                Some(CoreEventSpace::Midi(midi)) => Midi::Raw(midi.data()),
                _ => continue,
            };
            self.midi.push((self.position + event.header().time() as usize, midi));
        }
        self.position += channels[0].len();
        outputs
    }

    /// What a host does when the plugin has asked for a call on the main thread, and then for a flush.
    pub fn serve_requests(&mut self) {
        if self.host().wants_callback.swap(false, Relaxed) {
            self.instance.call_on_main_thread_callback();
        }
        if self.host().wants_flush.swap(false, Relaxed) {
            let (params, mut sent) =
                (self.extension::<PluginParams>(), EventBuffer::with_capacity(64));
            let mut handle = self.processor.as_mut().unwrap().plugin_handle();
            params.flush_active(&mut handle, &InputEvents::empty(), &mut sent.as_output());
            self.gestures.extend(gestures(&sent));
        }
    }

    /// Any length, in blocks of `block` samples.
    pub fn play(&mut self, channels: &[&[f32]], block: usize) -> Vec<Vec<f32>> {
        let mut outputs = vec![Vec::new(); self.outputs];
        for start in (0..channels[0].len()).step_by(block) {
            let blocks: Vec<&[f32]> = channels
                .iter()
                .map(|channel| &channel[start..channel.len().min(start + block)])
                .collect();
            outputs
                .iter_mut()
                .zip(self.process(&blocks))
                .for_each(|(all, block)| all.extend(block));
        }
        outputs
    }

    /// The state is JSON after eight bytes of length.
    pub fn save(&mut self) -> Value {
        let mut bytes = Vec::new();
        self.extension::<PluginState>().save(&self.instance.plugin_handle(), &mut bytes).unwrap();
        serde_json::from_slice(&bytes[8..]).unwrap()
    }

    pub fn load(&mut self, state: &Value) -> bool {
        self.load_bytes(&framed(state))
    }

    pub fn load_bytes(&mut self, mut bytes: &[u8]) -> bool {
        self.extension::<PluginState>().load(&self.instance.plugin_handle(), &mut bytes).is_ok()
    }
}

pub struct Processed {
    pub outputs: Vec<Vec<f32>>,
    sent: EventBuffer,
    took: Duration,
}

/// One block, on any thread.
pub fn process(
    processor: &mut StartedPluginAudioProcessor<Host>,
    channels: &[&[f32]],
    output_count: usize,
    changes: &EventBuffer,
    transport: Option<&TransportEvent>,
) -> Processed {
    let mut inputs: Vec<Vec<f32>> = channels.iter().map(|channel| channel.to_vec()).collect();
    let mut outputs = vec![vec![0.25; channels[0].len()]; output_count];
    let (mut input_ports, mut output_ports) =
        (AudioPorts::with_capacity(2, 1), AudioPorts::with_capacity(2, 1));
    let input_channels =
        AudioPortBufferType::f32_input_only(inputs.iter_mut().map(InputChannel::variable));
    let output_channels =
        AudioPortBufferType::f32_output_only(outputs.iter_mut().map(Vec::as_mut_slice));
    let input =
        input_ports.with_input_buffers([AudioPortBuffer { latency: 0, channels: input_channels }]);
    let mut output = output_ports
        .with_output_buffers([AudioPortBuffer { latency: 0, channels: output_channels }]);
    let (mut sent, start) = (EventBuffer::with_capacity(64), Instant::now());
    processor
        .process(&input, &mut output, &changes.as_input(), &mut sent.as_output(), None, transport)
        .unwrap();
    let took = start.elapsed();
    Processed { outputs, sent, took }
}

pub fn framed(state: &Value) -> Vec<u8> {
    let json = state.to_string();
    [&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat()
}

impl Drop for Plugin {
    fn drop(&mut self) {
        self.deactivate();
        if !std::thread::panicking() {
            self.host().calls.assert_all_allowed();
        }
    }
}

pub fn bits(samples: &[f32]) -> Vec<u32> {
    samples.iter().map(|sample| sample.to_bits()).collect()
}

/// The memory that this process holds, on Linux.
pub fn resident_mb() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes: f64 =
        status.split("RssAnon:").nth(1)?.split_whitespace().next()?.parse().ok()?;
    Some(kilobytes / 1024.0)
}
