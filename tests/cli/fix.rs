//! `stillscope fix`.

use super::*;

fn read(name: &str) -> Vec<u8> {
    std::fs::read(folder().join(name)).unwrap()
}

/// A stereo WAV of integers, whose samples are `data`.
fn integer_wav(bits: u16, data: &[u8]) -> Vec<u8> {
    let mut header = wav(48_000, &[&[], &[]])[12..36].to_vec();
    header[8] = 1;
    header[16..20].copy_from_slice(&(12_000 * u32::from(bits)).to_le_bytes());
    header[20..24].copy_from_slice(&[bits / 4, bits].map(u16::to_le_bytes).concat());
    chunk(b"RIFF", &[&b"WAVE"[..], &header, &chunk(b"data", data)].concat())
}

#[test]
fn the_fixed_file_is_equally_long_and_safe() {
    let (code, out, errors) =
        run(&["fix", save("unfixed.wav", &late_wav()), "--output", "fixed.wav"]);
    assert_eq!((code, &*errors), (0, ""));
    assert!(out.ends_with("Fixed: left delayed 0.83 ms, right inverted.\n"), "{out}");
    let (report, _) = json_report("fixed.wav");
    assert!(report["correlation"].as_f64().unwrap() > 0.999);
    assert!(report["duration_s"] == 1.0 && report["verdict"] == "Safe in mono.");
}

#[test]
fn with_no_advice_every_bit_is_kept_at_any_depth() {
    let mut random = Random(1);
    let data: Vec<u8> = (0..96_000).map(|_| random.next_u64() as u8).collect();
    for bits in [8, 16, 24, 32] {
        let (input, output) = (format!("wide{bits}.wav"), format!("same{bits}.wav"));
        let (code, out, _) =
            run(&["fix", save(&input, &integer_wav(bits, &data)), "--output", &output]);
        assert!(code == 0 && out.contains("the samples are the same"), "{out}");
        assert!(read(&output).ends_with(&chunk(b"data", &data)), "{bits} bits");
    }
}

#[test]
fn clipping_is_announced() {
    // A square wave overshoots when it is delayed by a fraction.
    let mut random = Random(2);
    let square: Vec<i16> = (0..48_001).map(|_| [-32_000, 32_000][random.below(2)]).collect();
    let late = |n: usize| square[n.saturating_sub(20)] / 2 + square[n.saturating_sub(21)] / 2;
    let data: Vec<u8> =
        (0..48_000).flat_map(|n| [square[n], late(n)]).flat_map(i16::to_le_bytes).collect();
    let (code, _, errors) =
        run(&["fix", save("loud.wav", &integer_wav(16, &data)), "--output", "clipped.wav"]);
    assert!(
        code == 0 && errors.contains("clipped.wav") && errors.contains("samples clip"),
        "{errors}"
    );
}

#[test]
fn the_input_is_never_overwritten_and_a_failure_leaves_nothing() {
    let name = save("precious.wav", &late_wav());
    std::fs::create_dir_all(folder().join("taken.wav")).unwrap();
    for (output, code, words) in [
        ("./precious.wav", 2, "would be overwritten"),
        ("precious.flac", 2, "writes WAV"),
        ("no/such/folder.wav", 1, "cannot be written"),
        ("taken.wav", 1, "a folder"),
    ] {
        let (got, _, errors) = run(&["fix", name, "--output", output]);
        assert!(got == code && errors.contains(words), "{output}: {errors}");
    }
    assert_eq!(read(name), late_wav());
    assert_eq!(run(&["fix", save("junk.wav", b"junk"), "--output", "none.wav"]).0, 1);
    assert!(!folder().join("none.wav").exists());
}
