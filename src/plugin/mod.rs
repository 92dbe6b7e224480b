//! Host glue: the VST3 and CLAP plugin around the [`Engine`].

mod editor;
mod entry;
mod host_link;
mod latency;
mod listen_guard;
#[cfg(feature = "standalone")]
mod live;
mod params;
mod position;
mod remote_edits;
mod state;
mod tail;

#[cfg(feature = "standalone")]
pub use live::live;

use crate::engine::{Bars, Engine, Feed, Id, Transport, editor_feed};
use crate::pitch::MidiEvent;
use crate::sharing::{Hub, Member, PeerSource, Publisher, Tap};
use host_link::HostLink;
use latency::Latency;
use listen_guard::ListenGuard;
use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::*;
use nice_plug_egui::RepaintNotifier;
use params::Parameters;
use remote_edits::RemoteEdits;
use std::sync::Arc;
use std::time::Instant;
use tail::Tail;

/// MIDI's 64, which stands for a release velocity that was not measured.
const RELEASE_VELOCITY: f32 = 0.5;

pub(crate) struct Stillscope {
    params: Arc<Parameters>,
    /// It outlives reactivation, to keep the history and end a sounding note.
    engine: Option<Engine>,
    /// At a sample rate beyond the engine's limits, the plugin is bypassed.
    is_rate_supported: bool,
    is_stereo_input: bool,
    latency: Arc<Latency>,
    /// Whether the host has been asked for the call in which a new latency can be announced.
    has_asked_host: bool,
    tail: Arc<Tail>,
    link: Arc<dyn HostLink>,
    was_offline: bool,
    listen_guard: ListenGuard,
    remote_edits: Arc<RemoteEdits>,
    member: Arc<Member>,
    /// Both come with the first activation, so that a host's scan shares nothing. The tap outlives
    /// reactivation, which each new latency brings about, to keep its audio.
    tap: Option<Tap>,
    publisher: Option<Publisher>,
    is_position_of_output: bool,
    feed: Feed,
    /// Until the wrapper takes it. With none, the host shows its own controls.
    editor: Option<editor::HostedEditor>,
    repaint: RepaintNotifier,
}

impl Stillscope {
    fn new(link: Arc<dyn HostLink>) -> Self {
        let ((feed, reader), repaint) = (editor_feed(), RepaintNotifier::new());
        let params = Arc::new(Parameters::new(reader.song.clone()));
        let latency = Arc::new(Latency::new(params.clone(), link.clone()));
        let remote_edits =
            RemoteEdits::new(params.clone(), latency.clone(), link.clone(), repaint.clone());
        let remote_edits = Arc::new(remote_edits);
        let member = Member::new(remote_edits.clone(), PeerSource::Shared(Hub::usual()));
        let editor = crate::editor::system::unsupported_reason().is_none().then(|| {
            let (params, member) = (params.clone(), member.clone());
            editor::HostedEditor::new(params, reader, member, link.clone(), repaint.clone())
        });
        Self {
            latency,
            has_asked_host: false,
            tail: Arc::new(Tail::new()),
            remote_edits,
            member,
            tap: None,
            publisher: None,
            is_position_of_output: position::is_of_output(),
            params,
            engine: None,
            is_rate_supported: false,
            is_stereo_input: true,
            link,
            was_offline: false,
            listen_guard: ListenGuard::default(),
            feed,
            editor,
            repaint,
        }
    }

    /// If the settings need another latency, this asks once for the call that can announce it.
    fn latency_for_block(&mut self, context: &impl ProcessContext<Self>) -> u32 {
        let is_outdated = self.latency.is_outdated();
        if !std::mem::replace(&mut self.has_asked_host, is_outdated) && is_outdated {
            match context.plugin_api() {
                PluginApi::Clap => context.request_restart(),
                PluginApi::Vst3 if !self.link.runs_tasks() => {}
                PluginApi::Vst3 => context.execute_gui(Task::AnnounceLatency),
                PluginApi::Standalone => self.latency.announce(),
            }
        }
        self.latency.samples()
    }
}

/// For the host's main thread.
pub(crate) enum Task {
    AnnounceLatency,
    ReportEdits,
}

