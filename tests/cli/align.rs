//! `stillscope align`.

use super::*;

const LEN: usize = 96_000;

/// Saves under a folder of these tests' own, and gives the path.
fn stem(name: &str, rate_hz: u32, channels: &[&[f32]]) -> String {
    let name = format!("align/{name}");
    save_in(&name, &wav(rate_hz, channels));
    name
}

/// The exit code, the objects printed, and standard error.
fn align(arguments: &[&str]) -> (i32, Vec<Value>, String) {
    let (code, out, errors) = run(&[&["align", "--json"], arguments].concat());
    (code, out.lines().map(|line| serde_json::from_str(line).unwrap()).collect(), errors)
}

#[test]
fn a_late_inverted_copy_is_moved_earlier_on_every_channel_and_nulls() {
    let sound = noise(1, LEN);
    let late = scaled(&delayed(&sound, 101), -1.0);
    let reference = stem("null/kick.wav", 48_000, &[&sound]);
    let track = stem("null/late.wav", 48_000, &[&late, &late, &late]);
    let (code, rows, errors) = align(&[&reference, &track, "--output", "align/null/out"]);
    assert!(code == 0 && errors.ends_with("only the front pair is analysed\n"), "{errors}");
    assert!(rows[0]["delay_ms"] == -2.1042 && rows[0]["invert"] == true, "{}", rows[0]);
    assert!(rows[0]["outcome"] == "fix" && rows[0]["rotation_hz"].is_null());
    let kept = sound[..LEN - 101].iter().chain(&[0.0; 101]);
    assert!(samples("align/null/out/late.wav").into_iter().eq(kept.flat_map(|&it| [it; 3])));
}

#[test]
fn a_copy_a_second_late_or_early_is_moved_and_nulls() {
    let (sound, lag) = (noise(11, 2 * LEN), 50_001);
    let early = stem("far/early.wav", 48_000, &[&sound]);
    let late = stem("far/late.wav", 48_000, &[&scaled(&delayed(&sound, lag), -1.0)[..]; 2]);
    for (reference, track, way) in [(&early, &late, "earlier"), (&late, &early, "later")] {
        let (code, rows, _) = align(&[reference, track, "--output", "align/far/out"]);
        let words = format!("Invert this track and move it 1041.69 ms {way}.");
        assert!(code == 0 && rows[0]["verdict"].as_str().unwrap().ends_with(&words), "{}", rows[0]);
    }
    let kept = sound[..2 * LEN - lag].iter().copied().chain(vec![0.0; lag]);
    assert!(samples("align/far/out/late.wav").into_iter().eq(kept.flat_map(|it| [it; 2])));
    assert!(samples("align/far/out/early.wav") == scaled(&delayed(&sound, lag), -1.0));
}

#[test]
fn a_lag_that_drifts_is_named_and_the_track_is_left() {
    let sound = noise(12, 5 * LEN);
    let slow: Vec<f32> = (0..sound.len()).map(|index| sound[index - index / 4800]).collect();
    let reference = stem("drift/desk.wav", 48_000, &[&sound]);
    let track = stem("drift/camera.wav", 48_000, &[&slow]);
    let (_, rows, _) = align(&[&reference, &track, "--output", "align/drift/out"]);
    let verdict = rows[0]["verdict"].as_str().unwrap();
    assert!(rows[0]["outcome"] == "drifts" && verdict.contains("drifts by 2.0 ms"), "{verdict}");
    assert!(samples("align/drift/out/camera.wav") == slow);
}

