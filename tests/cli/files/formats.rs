//! Whole files, however they were written or joined.

use super::*;

/// Left and right of `late_wav`, as integers of `len` bytes.
fn integer_wav(is_big_endian: bool, len: usize, bits: u16) -> Vec<u8> {
    let field = |value: u64, len: usize| {
        let mut bytes = value.to_le_bytes()[..len].to_vec();
        if is_big_endian {
            bytes.reverse();
        }
        bytes
    };
    let chunk = |id: &[u8], body: &[u8]| [id, &field(body.len() as u64, 4), body].concat();
    let frame_len = 2 * len as u64;
    let format =
        [(1, 2), (2, 2), (48_000, 4), (48_000 * frame_len, 4), (frame_len, 2), (bits.into(), 2)];
    let sample = |bytes: &[u8; 4]| {
        let value = f64::from(f32::from_le_bytes(*bytes)) * 2f64.powi(i32::from(bits) - 2);
        field((value as i64 as u64) << (8 * len - usize::from(bits)), len)
    };
    let data: Vec<u8> = late_wav()[44..].as_chunks().0.iter().flat_map(sample).collect();
    let format = format.map(|(value, len)| field(value, len)).concat();
    let body = [b"WAVE".to_vec(), chunk(b"fmt ", &format), chunk(b"data", &data)].concat();
    chunk(if is_big_endian { b"RIFX" } else { b"RIFF" }, &body)
}

fn assert_reads_as(name: &str, bytes: &[u8], expected: &Value) {
    let (report, errors) = json_report(save(name, bytes));
    assert!(
        errors.is_empty() && report["duration_s"] == expected["duration_s"],
        "{name}: {errors}"
    );
    assert!(
        (number(&report["correlation"]) - number(&expected["correlation"])).abs() < 1e-3,
        "{name}"
    );
}

#[test]
fn a_wav_reads_the_same_at_any_depth_and_in_either_byte_order() {
    let (expected, _) = json_report(save("depths.wav", &late_wav()));
    for (len, bits) in [(2, 12), (2, 16), (3, 20), (3, 24), (4, 24), (4, 32), (6, 48), (8, 64)] {
        for is_big_endian in [false, true] {
            let name = format!("depth-{len}-{bits}-{is_big_endian}.wav");
            assert_reads_as(&name, &integer_wav(is_big_endian, len, bits), &expected);
        }
    }
}

#[test]
fn chunks_in_any_order_and_tags_after_a_wav_are_no_audio() {
    let plain = late_wav();
    let (expected, _) = json_report(save("chunks.wav", &plain));
    let (start, format, data) = (&plain[..12], &plain[12..36], &plain[36..]);
    let (odd, tag) = (chunk(b"note", &[1; 7]), [&b"TAG"[..], &[b'x'; 125]].concat());
    for (name, parts) in [
        ("format-last.wav", &[start, data, format][..]),
        ("padded.wav", &[start, &odd, &[0], format, data, &odd, &[0]]),
        ("unpadded.wav", &[start, &odd, format, data]),
        ("tagged.wav", &[&plain, &chunk(b"id3 ", &[0xff; 20_000]), &tag]),
    ] {
        assert_reads_as(name, &parts.concat(), &expected);
    }
}

#[test]
fn audio_after_the_stated_end_of_a_wav_is_read() {
    let mut bytes = late_wav();
    let (expected, _) = json_report(save("stale-whole.wav", &bytes));
    bytes[40..44].copy_from_slice(&96_003u32.to_le_bytes());
    let (report, notice) = json_report(save("stale.wav", &bytes));
    assert!(report["bands"] == expected["bands"] && report["duration_s"] == 1.0);
    assert!(notice.contains("at 0.25 s") && losses(&report).is_empty(), "{notice}");
    let (_, piped, _) = run_piped(&["report", "--json", "-"], &bytes);
    assert_eq!(objects(&piped)[0]["bands"], expected["bands"]);
}

#[test]
fn files_that_were_joined_are_read_to_the_end() {
    for (first, second, duration_s, changes) in [
        ("stereo.mp3", "stereo.mp3", 4.0, 0),
        ("stereo.mp3", "mono.mp3", 3.0, 1),
        ("stereo.ogg", "stereo.ogg", 4.0, 0),
        ("stereo.opus", "stereo.ogg", 4.0, 1),
        ("stereo.flac", "stereo.flac", 2.0, 0),
        ("stereo.flac", "faster.flac", 1.25, 1),
        ("stereo.w64", "stereo.w64", 0.2, 0),
    ] {
        let name = format!("joined-{first}-{second}");
        let (report, notices) =
            json_report(save(&name, &[fixture(first), fixture(second)].concat()));
        assert!((number(&report["duration_s"]) - duration_s).abs() < 1e-3, "{name}: {report}");
        assert!(losses(&report).is_empty() && notices.lines().count() == changes, "{notices}");
    }
}

#[test]
fn stereo_after_a_mono_start_cannot_pass_for_mono() {
    let name = save("widens.mp3", &[fixture("mono.mp3"), fixture("stereo.mp3")].concat());
    let (report, _) = json_report(name);
    assert!(losses(&report)[0]["start_s"] == 1.0 && run(&["report", "--check", name]).0 == 3);
}