const fn layout(inputs: u32, outputs: u32, name: &'static str) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(inputs),
        main_output_channels: NonZeroU32::new(outputs),
        names: PortNames { layout: Some(name), ..PortNames::const_default() },
        ..AudioIOLayout::const_default()
    }
}

impl Plugin for Stillscope {
    const NAME: &'static str = "Stillscope";
    const VENDOR: &'static str = "Stillscope";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    // No sidechain: the VST3 wrapper can crash the host on an unconnected auxiliary bus.
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] =
        &[layout(2, 2, "Stereo"), layout(1, 1, "Mono"), layout(1, 2, "Mono to stereo")];
    const MIDI_OUTPUT: MidiConfig = MidiConfig::MidiCCs;

    type Editor = editor::HostedEditor;
    type SysExMessage = ();
    type BackgroundTask = Task;

    fn params(&self) -> Arc<dyn Params> {
        self.params.clone()
    }

    fn editor(&mut self, executor: AsyncExecutor<Self>) -> Option<Self::Editor> {
        if self.link.runs_tasks() {
            self.remote_edits.set_wake(move || executor.execute_gui(Task::ReportEdits));
        }
        self.editor.take()
    }

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        let (latency, remote_edits) = (self.latency.clone(), self.remote_edits.clone());
        Box::new(move |task| match task {
            Task::AnnounceLatency => latency.announce(),
            Task::ReportEdits => remote_edits.report(),
        })
    }

    fn filter_state(state: &mut PluginState) {
        state::validate(state);
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.is_stereo_input = layout.main_input_channels.is_some_and(|count| count.get() > 1);
        self.listen_guard.activate(context.plugin_api(), &self.feed.controls);
        let rate_hz = config.sample_rate;
        if self.engine.as_ref().is_none_or(|engine| engine.sample_rate_hz() != rate_hz)
            && let Ok(mut engine) = Engine::new(rate_hz)
        {
            self.engine.take().into_iter().for_each(|old| engine.succeed(old));
            self.engine = Some(engine);
            self.tap = Some(self.member.tap(rate_hz));
        }
        self.is_rate_supported =
            self.engine.as_ref().is_some_and(|engine| engine.sample_rate_hz() == rate_hz);
        self.publisher = self.publisher.take().or_else(|| Publisher::new(&self.member));
        // Some hosts give no other sign of a bounce.
        self.member.end_audition();
        if let Some(engine) = &mut self.engine {
            engine.set_settings(&self.params.settings());
            self.latency.activate(engine.sample_rate_hz());
        }
        self.has_asked_host = false;
        self.tail.set_sample_rate(rate_hz);
        self.reset();
        true
    }

    fn reset(&mut self) {
        if let Some(engine) = &mut self.engine {
            engine.reset();
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let tail = ProcessStatus::Tail(self.tail.samples());
        let (left, mut right) = match buffer.as_slice() {
            [left, right, ..] => (left, Some(right)),
            [left] => (left, None),
            [] => return tail,
        };
        let latency = self.latency_for_block(context);
        if let Some(engine) = &mut self.engine {
            let mut settings = self.params.settings();
            let (block_s, loads) =
                (left.len() as f32 / engine.sample_rate_hz(), self.params.loads());
            let transport = transport(context.transport());
            self.listen_guard.follow(transport.song_time_s(), block_s);
            let is_offline = self.link.is_offline();
            if !std::mem::replace(&mut self.was_offline, is_offline) && is_offline {
                // As a restart would. Otherwise Listen would fade out in the file.
                engine.reset();
            }
            if !self.listen_guard.allows(block_s, Instant::now(), loads, &self.feed.controls)
                || is_offline
            {
                settings.put(Id::Listen, Id::Listen.spec().default);
            }
            if !self.is_rate_supported {
                settings.put(Id::Bypass, 1.0);
            }
            self.member.audition(&mut settings, transport.is_playing && !is_offline);
            engine.set_settings(&settings);
            engine.set_latency(latency);
            engine.set_transport(&transport);
            if let Some(tap) = &mut self.tap {
                let lead = if self.is_position_of_output { latency } else { 0 };
                let lead_s = f64::from(lead) / f64::from(engine.sample_rate_hz());
                tap.set_latency(latency);
                tap.set_stereo_fix(settings.fix());
                let input = at_input(transport, context.transport(), lead_s);
                tap.locate(&input, settings.is_on(Id::Share) && !settings.is_on(Id::Bypass));
            }
            self.feed.steer(engine, !is_offline);
            let right =
                right.as_deref_mut().filter(|_| self.is_stereo_input).map(|right| &mut **right);
            let mut send = |offset: usize, event| {
                context.try_send_event(note_event(offset as u32, event)).is_ok()
            };
            engine.process_with(left, right, &mut send, &mut |sides| {
                self.tap.iter_mut().for_each(|tap| tap.process(sides));
            });
            self.repaint.request_repaint_with(self.feed.publish(engine));
        }
        if let Some(right) = right.filter(|_| !self.is_stereo_input) {
            right.iter_mut().zip(left.iter()).for_each(|(right, left)| *right = *left);
        }
        tail
    }
}

