//! MIDI out, as a host receives it.

use crate::host::{Midi, Plugin, transport};
use crate::signals::*;

const RATE: f64 = 48_000.0;

fn playing_midi() -> Plugin {
    let mut plugin = Plugin::new(RATE);
    plugin.set("MIDI out", "On");
    plugin.transport = Some(transport(true, 120.0, 0.0));
    plugin
}

#[test]
fn half_second_tones_give_one_note_each_at_the_same_samples_for_any_block_size() {
    let tones = [110.0, 110.0, 440.0, 41.2]
        .map(|hz| [saw(hz, RATE, 0.5), vec![0.0; 4_800]].concat())
        .concat();
    let [midi, other] = [64, 4_001].map(|block| {
        let mut plugin = playing_midi();
        plugin.play(&[&tones, &tones], block);
        plugin.midi.clone()
    });
    assert_eq!((midi.len(), &midi), (8, &other));
    for (index, (pair, key)) in midi.chunks(2).zip([45, 45, 69, 28]).enumerate() {
        assert_eq!(
            [pair[0].1, pair[1].1],
            [Midi::On { channel: 0, key }, Midi::Off { channel: 0, key }]
        );
        assert!((0..3_600).contains(&(pair[0].0 - index * 28_800)));
    }
}

#[test]
fn no_note_sticks() {
    type Interruption = (&'static str, fn(&mut Plugin));
    let interruptions: [Interruption; 8] = [
        ("bypass", |plugin| plugin.set("Bypass", "On")),
        ("MIDI off", |plugin| plugin.set("MIDI out", "Off")),
        ("another channel", |plugin| plugin.set("MIDI channel", "5")),
        ("another tuning", |plugin| plugin.set("A4 tuning", "415 Hz")),
        ("transport stop", |plugin| plugin.transport = Some(transport(false, 120.0, 0.0))),
        ("reset", Plugin::reset),
        ("another sample rate", |plugin| plugin.activate(44_100.0)),
        ("a rate beyond the limits", |plugin| plugin.activate(768_000.0)),
    ];
    let tone = sine(440.0, RATE, 0.2);
    for (name, interrupt) in interruptions {
        let mut plugin = playing_midi();
        plugin.process(&[&tone, &tone]);
        interrupt(&mut plugin);
        plugin.process(&[&tone[..1], &tone[..1]]);
        let events: Vec<Midi> = plugin.midi.iter().map(|&(_, event)| event).collect();
        assert_eq!(
            events,
            [Midi::On { channel: 0, key: 69 }, Midi::Off { channel: 0, key: 69 }],
            "{name}"
        );
    }
}

#[test]
fn pitch_bend_carries_the_cents_and_is_centred_again_when_switched_off() {
    let (tone, mut plugin) = (sine(440.0 * 1.015, RATE, 0.2), playing_midi());
    plugin.set("Pitch bend", "On");
    let last_bend = |plugin: &mut Plugin| {
        plugin.process(&[&tone, &tone]);
        let bend = |event: &(usize, Midi)| {
            if let Midi::Raw([0xe0, low, high]) = event.1 {
                Some(128 * i32::from(high) + i32::from(low) - 8192)
            } else {
                None
            }
        };
        plugin.midi.iter().rev().find_map(bend).unwrap()
    };
    // 25.8 cents of a range of 200.
    assert!((last_bend(&mut plugin) - 1_056).abs() < 10);
    plugin.set("Pitch bend", "Off");
    assert_eq!(last_bend(&mut plugin), 0);
}