#[test]
fn tracks_keep_their_own_lengths_and_the_advice_is_in_words() {
    let sound = noise(2, 2 * LEN);
    let reference = stem("lengths/kick.wav", 48_000, &[&delayed(&sound[..LEN + 5000], 48)]);
    let short = stem("lengths/short.wav", 48_000, &[&sound[..LEN]]);
    let long = stem("lengths/long.wav", 48_000, &[&sound]);
    let (code, out, _) =
        run(&["align", &reference, &short, &long, "--output", "align/lengths/out"]);
    assert_eq!((code, out.matches("Move this track 1.00 ms later.").count()), (0, 2), "{out}");
    assert!(out.contains("short.wav: Against kick, "), "{out}");
    assert!(samples("align/lengths/out/short.wav") == delayed(&sound[..LEN], 48));
    assert!(samples("align/lengths/out/long.wav") == delayed(&sound, 48));
}

#[test]
fn with_no_advice_the_samples_are_the_same_and_the_reason_is_given() {
    let sound = noise(3, LEN);
    let reference = stem("none/kick.wav", 48_000, &[&sound]);
    let cases: [(&str, &[&[f32]]); 4] = [
        ("adds_up", &[&sound]),
        ("unrelated", &[&noise(4, LEN)]),
        ("too_little_sound", &[&sound[..100]]),
        ("channels_cancel", &[&scaled(&sound, 0.9), &scaled(&sound, -1.0)]),
    ];
    for (outcome, channels) in cases {
        let track = stem(&format!("none/{outcome}.wav"), 48_000, channels);
        let (code, rows, _) = align(&[&reference, &track, "--output", "align/none/out"]);
        assert!(code == 0 && rows[0]["outcome"] == outcome, "{}", rows[0]);
        assert!(rows[0]["delay_ms"] == 0.0 && rows[0]["invert"] == false);
        assert!(samples(rows[0]["output"].as_str().unwrap()) == samples(&track), "{outcome}");
    }
}

#[test]
fn a_bad_track_does_not_stop_the_rest() {
    let sound = noise(5, LEN);
    let reference = stem("bad/kick.wav", 48_000, &[&sound]);
    let slow = stem("bad/slow.wav", 44_100, &[&sound]);
    let junk = save("align/bad/junk.wav", b"junk");
    let good = stem("bad/good.wav", 48_000, &[&scaled(&sound, -0.1)]);
    let (code, rows, errors) =
        align(&[&reference, &slow, junk, "-", &good, "--output", "align/bad/out"]);
    assert_eq!((code, rows.len(), errors.lines().count()), (1, 1, 3), "{errors}");
    assert!(errors.contains("44100 Hz") && errors.contains("48000 Hz"), "{errors}");
    assert!(samples("align/bad/out/good.wav") == scaled(&sound, 0.1));
    assert_eq!(std::fs::read_dir(folder().join("align/bad/out")).unwrap().count(), 1);
    assert_eq!(align(&[junk, &good, &good]).2.lines().count(), 1);
}

#[test]
fn tracks_with_one_stem_get_a_file_each() {
    let reference = stem("twins/kick.wav", 48_000, &[&noise(6, 100)]);
    let tracks = [("a/bass", 7), ("b/Bass", 8), ("bass-2", 9)]
        .map(|(name, seed)| stem(&format!("twins/{name}.wav"), 48_000, &[&noise(seed, 100)]));
    let [a, b, c] = &tracks;
    assert_eq!(align(&[&reference, a, b, c, "--output", "align/twins/out"]).0, 0);
    for (track, name) in tracks.iter().zip(["bass", "Bass-3", "bass-2"]) {
        assert_eq!(samples(&format!("align/twins/out/{name}.wav")), samples(track));
    }
}

#[test]
fn no_input_is_overwritten() {
    let sound = noise(10, LEN);
    let reference = stem("kept/kick.wav", 48_000, &[&sound]);
    let [beside, namesake] = ["kept/bass.wav", "kept/other/kick.wav"]
        .map(|name| stem(name, 48_000, &[&scaled(&sound, -1.0)]));
    let before = [read(&reference), read(&beside)];
    let (code, _, errors) = align(&[&reference, &beside, &namesake, "--output", "align/kept"]);
    assert_eq!((code, errors.matches("would be overwritten").count()), (2, 2), "{errors}");
    assert!([read(&reference), read(&beside)] == before);
}
