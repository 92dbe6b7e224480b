//! Findings, as `report` and `analyze` give them.

use super::*;

/// Twelve seconds of noise, inverted on the right from the fifth second to the eighth.
fn bridge_wav() -> Vec<u8> {
    let left = noise(1, 12 * 48_000);
    let mut right = left.clone();
    right[240_000..384_000].iter_mut().for_each(|sample| *sample = -*sample);
    wav(48_000, &[&left, &right])
}

#[test]
fn a_finding_has_every_promised_key_and_fails_the_check() {
    let name = save("bridge.wav", &bridge_wav());
    let (report, _) = json_report(name);
    let [finding] = &report["findings"].as_array().unwrap()[..] else { panic!("{report}") };
    assert_eq!([&finding["severity"], &finding["cause"]], ["fault", "inverted"]);
    let ranges = [
        ("start_s", 4.7..5.3),
        ("end_s", 7.7..8.3),
        ("low_hz", 20.0..400.0),
        ("high_hz", 1e4..23e3),
        ("mono_gain_db", -61.0..-30.0),
    ];
    for (key, range) in ranges {
        assert!(range.contains(&finding[key].as_f64().unwrap()), "{key}: {finding}");
    }
    assert!(finding["delay_ms"].is_null() && finding["text"].as_str().unwrap().contains("Flip"));
    let (code, out, _) = run(&["report", name, "--check"]);
    assert!(code == 3 && out.contains("  fault  0:05."), "{out}");
    assert_eq!(run(&["report", name]).0, 0);

    let mut unread = command(&["report", name, "--check"]).stdout(Stdio::piped()).spawn().unwrap();
    drop(unread.stdout.take());
    assert_eq!(unread.wait().unwrap().code(), Some(3));

    let rows = run(&["analyze", name, "--rate", "0.5"]).1;
    let verdicts: Vec<_> = rows.lines().filter_map(|row| row.rsplit(',').next()).collect();
    assert_eq!(verdicts, ["verdict", "safe", "safe", "fault", "fault", "safe", "safe"]);
}

#[test]
fn what_has_nothing_to_cancel_passes_the_check() {
    let (sound, silence) = (noise(1, 48_000), vec![0.0; 48_000]);
    let files = [
        wav(48_000, &[&sound]),
        wav(48_000, &[&sound, &silence]),
        wav(48_000, &[&silence, &silence]),
    ];
    for bytes in files {
        assert_eq!(run(&["report", save("nothing.wav", &bytes), "--check"]).0, 0);
    }
}

#[test]
fn the_page_keeps_names_as_text_and_calls_nothing_safe_that_was_not_read() {
    let healthy = wav(48_000, &[&noise(1, 96_000), &noise(1, 96_000)]);
    let names =
        [save("R&B 'mix'.wav", &bridge_wav()), save("half.wav", &healthy[..400_044]), "<gone>.wav"];
    let (code, ..) = run(&[&["report", "--html", "page.html"], &names[..]].concat());
    let page = std::fs::read_to_string(folder().join("page.html")).unwrap();
    assert_eq!(code, 1);
    for words in [
        "R&#38;B &#39;mix&#39;.wav",
        "&#60;gone&#62;.wav",
        "Not all of the audio",
        "from 0:05 to 0:08",
    ] {
        assert!(page.contains(words), "{words}");
    }
    assert!(!page.contains("<gone>") && !page.contains("Safe in mono") && !page.contains("://"));

    for (target, code) in [("half.wav", 2), (names[0], 2), ("no/such/page.html", 1)] {
        assert_eq!(run(&["report", "half.wav", "--html", target]).0, code);
    }
    assert_eq!(std::fs::read(folder().join("half.wav")).unwrap(), healthy[..400_044]);
}
