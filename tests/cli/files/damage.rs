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
