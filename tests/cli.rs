//! The `stillscope` command, as a user or a script calls it.

#[path = "../src/dsp/signals.rs"]
mod signals;

use serde_json::Value;
use signals::*;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const RATE: f64 = 48_000.0;

fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_stillscope"));
    command.args(arguments).current_dir(folder()).env_remove("DISPLAY");
    command
}

/// The exit code, standard output and standard error.
fn run(arguments: &[&str]) -> (i32, String, String) {
    let output = command(arguments).output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

fn folder() -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("cli");
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

fn save<'a>(name: &'a str, bytes: &[u8]) -> &'a str {
    std::fs::write(folder().join(name), bytes).unwrap();
    name
}

fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes(), body].concat()
}

/// A 32-bit float WAV, whose lengths are at bytes 4 and 40.
fn wav(rate_hz: u32, channels: &[&[f32]]) -> Vec<u8> {
    let frame_len = 4 * channels.len() as u16;
    let format = [
        &[3, channels.len() as u16].map(u16::to_le_bytes).concat()[..],
        &[rate_hz, rate_hz * u32::from(frame_len)].map(u32::to_le_bytes).concat(),
        &[frame_len, 32].map(u16::to_le_bytes).concat(),
    ];
    let data: Vec<u8> = (0..channels[0].len())
        .flat_map(|n| channels.iter().flat_map(move |channel| channel[n].to_le_bytes()))
        .collect();
    chunk(
        b"RIFF",
        &[&b"WAVE"[..], &chunk(b"fmt ", &format.concat()), &chunk(b"data", &data)].concat(),
    )
}

/// One second in which right is inverted and 40 samples late.
fn late_wav() -> Vec<u8> {
    let left = mixed(&saw(110.0, RATE, 1.0), &scaled(&noise(1, 48_000), 0.1));
    wav(48_000, &[&left, &scaled(&delayed(&left, 40), -1.0)])
}

fn json_report(name: &str) -> (Value, String) {
    let (code, out, errors) = run(&["report", "--json", name]);
    assert_eq!(code, 0, "{errors}");
    (serde_json::from_str(&out).unwrap(), errors)
}

#[test]
fn analyze_prints_a_row_per_step_with_empty_cells_for_no_reading() {
    let tone = [vec![0.0; 24_000], sine(440.0, RATE, 0.5)].concat();
    let (code, out, errors) =
        run(&["analyze", save("tone.wav", &wav(48_000, &[&tone, &scaled(&tone, -0.5)]))]);
    let rows: Vec<&str> = out.lines().collect();
    assert_eq!((code, rows.len(), &*errors), (0, 101, ""));
    assert_eq!(
        rows[0],
        "time,freq_hz,has_freq,clarity,note,cents,period_samples,trigger_sample,correlation,mono_gain_db,signal"
    );
    assert_eq!(rows[1], "0.010000,440.0000,0,,,,,,,,silent");
    let cells: Vec<&str> = rows[100].split(',').collect();
    assert_eq!(
        [cells[0], cells[2], cells[4], cells[8], cells[9], cells[10]],
        ["1.000000", "1", "A4", "-1.0000", "-10.00", "stereo"]
    );
    let cycles = (cells[7].parse::<f64>().unwrap() - 24_000.0) / cells[6].parse::<f64>().unwrap();
    assert!((cycles - cycles.round()).abs() < 0.01);
}

#[test]
fn the_block_size_changes_nothing_and_the_rate_only_the_rows() {
    let name = save("blocks.wav", &late_wav());
    let rows = |options: &[&str]| run(&[&["analyze", name], options].concat()).1;
    assert_eq!(rows(&["--block", "7"]), rows(&["--block", "16384"]));
    let (few, all) = (rows(&["--rate", "4"]), rows(&[]));
    assert!(few.lines().count() == 5 && few.lines().all(|row| all.contains(row)));
}

#[test]
fn a_wrong_call_exits_2_and_says_what_is_allowed() {
    for (arguments, words) in [
        (
            &["analyze", "x", "--set", "detector=best"][..],
            "auto, autocorrelation, mpm, yin, msd, mad, zero_crossing",
        ),
        (&["analyze", "x", "--set", "span_ms=0"], "1 to 4000 ms"),
        (&["analyze", "x", "--set", "colour=red"], "span_ms"),
        (&["analyze", "x", "--set", "span"], "ID=VALUE"),
        (&["analyze", "x", "--rate", "-1"], "rows a second"),
        (&["analyze", "x", "--block", "0"], "--block"),
        (&["report", "x", "--fail-below", "6"], "give -4"),
        (&["report"], "FILE"),
    ] {
        let (code, out, errors) = run(arguments);
        assert!(code == 2 && out.is_empty() && errors.contains(words), "{arguments:?}: {errors}");
    }
}

#[test]
fn an_unreadable_file_gets_one_line_with_its_name_and_the_cause() {
    for (name, cause) in [
        ("missing.wav", "os error 2"),
        (save("empty.wav", b""), "empty"),
        (save("text.wav", "not audio\n".repeat(50).as_bytes()), "not audio in a known format"),
        (save("cut-header.wav", &late_wav()[..30]), "cut short"),
        (save("no-samples.wav", &wav(48_000, &[&[]])), "no audio"),
        (save("slow.wav", &wav(4_000, &[&[0.1; 99]])), "8000 to 384000 Hz"),
        (save("crowded.wav", &wav(48_000, &[&[0.1; 99][..]; 40])), "1 to 26"),
    ] {
        for verb in ["analyze", "report", "view"] {
            let (code, out, errors) = run(&[verb, name]);
            assert!(
                code == 1 && out.is_empty() && errors.lines().count() == 1,
                "{verb} {name}: {errors}"
            );
            assert!(errors.contains(name) && errors.contains(cause), "{errors}");
        }
    }
}