fn transport(host: &nice_plug::prelude::Transport) -> Transport {
    let bars = || {
        let (number, numerator, denominator) =
            (host.bar_number()?, host.time_sig_numerator?, host.time_sig_denominator?);
        // VST3 has no bar number, so the wrapper counts as if the meter never changed. The start
        // has to be counted likewise: Ardour's own is a bar late.
        let counted = f64::from(number) * 4.0 * f64::from(numerator) / f64::from(denominator);
        let start_beats = host.bar_number.and(host.bar_start_pos_beats).unwrap_or(counted);
        Some(Bars { number, start_beats, numerator, denominator })
    };
    Transport {
        is_playing: host.playing,
        tempo_bpm: host.tempo,
        time_s: host.pos_seconds(),
        beats: host.pos_beats(),
        bars: host.pos_beats.and_then(|_| bars()),
    }
}

/// Where the plugin's input is, `lead_s` after the position that the host gives. There is no time if
/// the framework has worked that out from beats, which goes wrong in a tempo ramp.
fn at_input(transport: Transport, host: &nice_plug::prelude::Transport, lead_s: f64) -> Transport {
    let is_hosts = host.pos_samples.is_some() || host.pos_seconds.is_some();
    Transport {
        time_s: transport.time_s.filter(|_| is_hosts).map(|at_s| at_s + lead_s),
        ..transport
    }
}

fn note_event(timing: u32, event: MidiEvent) -> NoteEvent<()> {
    let voice_id = VoiceID::Wildcard;
    match event {
        MidiEvent::NoteOn { channel, key, velocity, .. } => NoteEvent::NoteOn {
            timing,
            voice_id,
            channel: Channel::Number(channel),
            key: Key::Number(key),
            velocity,
        },
        MidiEvent::NoteOff { channel, key, .. } => NoteEvent::NoteOff {
            timing,
            voice_id,
            channel: Channel::Number(channel),
            key: Key::Number(key),
            velocity: RELEASE_VELOCITY,
        },
        MidiEvent::Bend { channel, amount, .. } => {
            NoteEvent::MidiPitchBend { timing, channel, value: 0.5 + 0.5 * amount }
        }
    }
}

impl ClapPlugin for Stillscope {
    const CLAP_ID: &'static str = "stillscope.stillscope";
    const CLAP_DESCRIPTION: Option<&'static str> =
        Some("A still oscilloscope, a pitch follower and a stereo phase meter");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[
        ClapFeature::AudioEffect,
        ClapFeature::Analyzer,
        ClapFeature::NoteDetector,
        ClapFeature::Stereo,
        ClapFeature::Mono,
    ];

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        let stereo =
            [Id::FixInvert, Id::FixDelayMs, Id::FixCoarseDelayMs, Id::FixBass, Id::FixBassHz];
        let track = [
            Id::TrackInvert,
            Id::TrackDelayMs,
            Id::TrackRotationHz,
            Id::TrackRotationQ,
            Id::TrackCoarseDelayMs,
        ];
        context.add_section("Fixes", |section| {
            for (name, ids) in [("Stereo fix", &stereo[..]), ("Track fix", &track)] {
                section
                    .add_page(name, |page| ids.iter().for_each(|&id| self.params.add_to(page, id)));
            }
        });
    }
}

impl Vst3Plugin for Stillscope {
    const VST3_CLASS_ID: [u8; 16] = *b"StillscopeMeter1";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::Analyzer];
}
