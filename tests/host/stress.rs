//! Seeded abuse. Any panic or allocation in the plugin aborts the test.

use crate::capture::captured;
use crate::host::{Host, MAX_BLOCK, Midi, Plugin, bits, transport};
use crate::signals::{Random, hostile};
use crate::vst3::{self, Block};
use clack_extensions::gui::PluginGui;
use clack_extensions::params::{ParamInfoBuffer, PluginParams};

const RATES: [f64; 8] =
    [8_000.0, 11_025.0, 22_050.0, 44_100.0, 48_000.0, 88_200.5, 192_000.0, 384_000.0];
const CHANGES_AUDIO: [&str; 8] = [
    "Align",
    "Align, coarse",
    "Invert right",
    "Bass repair",
    "Invert track",
    "Move track",
    "Move track, coarse",
    "Rotate phase at",
];

fn abuse(seed: u64, may_change_audio: bool) {
    let mut random = Random(seed);
    let mut rate_hz = RATES[random.below(RATES.len())];
    let mut plugin = Plugin::new(rate_hz);
    let mut parameters = plugin.parameters();
    parameters.retain(|parameter| may_change_audio || !CHANGES_AUDIO.contains(&&*parameter.name));
    plugin.set("MIDI out", "On");
    for _ in 0..120 {
        match random.below(25) {
            0 => plugin.reset(),
            1 => {
                rate_hz = RATES[random.below(RATES.len())];
                plugin.activate(rate_hz);
            }
            2..5 => {
                let [tempo, beats] =
                    [(); 2].map(|()| [0.0, -120.0, 133.0, 1e18, f64::NAN][random.below(5)]);
                let mut absurd = transport(random.below(2) == 0, tempo, beats);
                (absurd.time_signature_denominator, absurd.bar_number) =
                    (random.below(5) as u16, i32::MAX);
                plugin.transport = (random.below(4) > 0).then_some(absurd);
            }
            5..15 => {
                let parameter = &parameters[random.below(parameters.len())];
                plugin.automate(
                    parameter.id,
                    parameter.max * [0.0, 1.0, random.unit()][random.below(3)],
                );
            }
            15 if may_change_audio => plugin.set_in_state(
                "listen",
                ["stereo", "mono", "side", "left", "pitch"][random.below(5)],
            ),
            _ => {}
        }
        let len =
            [1, 1 + random.below(600), 1 + random.below(MAX_BLOCK), MAX_BLOCK][random.below(4)];
        let inputs = [(); 2].map(|()| hostile(&mut random, len, rate_hz));
        let outputs = plugin.process(&[&inputs[0], &inputs[1]]);
        assert!(
            may_change_audio || (0..2).all(|side| bits(&outputs[side]) == bits(&inputs[side])),
            "seed {seed}"
        );
    }

    plugin.set("MIDI out", "Off");
    plugin.process(&[&[0.0], &[0.0]]);
    let mut sounding = None;
    for &(_, event) in &plugin.midi {
        match event {
            Midi::On { channel, key } => {
                assert_eq!(sounding.replace((channel, key)), None, "seed {seed}")
            }
            Midi::Off { channel, key } => {
                assert_eq!(sounding.take(), Some((channel, key)), "seed {seed}")
            }
            Midi::Raw(_) => {}
        }
    }
    assert_eq!(sounding, None, "seed {seed}");
}

#[test]
fn whatever_the_host_does_the_audio_passes_and_every_note_ends() {
    (0..12).for_each(|seed| abuse(seed, false));
}

#[test]
fn the_fix_and_listen_survive_the_same() {
    (100..112).for_each(|seed| abuse(seed, true));
}

/// The host promised at least one sample, so the framework logs each of these.
#[test]
fn an_empty_block_disturbs_nothing() {
    captured(|| {
        let mut plugin = Plugin::new(48_000.0);
        plugin.set("Invert right", "On");
        plugin.process(&[&[], &[]]);
        assert_eq!(plugin.process(&[&[0.5], &[0.5]]), [[0.5], [-0.5]]);
    });
}

#[test]
fn the_parameter_past_the_last_is_refused_in_both_formats() {
    captured(|| {
        let (mut clap, vst3) = (Plugin::inactive(), vst3::Plugin::inactive(false));
        let (count, params) = (clap.parameters().len(), clap.extension::<PluginParams>());
        let (handle, mut buffer) = (clap.instance.plugin_handle(), ParamInfoBuffer::new());
        assert!(params.get_info(&handle, count as u32, &mut buffer).is_none());
        assert_eq!(vst3.parameter(count as i32), None);
    });
}

#[test]
fn a_clap_host_that_takes_no_calls_from_an_editor_is_offered_none() {
    let plugin = Plugin::in_host(Host { has_no_gui: true, ..Host::default() });
    assert!(plugin.instance.plugin_shared_handle().get_extension::<PluginGui>().is_none());
}

#[test]
fn a_vst3_can_be_removed_right_after_automation_and_a_load_on_another_thread() {
    captured(|| {
        let _last = vst3::Plugin::inactive(false);
        for _ in 0..20 {
            let plugin = vst3::Plugin::new(48_000.0);
            let ((id, _), state) = (plugin.change("Align", 0.0), plugin.save());
            let automation = (0..2_000).map(|step| (id, f64::from(step % 2))).collect();
            std::thread::scope(|scope| {
                scope.spawn(|| {
                    plugin.processor().process(Block { automation, ..Block::new(&[0.0], &[0.0]) });
                    assert!(plugin.load(&state));
                });
            });
        }
    });
}
