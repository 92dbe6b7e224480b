//! Files that have lost something say so, with the time.

use super::*;

const STREAMS: [&str; 6] =
    ["stereo.mp3", "stereo.aac", "stereo.flac", "stereo.ogg", "stereo.opus", "untagged.mp3"];

fn duration_s(name: &str) -> f64 {
    number(&json_report(fixtures().join(name).to_str().unwrap()).0["duration_s"])
}

#[test]
fn no_format_is_cut_short_in_silence() {
    for name in whole_fixtures() {
        let (bytes, whole_s) = (fixture(&name), duration_s(&name));
        let cut = format!("cut-{name}");
        let (code, out, errors) =
            run(&["report", "--json", save(&cut, &bytes[..bytes.len() * 4 / 5])]);
        let Some(report) = objects(&out).pop() else {
            assert!(code == 1 && errors.contains(&cut), "{errors}");
            continue;
        };
        let read_s = number(&report["duration_s"]);
        let is_at_end = |loss: &&Value| (number(&loss["start_s"]) - read_s).abs() < 0.15;
        assert!(read_s == whole_s || losses(&report).iter().any(is_at_end), "{name}: {errors}");
    }
}

#[test]
fn a_hole_gets_a_notice_with_its_time_and_the_rest_is_read() {
    for name in &STREAMS[..5] {
        for filler in [vec![0; 300], noise(5, 75).iter().flat_map(|it| it.to_le_bytes()).collect()]
        {
            let (mut bytes, whole_s) = (fixture(name), duration_s(name));
            let start = bytes.len() - 2_000;
            bytes[start..start + 300].copy_from_slice(&filler);
            let (report, notices) = json_report(save(&format!("hole-{name}"), &bytes));
            let first = losses(&report).first().copied().unwrap_or_else(|| panic!("{name}"));
            assert!((0.1..0.9).contains(&(number(&first["start_s"]) / whole_s)), "{notices}");
            assert!(
                first["kind"] == "damaged" && notices.contains(first["text"].as_str().unwrap())
            );
            assert!((number(&report["duration_s"]) - whole_s).abs() < 0.1, "{name}: {notices}");
        }
    }
}

#[test]
fn a_file_that_is_cut_short_before_the_next_of_a_chain_is_a_loss() {
    for name in STREAMS {
        let bytes = fixture(name);
        let joined = [&bytes[..bytes.len() - 700], &bytes].concat();
        let (report, _) = json_report(save(&format!("rejoined-{name}"), &joined));
        assert!(!losses(&report).is_empty(), "{name}");
        assert!(number(&report["duration_s"]) > 1.1 * duration_s(name), "{name}");
    }
}

/// Mono PCM in blocks of half a second, each of five packets with one time between them.
fn laced_matroska(block_times_ms: &[u16], stated_ms: f32) -> Vec<u8> {
    let element = |id: &[u8], parts: &[&[u8]]| {
        let body = parts.concat();
        [id, &(body.len() as u64 | 1 << 56).to_be_bytes(), &body].concat()
    };
    let audio = [
        element(b"\xb5", &[&8_000f32.to_be_bytes()]),
        element(b"\x9f", &[&[1]]),
        element(b"\x62\x64", &[&[16]]),
    ];
    let track = [
        element(b"\xd7", &[&[1]]),
        element(b"\x73\xc5", &[&[1]]),
        element(b"\x83", &[&[2]]),
        element(b"\x86", &[b"A_PCM/INT/LIT"]),
        element(b"\xe1", &[&audio.concat()]),
    ];
    let info = [
        element(b"\x44\x89", &[&stated_ms.to_be_bytes()]),
        element(b"\x4d\x80", &[b"test"]),
        element(b"\x57\x41", &[b"test"]),
    ];
    let block = |time_ms: &u16| {
        element(b"\xa3", &[&[0x81], &time_ms.to_be_bytes(), &[0x84, 4], &[9; 8_000]])
    };
    let blocks: Vec<u8> = block_times_ms.iter().flat_map(block).collect();
    let segment = [
        element(b"\x15\x49\xa9\x66", &[&info.concat()]),
        element(b"\x16\x54\xae\x6b", &[&element(b"\xae", &[&track.concat()])]),
        element(b"\x1f\x43\xb6\x75", &[&element(b"\xe7", &[&[0]]), &blocks]),
    ];
    let header = element(b"\x1a\x45\xdf\xa3", &[&element(b"\x42\x82", &[b"matroska"])]);
    [header, element(b"\x18\x53\x80\x67", &[&segment.concat()])].concat()
}

#[test]
fn a_missing_block_of_matroska_is_a_loss_and_packets_that_share_a_time_are_none() {
    let (whole, notices) = json_report(save("laced.mkv", &laced_matroska(&[0, 500, 1000], 1500.0)));
    assert_eq!((number(&whole["duration_s"]), &*notices), (1.5, ""));
    let (report, _) = json_report(save("gap.mkv", &laced_matroska(&[0, 1000], 1500.0)));
    let gap = losses(&report)[0];
    assert_eq!([&gap["start_s"], &gap["end_s"], &report["duration_s"]], [0.5, 1.0, 1.5]);
    let (report, _) = json_report(save("early.mkv", &laced_matroska(&[0, 500], 1500.0)));
    assert!(losses(&report)[0]["kind"] == "cut_short" && losses(&report)[0]["start_s"] == 1.0);
}

#[test]
fn check_passes_only_files_that_are_whole_and_have_no_fault() {
    let tone = saw(110.0, RATE, 1.0);
    let (safe, mut with_nan) = (wav(48_000, &[&tone, &tone]), tone.clone());
    with_nan[24_000] = f32::NAN;
    for (name, bytes, code) in [
        ("check-safe.wav", safe.clone(), 0),
        ("check-mono.wav", wav(48_000, &[&tone]), 0),
        ("check-quad.wav", wav(48_000, &[&tone[..]; 4]), 0),
        ("check-late.wav", late_wav(), 3),
        ("check-cut.wav", safe[..200_000].to_vec(), 3),
        ("check-nan.wav", wav(48_000, &[&tone, &with_nan]), 3),
    ] {
        assert_eq!(run(&["report", "--check", save(name, &bytes)]).0, code, "{name}");
        assert_eq!(run(&["report", name]).0, 0, "{name}");
    }
    assert_eq!(json_report("check-nan.wav").0["notices"][0]["start_s"], 0.5);
    assert_eq!(run(&["report", "--check", "check-late.wav", "check-missing.wav"]).0, 1);
}
