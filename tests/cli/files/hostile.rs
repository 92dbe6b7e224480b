//! Mutated and truncated files of every format: each gets an answer, soon, and with no panic.

use super::*;
use std::fs::File;
use std::time::{Duration, Instant};

const MUTANTS: usize = 40;
const DEADLINE: Duration = Duration::from_secs(120);

fn mutant(random: &mut Random, whole: &[u8]) -> Vec<u8> {
    let mut bytes = whole.to_vec();
    for _ in 0..=random.below(3) {
        // Headers are at the start, and a movie's index is at the end.
        let near = random.below(bytes.len().min(700));
        let at =
            [near / 8, near, bytes.len() - 1 - near, random.below(bytes.len())][random.below(4)];
        let end = (at + [1, 2, 4, 8][random.below(4)]).min(bytes.len());
        match random.below(6) {
            0 => bytes.truncate(at + 1),
            1 => bytes[at..end].fill(0),
            2 => bytes[at..end].fill(0xff),
            3 => bytes[at] ^= 1 << random.below(8),
            4 => bytes[at..end].fill_with(|| random.next_u64() as u8),
            _ => _ = bytes.splice(at..at, whole[..random.below(whole.len())].to_vec()),
        }
    }
    if bytes.starts_with(b"OggS") {
        mend_ogg_checksums(&mut bytes);
    }
    bytes
}

/// Or else no damage would get past the pages.
fn mend_ogg_checksums(mut bytes: &mut [u8]) {
    while let Some(sizes) = bytes.get(26).and_then(|&count| bytes.get(27..27 + usize::from(count)))
    {
        let len = 27 + sizes.iter().map(|&size| 1 + usize::from(size)).sum::<usize>();
        let Some((page, rest)) = bytes.split_at_mut_checked(len) else { return };
        page[22..26].fill(0);
        let shift = |sum: u32, _| (sum << 1) ^ ((sum >> 31) * 0x04c1_1db7);
        let sum =
            page.iter().fold(0, |sum, &byte| (0..8).fold(sum ^ (u32::from(byte) << 24), shift));
        page[22..26].copy_from_slice(&sum.to_le_bytes());
        bytes = rest;
    }
}

/// Standard output and standard error of a report on a folder.
fn report_in_time(name: &str) -> (String, String) {
    let [out, errors] = ["out", "errors"].map(|end| folder().join(format!("{name}.{end}")));
    let mut command = command(&["report", "--json", name]);
    command.stdout(File::create(&out).unwrap()).stderr(File::create(&errors).unwrap());
    let (mut child, start) = (command.spawn().unwrap(), Instant::now());
    while child.try_wait().unwrap().is_none() && start.elapsed() < DEADLINE {
        std::thread::sleep(Duration::from_millis(20));
    }
    child.kill().ok();
    let code = child.wait().unwrap().code();
    let [out, errors] = [out, errors].map(|path| std::fs::read_to_string(path).unwrap());
    assert!(matches!(code, Some(0 | 1)), "{name} hung or crashed: {errors}");
    assert!(!errors.contains("panicked"), "{errors}");
    (out, errors)
}

#[test]
fn every_mutant_gets_a_report_or_an_error() {
    let seed = std::env::var("STILLSCOPE_SEED").map_or(13, |seed| seed.parse().unwrap());
    let mut random = Random(seed);
    let short_wav = wav(8_000, &[&sine(200.0, 8_000.0, 0.05)[..]; 2]);
    let files = whole_fixtures().into_iter().map(|name| (fixture(&name), name));
    for (whole, name) in files.chain([(short_wav, "plain.wav".to_owned())]) {
        let root = empty_folder("mutants");
        for number in 0..MUTANTS {
            std::fs::write(root.join(format!("{number}-{name}")), mutant(&mut random, &whole))
                .unwrap();
        }
        let (out, errors) = report_in_time("mutants");
        assert!(errors.contains(&format!("{MUTANTS} files:")), "{errors}");
        assert!(objects(&out).iter().all(|report| number(&report["duration_s"]) < 100.0), "{name}");
    }
}

#[test]
fn absurd_sizes_get_a_clear_answer() {
    let root = empty_folder("absurd");
    let patched = |name: &str, marker: &[u8], offset: usize, patch: &[u8]| {
        let mut bytes = fixture(name);
        let at = offset + bytes.windows(marker.len()).position(|it| it == marker).unwrap();
        bytes[at..at + patch.len()].copy_from_slice(patch);
        bytes
    };
    let mut codebook = patched("surround.ogg", b"BCV", 3, &[0xff; 5]);
    mend_ogg_checksums(&mut codebook);
    let cases = [
        ("codebook.ogg", codebook, "too large"),
        ("length.wav", patched("rf64.wav", b"ds64", 22, &[1]), "cut short"),
        ("format.wav", patched("adpcm.wav", b"fmt ", 4, &[0xfe; 4]), "cut short"),
        ("channels.w64", patched("stereo.w64", b"fmt ", 26, &[0xff; 2]), "65535 channels"),
        ("rate.aiff", patched("stereo.aiff", b"COMM", 16, &[0x7f, 0xfe]), "claims a rate"),
        ("length.flac", patched("stereo.flac", b"fLaC", 22, &[0xff; 4]), "cut short"),
        ("frames.mov", patched("surround.mov", b"stsc", 16, &[0xff; 4]), "damaged"),
        ("tag.mp3", patched("stereo.mp3", b"ID3", 6, &[0x7f; 4]), "cut short"),
    ];
    for (name, bytes, _) in &cases {
        std::fs::write(root.join(name), bytes).unwrap();
    }
    let (_, errors) = report_in_time("absurd");
    for (name, _, words) in cases {
        assert!(
            errors.lines().any(|line| line.contains(name) && line.contains(words)),
            "{name}: {errors}"
        );
    }
}