#[test]
fn the_json_report_has_every_promised_key() {
    let (report, _) = json_report(save("keys.wav", &late_wav()));
    assert_eq!([&report["file"], &report["polarity"]], ["keys.wav", "inverted"]);
    assert_eq!(
        [&report["sample_rate"], &report["channels"], &report["duration_s"]],
        [48_000.0, 2.0, 1.0]
    );
    assert!((report["delay_samples"].as_f64().unwrap() - 40.0).abs() < 0.01);
    assert!(
        report["verdict"]
            .as_str()
            .unwrap()
            .ends_with("in mono. Right is 0.83 ms late and one side is inverted.")
    );
    let (band, worst) = (&report["bands"][6], &report["worst"]);
    assert!(band["center_hz"] == 100.0 && worst["time_s"].as_f64().unwrap() > 0.0);
    for value in [
        &report["correlation"],
        &report["mono_gain_db"],
        &band["level_db"],
        &band["correlation"],
        &band["mono_gain_db"],
        &worst["correlation"],
    ] {
        assert!(value.as_f64().unwrap() < -0.4);
    }

    let (silent, _) = json_report(save("silent.wav", &wav(48_000, &[&[0.0; 999], &[0.0; 999]])));
    assert!(
        ["correlation", "mono_gain_db", "worst", "delay_samples", "polarity"]
            .iter()
            .all(|&key| silent.get(key) == Some(&Value::Null))
    );
}

#[test]
fn wav_lengths_that_are_missing_or_elsewhere_change_nothing() {
    let plain = late_wav();
    let with_lengths = |riff: u32, data: u32| {
        [&plain[..4], &riff.to_le_bytes(), &plain[8..40], &data.to_le_bytes(), &plain[44..]]
            .concat()
    };
    let sizes = [0, plain.len() as u64 - 44, 0].map(u64::to_le_bytes).concat();
    let rf64 = [
        b"RF64\xff\xff\xff\xffWAVE",
        &chunk(b"ds64", &sizes)[..],
        &with_lengths(0, u32::MAX)[12..],
        &chunk(b"note", &[0x7f; 800]),
    ]
    .concat();
    let (mut expected, _) = json_report(save("plain.wav", &plain));
    for (name, bytes) in [
        ("piped.wav", with_lengths(u32::MAX, u32::MAX)),
        ("unfinished.wav", with_lengths(36, 0)),
        ("RF64 ミックス.mp3", rf64),
    ] {
        expected["file"] = name.into();
        assert_eq!(json_report(save(name, &bytes)), (expected.clone(), String::new()));
    }
}

#[test]
fn a_cut_file_extra_channels_and_bad_samples_each_get_a_notice() {
    let (report, notice) = json_report(save("cut.wav", &late_wav()[..44 + 8 * 24_000 + 3]));
    assert!(report["duration_s"] == 0.5 && notice.contains("cut short"), "{notice}");
    let (tone, other) = (sine(200.0, RATE, 0.2), noise(1, 9_600));
    let (report, notice) =
        json_report(save("quad.wav", &wav(48_000, &[&tone, &tone, &other, &other])));
    assert!(
        report["correlation"] == 1.0 && report["channels"] == 4 && notice.contains("front pair")
    );
    let (_, notice) = json_report(save("nan.wav", &wav(48_000, &[&[0.1, f32::NAN, 0.2, 1e9]])));
    assert!(notice.contains("2 samples are NaN"));
}

#[test]
fn a_batch_goes_on_past_a_bad_file_and_the_release_check_exits_3() {
    let name = save("batch.wav", &late_wav());
    let (code, out, _) = run(&["report", name, "nowhere.wav", name, "--fail-below", "-1"]);
    assert_eq!((code, out.matches("Right is 0.83 ms late (40.0 samples, 29 cm)").count()), (1, 2));
    assert!(out.contains("  100 Hz") && out.contains("########|"));
    assert_eq!(run(&["report", name, "--fail-below", "-1"]).0, 3);
    assert_eq!(run(&["report", name, "--fail-below", "-20"]).0, 0);
}

#[test]
fn a_closed_pipe_is_quiet() {
    let mut command = command(&["analyze", save("pipe.wav", &late_wav()), "--rate", "8000"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[cfg(target_os = "linux")]
#[test]
fn without_a_display_the_demo_is_reported_and_view_fails() {
    let (code, out, errors) = run(&[]);
    assert!(code == 0 && errors.contains("no display"));
    let verdicts: Vec<&str> =
        out.split("Demo: ").skip(1).map(|scene| scene.lines().nth(1).unwrap().trim()).collect();
    assert_eq!([verdicts[0], verdicts[3]], ["Safe in mono."; 2]);
    assert!(
        verdicts[1].ends_with("Right is 6.5 ms late.")
            && verdicts[2].ends_with("One side is inverted.")
    );
    let (code, _, errors) = run(&["view"]);
    assert!(code == 1 && errors.contains("no display"));
}
