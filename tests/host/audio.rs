//! What happens to the audio.

use crate::host::{Plugin, bits};
use crate::signals::*;
use crate::vst3::{self, Block};
use clack_extensions::params::ParamInfoFlags;
use clack_extensions::remote_controls::{PluginRemoteControls, RemoteControlsPageBuffer};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::tail::TailLength;
use stillscope::{Engine, Reporter, Signal};

const RATE: f64 = 48_000.0;

#[test]
fn every_layout_passes_every_bit_with_no_latency() {
    let odd = [f32::NAN, f32::INFINITY, -0.0, 1e-42, 3e38];
    let [left, right] = [1, 2].map(|seed| [&noise(seed, 5_000), &odd[..]].concat());
    for (inputs, expected) in [
        (vec![&left, &right], vec![&left, &right]),
        (vec![&left], vec![&left]),
        (vec![&left], vec![&left, &left]),
    ] {
        let mut plugin = Plugin::inactive();
        plugin.select_layout(inputs.len() as u32, expected.len() as u32);
        plugin.activate(RATE);
        let outputs = plugin.play(&inputs.iter().map(|input| &input[..]).collect::<Vec<_>>(), 333);
        assert!(
            outputs.iter().map(|output| bits(output)).eq(expected.iter().map(|input| bits(input)))
        );
        assert_eq!(plugin.latency(), 0);
    }
}

#[test]
fn at_a_sample_rate_it_cannot_measure_the_audio_still_passes() {
    let input = noise(1, 500);
    assert_eq!(Plugin::new(768_000.0).process(&[&input, &input]), [input.clone(), input]);
}

#[test]
fn the_advised_fix_brings_correlation_above_0_99() {
    let report = |left: &[f32], right: &[f32]| {
        let mut reporter = Reporter::new(RATE as f32).unwrap();
        reporter.process(&mut left.to_vec(), Some(&mut right.to_vec()));
        reporter.finish()
    };
    // A chirp that swells and fades can be delayed by any fraction.
    let chirp = |delay_s: f64| {
        render(RATE, 2.0, |time| {
            (0.5 - 0.5 * (time - delay_s - 1.0).abs())
                * (2_500.0 * (1.3 + time - delay_s).powi(3)).sin()
        })
    };
    for delay_s in [0.00651, -0.00003] {
        let (left, right) = (chirp(0.0), scaled(&chirp(delay_s), -0.7));
        let (advice, mut plugin) = (report(&left, &right), Plugin::new(RATE));
        plugin.set("Align", &format!("{} ms", advice.delay_samples.unwrap() / 48.0));
        plugin.set("Invert right", if advice.inverted.unwrap() { "On" } else { "Off" });
        let fixed = plugin.play(&[&left, &right], 512);
        let [before, after] =
            [advice, report(&fixed[0], &fixed[1])].map(|r| r.correlation.unwrap());
        assert!(before < 0.5 && after > 0.99, "{before} {after}");
    }
}

#[test]
fn the_hosts_bypass_takes_out_the_fix_and_listen() {
    let ([left, right], mut plugin) = ([1, 2].map(|seed| noise(seed, 4_800)), Plugin::new(RATE));
    plugin.set("Align", "3 ms");
    plugin.set_in_state("listen", "side");
    assert_ne!(plugin.process(&[&left, &right])[1], right);
    let bypass = plugin
        .parameters()
        .into_iter()
        .find(|parameter| parameter.flags.contains(ParamInfoFlags::IS_BYPASS));
    plugin.automate(bypass.unwrap().id, 1.0);
    plugin.process(&[&left, &right]);
    assert_eq!(plugin.process(&[&left, &right]), [left, right]);
}

#[test]
fn an_offline_bounce_has_the_fix_from_its_first_sample_and_never_listen() {
    let ([left, right], mut plugin) = ([1, 2].map(|seed| noise(seed, 4_800)), Plugin::new(RATE));
    plugin.set_in_state("listen", "left");
    plugin.set("Invert right", "On");
    for mode in [RenderMode::Realtime, RenderMode::Offline, RenderMode::Realtime] {
        plugin.extension::<PluginRender>().set(&plugin.instance.plugin_handle(), mode).unwrap();
        plugin.activate(RATE);
        let output = plugin.process(&[&left, &right]);
        match mode {
            RenderMode::Offline => assert_eq!(output, [left.clone(), scaled(&right, -1.0)]),
            RenderMode::Realtime => assert_eq!(output[1][2_000..], left[2_000..]),
        }
    }
}

