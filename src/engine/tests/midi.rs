//! Which notes MIDI out plays. The host tests check that none of them sticks.

use super::*;

/// A saw that follows `key` and `level`, each given the time.
fn voice(seconds: f64, key: impl Fn(f64) -> f64, level: impl Fn(f64) -> f64) -> Vec<f32> {
    let mut cycles = 0.0;
    let mut audio = render(RATE, seconds, |time| {
        cycles += key_hz(key(time)) / RATE;
        level(time) * harmonics(&[0.3, 0.15, 0.1, 0.07], cycles)
    });
    audio.extend(silence(0.2));
    audio
}

fn events(settings: &str, audio: &[f32]) -> Vec<MidiEvent> {
    let mut rig = Rig::new(RATE, settings);
    rig.block(audio, &[]);
    rig.midi.into_iter().map(|(_, event)| event).collect()
}

fn keys(settings: &str, audio: &[f32]) -> Vec<u8> {
    let key = |event| if let MidiEvent::NoteOn { key, .. } = event { Some(key) } else { None };
    events(&format!("midi_out=on {settings}"), audio).into_iter().filter_map(key).collect()
}

#[test]
fn nothing_is_sent_by_default() {
    assert_eq!(events("", &voice(0.3, |_| 60.0, |_| 1.0)), []);
}

#[test]
fn a_legato_line_gives_each_note_once() {
    let line = [33, 45, 40, 41, 57, 69, 68, 80, 28];
    assert_eq!(keys("", &voice(2.25, |time| line[(time * 4.0) as usize].into(), |_| 1.0)), line);
}

#[test]
fn vibrato_is_one_note_and_at_worst_corrects_its_first_guess() {
    for (depth, rate_hz) in [(0.4, 4.5), (0.7, 5.5), (1.0, 6.5)] {
        let sung = |swell_s: f64| {
            let key =
                |time: f64| 62.0 + depth * (time / swell_s).min(1.0) * (TAU * rate_hz * time).cos();
            keys("", &voice(2.0, key, |_| 1.0))
        };
        assert_eq!(sung(0.2), [62]);
        assert!(matches!(sung(1e-6)[..], [62] | [63, 62]));
    }
}

#[test]
fn a_glide_gives_only_its_two_ends() {
    let glide = |time: f64| 50.0 + 7.0 * ((time - 0.3) / 0.6).clamp(0.0, 1.0);
    assert_eq!(keys("", &voice(1.4, glide, |_| 1.0)), [50, 57]);
}

#[test]
fn a_repeated_note_is_struck_again_but_tremolo_is_not() {
    assert_eq!(keys("", &voice(1.0, |_| 45.0, |time| (-(time % 0.25) / 0.15).exp())), [45; 4]);
    assert_eq!(keys("", &voice(1.0, |_| 45.0, |time| 1.0 + 0.25 * (TAU * 6.0 * time).sin())), [45]);
}

#[test]
fn a_string_that_starts_sharp_or_a_horn_that_starts_flat_is_one_right_note() {
    let sagging = |time: f64| 33.0 + 0.75 * (-time / 0.2).exp();
    assert_eq!(keys("", &voice(1.0, sagging, |time| (-time / 0.25).exp())), [33]);
    let scooped = |time: f64| 53.0 - 0.7 * (-time / 0.1).exp();
    assert_eq!(keys("", &voice(1.0, scooped, |time| (time / 0.05).min(1.0))), [53]);
}

#[test]
fn a_very_short_note_between_two_keys_is_still_played() {
    assert_eq!(keys("", &voice(0.06, |_| 64.35, |time| (-time / 0.02).exp())), [64]);
}

#[test]
fn sixteenths_on_one_key_are_each_struck_but_a_chorus_s_beating_is_not() {
    assert_eq!(keys("", &voice(1.0, |_| 57.0, |time| (-(time % 0.125) / 0.08).exp())), [57; 8]);
    assert_eq!(keys("", &voice(1.0, |_| 69.0, |time| 0.7 + 0.3 * (TAU * 12.0 * time).cos())), [69]);
}

#[test]
fn a_rasp_in_a_held_note_does_not_strike_it_again() {
    let mut audio = voice(1.0, |_| 57.0, |_| 1.0);
    audio[24_000..28_000].copy_from_slice(&noise(3, 4_000));
    assert_eq!(keys("", &audio), [57]);
}

#[test]
fn velocity_follows_level_on_the_chosen_channel() {
    let velocity =
        |level| match events("midi_out=on midi_channel=3", &voice(0.2, |_| 60.0, |_| level))[..] {
            [
                MidiEvent::NoteOn { channel: 2, key: 60, velocity },
                MidiEvent::NoteOff { channel: 2, key: 60 },
            ] => velocity,
            ref other => panic!("{other:?}"),
        };
    assert_near(Some(velocity(1.0) - velocity(0.1)), 20.0 / 60.0, 0.01);
}

#[test]
fn with_pitch_bend_a_slide_within_the_range_stays_one_note() {
    let audio = voice(1.0, |time| 60.0 + 3.0 * ((time - 0.2) / 0.3).clamp(0.0, 1.0), |_| 1.0);
    assert_eq!(keys("midi_bend=on midi_bend_range=12", &audio), [60]);
    let bend = |event| if let MidiEvent::Bend { amount, .. } = event { Some(amount) } else { None };
    let bends =
        events("midi_out=on midi_bend=on midi_bend_range=12", &audio).into_iter().filter_map(bend);
    assert_near(bends.reduce(f32::max), 0.25, 0.01);
}

#[test]
fn a_note_off_that_the_host_refuses_is_sent_again() {
    let mut rig = Rig::new(RATE, "midi_out=on");
    rig.block(&sine(440.0, RATE, 0.2), &[]);
    rig.engine.process_with(&mut silence(0.2), None, &mut |_, _| false, &mut |_| {});
    rig.block(&silence(0.02), &[]);
    assert!(matches!(
        rig.midi[..],
        [(_, MidiEvent::NoteOn { key: 69, .. }), (_, MidiEvent::NoteOff { key: 69, .. })]
    ));
}
