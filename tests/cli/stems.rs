//! `stillscope stems`.

use super::*;
use serde_json::json;

const RATE_HZ: u32 = 16_000;
const LEN: usize = 6 * RATE_HZ as usize;

/// Decaying bursts of noise, at times of their own.
fn hits(seed: u64) -> Vec<f32> {
    let (mut random, mut gain) = (Random(!seed), 0.0);
    let shaped = |sample: f32| {
        gain = if random.below(4000) == 0 { 0.5 } else { 0.9995 * gain };
        sample * (gain + 0.02)
    };
    noise(seed, LEN).into_iter().map(shaped).collect()
}

fn negated(samples: &[f32]) -> Vec<f32> {
    scaled(samples, -1.0)
}

/// Saves it in the folder `song`.
fn track(name: &str, channels: &[&[f32]]) {
    save_in(&format!("song/{name}"), &wav(RATE_HZ, channels));
}

/// The exit code, the object, and standard error.
fn stems(arguments: &[&str]) -> (i32, Value, String) {
    let (code, out, errors) = run(&[&["stems", "--json"], arguments].concat());
    (code, serde_json::from_str(&out).unwrap_or_default(), errors)
}

fn column(rows: &Value, key: &str) -> Value {
    rows.as_array().unwrap().iter().map(|row| row[key].clone()).collect()
}

fn names(rows: &Value) -> Vec<String> {
    let name =
        |row: &Value| Path::new(row["file"].as_str()?).file_name()?.to_str().map(str::to_owned);
    rows.as_array().unwrap().iter().map(|row| name(row).unwrap()).collect()
}

/// Two microphones on one drum, the second inverted and 50 ms late, and a short overdub.
fn kit() {
    track("a.wav", &[&hits(1)]);
    track("b.wav", &[&negated(&delayed(&hits(1), 800))]);
    track("vocal.wav", &[&hits(2)[..LEN / 2]; 2]);
}

#[test]
fn a_late_track_is_brought_forward_and_all_are_written_equally_long() {
    kit();
    let (code, result, errors) = stems(&["song", "--output", "out", "--check"]);
    assert_eq!((code, errors.as_str()), (3, ""));
    let tracks = &result["tracks"];
    assert_eq!(column(tracks, "group"), json!([0, 0, null]));
    assert_eq!(column(tracks, "delay_ms"), json!([0.0, -50.0, 0.0]));
    assert_eq!(column(tracks, "invert"), json!([false, true, false]));
    assert!(result["groups"][0]["fixed_gain_db"].as_f64().unwrap() > 2.9, "{result}");

    assert!(samples("out/a.wav") == hits(1));
    assert!(samples("out/b.wav") == [&hits(1)[..LEN - 800], &[0.0; 800]].concat());
    assert!(samples("out/vocal.wav") == [samples("song/vocal.wav"), vec![0.0; LEN]].concat());
    assert_eq!(stems(&["out", "--check"]).0, 0);
}

#[test]
fn a_held_track_stays_and_the_other_comes_to_it() {
    kit();
    for name in ["./song/b.wav", "b.wav"] {
        let (_, result, _) = stems(&["song", "--hold", name, "--no-rotation", "--move-rooms"]);
        assert_eq!(column(&result["tracks"], "delay_ms"), json!([50.0, 0.0, 0.0]));
    }
    let (code, _, errors) = stems(&["song", "--hold", "c.wav"]);
    assert_eq!((code, errors.as_str()), (2, "stillscope: c.wav: this is not one of the tracks\n"));
}