#[test]
fn a_bounce_that_is_announced_without_a_restart_has_no_sample_of_listen() {
    let ([left, right], mut plugin) = ([1, 2].map(|seed| noise(seed, 4_800)), Plugin::new(RATE));
    plugin.set_in_state("listen", "left");
    plugin.set("Invert right", "On");
    for mode in [RenderMode::Realtime, RenderMode::Offline].repeat(2) {
        plugin.extension::<PluginRender>().set(&plugin.instance.plugin_handle(), mode).unwrap();
        let output = plugin.play(&[&left, &right], 480);
        match mode {
            RenderMode::Offline => assert!(output == [left.clone(), scaled(&right, -1.0)]),
            RenderMode::Realtime => assert!(output[1][2_000..] == left[2_000..]),
        }
    }
}

#[test]
fn only_what_changes_audio_or_midi_can_be_automated() {
    let parameters = Plugin::inactive().parameters();
    let is_listed = |name| parameters.iter().any(|parameter| parameter.name == name);
    assert!(["Align", "Invert right", "Lowest pitch", "MIDI out"].into_iter().all(is_listed));
    assert!(!["Trigger", "Span in time", "Meter speed", "Listen"].into_iter().any(is_listed));
    // Ardour would drop the editor's changes to any other kind.
    assert!(parameters.iter().all(|p| p.flags.contains(ParamInfoFlags::IS_AUTOMATABLE)));
}

#[test]
fn the_tail_is_finite_and_outlasts_every_fix() {
    let (input, mut plugin) = (noise(1, 4_800), Plugin::new(RATE));
    for (name, text) in [
        ("Align", "25"),
        ("Align, coarse", "60"),
        ("Bass repair", "From left"),
        ("Move track", "20"),
    ] {
        plugin.set(name, text);
    }
    plugin.process(&[&input, &input]);
    let TailLength::Finite(len @ 1..=96_000) = plugin.tail() else { panic!("{:?}", plugin.tail()) };
    let silence = vec![0.0; len as usize];
    let output = plugin.play(&[&silence, &silence], 4_800).swap_remove(0);
    assert!(
        output[4_000].abs() > 0.0 && output[output.len() - 100..].iter().all(|x| x.abs() < 1e-6)
    );
}

#[test]
fn a_clap_gives_its_tail_before_any_block() {
    assert_eq!(Plugin::new(96_000.0).tail(), TailLength::Finite(96_000));
}

#[test]
fn a_vst3_gives_its_tail_right_after_setup() {
    let plugin = vst3::Plugin::inactive(false);
    plugin.set_up(96_000.0);
    assert_eq!(plugin.tail(), 96_000);
}

#[test]
fn a_vst3_follows_the_last_point_of_its_automation_and_no_late_copy_of_it() {
    let (input, plugin) = (noise(1, 4_800), vst3::Plugin::new(RATE));
    let (id, _) = plugin.change("Invert right", 1.0);
    let play =
        |automation| plugin.processor().process(Block { automation, ..Block::new(&input, &input) });
    assert_eq!(play(vec![(id, 0.0), (id, 1.0), (!id, 0.0)])[1], scaled(&input, -1.0));
    plugin.set_controller((id, 0.0));
    assert_eq!(play(vec![(id, f64::NAN)])[1], scaled(&input, -1.0));
}

#[test]
fn the_meters_fall_to_no_signal_within_the_tail() {
    let (input, mut plugin) = (noise(1, 48_000), Plugin::new(RATE));
    plugin.play(&[&input, &input], 4_800);
    let TailLength::Finite(len) = plugin.tail() else { panic!("{:?}", plugin.tail()) };
    // No host can read the meters, so they are read from the same engine.
    let mut engine = Engine::new(RATE as f32).unwrap();
    let is_silent = [input, vec![0.0; len as usize]].map(|mut left| {
        let mut right = left.clone();
        engine.process(&mut left, Some(&mut right));
        engine.readings().signal == Signal::Silent
    });
    assert_eq!(is_silent, [false, true]);
}

#[test]
fn a_controller_gets_a_page_for_each_fix() {
    let mut plugin = Plugin::inactive();
    let (parameters, pages) = (plugin.parameters(), plugin.extension::<PluginRemoteControls>());
    let handle = plugin.instance.plugin_handle();
    let names = |index| {
        let ids =
            pages.get(&handle, index, &mut RemoteControlsPageBuffer::new()).unwrap().param_ids;
        let name = |id| parameters.iter().find(|it| it.id == id).unwrap().name.clone();
        ids.into_iter().flatten().map(name).collect::<Vec<_>>().join("; ")
    };
    assert_eq!(
        (0..pages.count(&handle)).map(names).collect::<Vec<_>>(),
        [
            "Invert right; Align; Align, coarse; Bass repair; Bass crossover",
            "Invert track; Move track; Rotate phase at; Rotation Q; Move track, coarse"
        ]
    );
}
