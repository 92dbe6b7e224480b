//! `stillscope report`, and calls that are wrong.

use super::*;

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