#[test]
fn the_track_behind_a_fault_is_named_and_neither_a_muted_one_nor_the_mix_is() {
    let [bed, lead, muted] = [1, 2, 3].map(hits);
    track("bed.wav", &[&bed]);
    track("lead.wav", &[&lead, &negated(&lead)]);
    track("muted.wav", &[&muted, &negated(&muted)]);
    let side = |sign: f32| mixed(&scaled(&bed, 0.3), &scaled(&lead, sign));
    track("mix.wav", &[&side(1.0), &side(-1.0)]);

    let (code, result, _) = stems(&["song", "--mix", "./song/mix.wav", "--output", "out"]);
    assert_eq!(
        (code, names(&result["tracks"]).join(" ")),
        (0, "bed.wav lead.wav muted.wav".into())
    );
    let finding = &result["mix"]["findings"][0];
    assert_eq!(names(&finding["tracks"]), ["lead.wav"]);
    assert!(finding["tracks"][0]["share"].as_f64().unwrap() > 0.9, "{finding}");
    let [bed, lead] =
        [0, 1].map(|track| result["tracks"][track]["mono_balance_db"].as_f64().unwrap());
    assert!(bed > 20.0 && (lead + 60.0).abs() < 1.0, "{bed} dB, {lead} dB");
    assert!(samples("out/lead.wav") == samples("song/lead.wav"), "it is in no group");

    let (code, text, _) = run(&["stems", "song", "--mix", "song/mix.wav", "--check"]);
    assert!(code == 3 && text.contains(" It comes from lead.wav. "), "{text}");
    assert!(text.contains(" dB  lead.wav. By itself: The sound cancels in mono."), "{text}");
}

#[test]
fn a_mix_is_not_called_safe_beside_a_track_with_a_fault() {
    track("drums.wav", &[&hits(1)[..]; 2]);
    track("shaker.wav", &[&scaled(&hits(2), 0.01), &scaled(&hits(2), -0.01)]);
    let (_, result, _) = stems(&["song", "--html", "page.html"]);
    let verdict = "No fault shows in the mix, but shaker.wav has one by itself.";
    assert_eq!(result["mix"]["verdict"], verdict);
    assert!(
        std::fs::read_to_string(folder().join("page.html"))
            .unwrap()
            .contains(&format!("'verdict note'>{verdict}"))
    );
}

#[test]
fn a_mix_with_its_own_channel_inverted_names_no_track() {
    let (first, second) = (hits(1), hits(2));
    track("first.wav", &[&first]);
    track("second.wav", &[&second, &scaled(&second, 0.3)]);
    let [left, right] = [1.0, 0.3].map(|gain| mixed(&first, &scaled(&second, gain)));
    let (_, result, _) =
        stems(&["song", "--mix", save("mix.wav", &wav(RATE_HZ, &[&left, &negated(&right)]))]);
    let finding = &result["mix"]["findings"][0];
    assert_eq!(finding["tracks"], json!([]));
    assert!(finding["text"].as_str().unwrap().contains("it comes from the mix bus"), "{finding}");
}

#[test]
fn a_split_pair_is_one_track_whose_inverted_side_is_flipped_in_its_own_file() {
    let overhead = mixed(&hits(1), &scaled(&hits(2), 0.3));
    track("01 Snare.wav", &[&hits(1)]);
    track("02 OH L.wav", &[&overhead]);
    track("03 OH R.wav", &[&negated(&overhead)]);
    let (_, result, _) = stems(&["song", "--output", "out"]);
    assert_eq!(names(&result["tracks"]), ["01 Snare.wav", "02 OH L.wav"]);
    let pair = &result["tracks"][1];
    assert!(
        pair["group"] == 0 && pair["invert_right"] == true && pair["invert"] == false,
        "{pair}"
    );
    assert!(pair["text"].as_str().unwrap().contains("Right channel flipped"), "{pair}");
    for key in ["output", "right_output"] {
        assert!(samples(pair[key].as_str().unwrap()) == overhead, "{key}");
    }
}