#[test]
fn tags_that_hold_what_looks_like_audio_get_no_notice() {
    let art = [&fixture("mono.mp3")[200..], &[0xff; 999][..]].concat();
    let size = [21, 14, 7, 0].map(|shift| (art.len() >> shift & 127) as u8);
    let id3 = [&b"ID3\x03\0\0"[..], &size, &art].concat();
    let ape = |flags: u32| {
        let fields = [2000, art.len() as u32 + 32, 1, flags, 0, 0].map(u32::to_le_bytes).concat();
        [&b"APETAGEX"[..], &fields].concat()
    };
    let end = [ape(0xa000_0000), art.clone(), ape(0x8000_0000), b"TAG".to_vec(), vec![0xff; 125]]
        .concat();
    for name in ["stereo.mp3", "untagged.mp3", "stereo.aac", "stereo.flac"] {
        let (plain, _) = json_report(save(&format!("bare-{name}"), &fixture(name)));
        let twice = [&id3[..], &fixture(name), &end].concat().repeat(2);
        let (report, notices) = json_report(save(&format!("tags-{name}"), &twice));
        assert_eq!(
            (number(&report["duration_s"]), &*notices),
            (2.0 * number(&plain["duration_s"]), "")
        );
    }
}

#[test]
fn flac_with_no_header_is_read_from_its_frames() {
    let whole = fixture("stereo.flac");
    let start = whole.windows(2).position(|sync| sync == [0xff, 0xf8]).unwrap();
    let (expected, _) = json_report(save("headed.flac", &whole));
    assert_reads_as("headless.flac", &whole[start..], &expected);
}

#[test]
fn every_format_reads_the_same_from_standard_input() {
    for name in whole_fixtures() {
        let (mut expected, _) = json_report(fixtures().join(&name).to_str().unwrap());
        expected["file"] = "-".into();
        let (_, out, errors) = run_piped(&["report", "--json", "-"], &fixture(&name));
        assert_eq!(objects(&out), [expected], "{name}: {errors}");
    }
    let (code, rows, _) = run_piped(&["analyze", "-"], &late_wav());
    assert_eq!((code, rows.lines().count()), (0, 101));
    let (code, _, errors) = run_piped(&["report", "-", "-"], &late_wav());
    assert!(code == 1 && errors.contains("cannot be read twice"), "{errors}");
}

#[test]
fn what_has_no_decoder_is_refused_by_name_with_the_way_round() {
    let mut deep = fixture("stereo.flac");
    let start = deep.windows(2).position(|sync| sync == [0xff, 0xf8]).unwrap();
    deep.truncate(start);
    // A frame of 192 zeros in each of two 32-bit channels.
    deep.extend(b"\xff\xf8\x14\x1e\x00\x02\0\0\0\0\0\0\0\0\0\0\xc1\x94");
    for (name, bytes, words) in [
        ("foreign.wv", fixture("mono.wv"), "WavPack"),
        ("foreign.mkv", fixture("ac3.mkv"), "AC-3"),
        ("foreign.flac", deep, "32-bit stereo FLAC"),
    ] {
        let (code, _, errors) = run(&["report", save(name, &bytes)]);
        assert!(code == 1 && errors.contains(words), "{errors}");
        assert!(errors.contains("| stillscope report -"), "{errors}");
    }
}

#[test]
fn a_track_that_is_left_out_is_a_loss() {
    for (name, copies) in [("languages.mp4", 1), ("alac.mov", 2), ("opus.webm", 2)] {
        let (report, notice) =
            json_report(save(&format!("more-{name}"), &fixture(name).repeat(copies)));
        assert!(
            notice.contains("2 audio tracks") && losses(&report)[0]["kind"] == "skipped",
            "{name}"
        );
    }
}

#[test]
fn a_pair_reads_as_the_stereo_file_and_must_be_mono_at_one_rate() {
    let left = noise(3, 48_000);
    let right = delayed(&left, 40);
    let (expected, _) = json_report(save("both.wav", &wav(48_000, &[&left, &right])));
    let left = save("Mix.L.wav", &wav(48_000, &[&left]));
    let pair =
        |name: &str, bytes: &[u8]| run(&["report", "--json", "--pair", left, save(name, bytes)]);

    let (code, out, errors) = pair("Mix.R.wav", &wav(48_000, &[&right]));
    let report = &objects(&out)[0];
    assert_eq!((code, &*errors, &report["bands"]), (0, "", &expected["bands"]));
    assert!(
        report["right_file"] == "Mix.R.wav" && report["delay_samples"] == expected["delay_samples"]
    );

    let report = &objects(&pair("Short.R.wav", &wav(48_000, &[&right[..12_000]])).1)[0];
    assert!(report["duration_s"] == 1.0 && losses(report)[0]["start_s"] == 0.25);
    for (bytes, words) in [(wav(44_100, &[&right]), "one rate"), (late_wav(), "is mono")] {
        let (code, _, errors) = pair("Bad.R.wav", &bytes);
        assert!(code == 1 && errors.contains("Bad.R.wav") && errors.contains(words), "{errors}");
    }
}