#[test]
fn a_track_at_another_rate_or_unreadable_is_named_and_left_out() {
    kit();
    save("song/0 fast.wav", &wav(48_000, &[&hits(3)]));
    save("song/broken.wav", b"junk");
    let (code, result, errors) = stems(&["song", "--output", "out", "--html", "page.html"]);
    assert_eq!((code, names(&result["left_out"]).join(", ")), (1, "0 fast.wav, broken.wav".into()));
    assert!(errors.contains("0 fast.wav: its sample rate is 48000 Hz, but the song's is 16000 Hz"));
    assert_eq!(folder().join("out").read_dir().unwrap().count(), 3);
    let page = std::fs::read_to_string(folder().join("page.html")).unwrap();
    assert!(page.contains("broken.wav is left out") && !page.contains("Safe in mono"), "{page}");

    let (code, _, errors) = stems(&["song/broken.wav"]);
    assert!(code == 1 && errors.ends_with("there is no track to read\n"), "{errors}");
    assert_eq!(stems(&["song/a.wav", "--mix", "gone.wav"]).0, 1);
}

#[test]
fn an_earlier_output_is_no_track_and_no_input_is_overwritten() {
    kit();
    for _ in 0..2 {
        let (code, result, _) = stems(&["song", "song/a.wav", "--output", "song/fixed"]);
        assert_eq!((code, names(&result["tracks"]).len()), (0, 3));
    }
    let before = samples("song/b.wav");
    let calls = [
        &["song", "--output", "song"][..],
        &["song", "--output", "song/new/.."],
        &["song/fixed/b.wav", "--mix", "song/b.wav", "--output", "song"],
        &["song", "--html", "song/b.wav"],
    ];
    for arguments in calls {
        let (code, _, errors) = stems(arguments);
        assert!(code == 2 && errors.contains("this is an input"), "{arguments:?}: {errors}");
    }
    assert!(samples("song/b.wav") == before);
}

#[test]
fn a_written_files_notice_is_given_though_a_later_file_fails() {
    for name in ["song/a.flac", "song/b.flac"] {
        save_in(name, include_bytes!("../fixtures/files/stereo.flac"));
    }
    save_in("out/b.wav/in the way", b"");
    let (code, _, errors) = stems(&["song", "--output", "out"]);
    assert!(code == 1 && errors.contains("a.flac: metadata dropped"), "{errors}");
}

#[test]
fn over_two_hundred_files_are_refused_before_any_is_read() {
    (0..201).for_each(|number| save_in(&format!("song/{number}.wav"), b"junk"));
    let (code, _, errors) = stems(&["song"]);
    assert!(code == 2 && errors.starts_with("stillscope: there are 201 files"), "{errors}");
    assert_eq!(errors.lines().count(), 1);
}

#[test]
fn silent_empty_and_bad_tracks_are_written_too() {
    track("bad.wav", &[&[f32::NAN, f32::INFINITY, 0.5]]);
    track("short.wav", &[&[0.5][..]; 6]);
    track("silent.wav", &[&[0.0; 9000][..]; 2]);
    let (code, result, errors) = stems(&["song", "--output", "out", "--check"]);
    assert!(code == 3 && errors.contains("bad.wav: at 0.00 s, bad samples"), "{errors}");
    assert_eq!(column(&result["tracks"], "group"), json!([null, null, null]));
    assert_eq!(["out/bad.wav", "out/short.wav"].map(|name| samples(name).len()), [9000, 54_000]);
}

#[cfg(unix)]
#[test]
fn names_stay_text_and_the_page_shows_no_folder() {
    let name = "<b>\"&{}\u{1b}[2J\n.wav";
    track(name, &[&hits(1), &negated(&hits(1))]);
    track("ミックス.wav", &[&scaled(&delayed(&hits(1), 800), 0.1)]);
    let (code, text, _) = run(&["stems", "song", "--html", "page.html", "--output", "out"]);
    assert!(code == 0 && text.contains(r#"It comes from <b>"&{}\u{1b}[2J\n.wav."#), "{text}");
    assert!(!text.contains('\u{1b}') && folder().join("out").join(name).is_file());
    assert_eq!(names(&stems(&["song"]).1["tracks"]), [name, "ミックス.wav"]);
    let page = std::fs::read_to_string(folder().join("page.html")).unwrap();
    assert!(!page.contains("<b>") && !page.contains("song"), "{page}");
    assert!(page.contains("<h2>Group 1</h2>") && page.contains("<td>ミックス.wav<td>"), "{page}");
}
