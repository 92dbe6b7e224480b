//! Saving and loading.

use crate::capture::captured;
use crate::fixtures::format_1;
use crate::host::{Plugin, framed, transport};
use crate::signals::{noise, scaled};
use crate::vst3;
use serde_json::json;

#[test]
fn a_saved_fix_sounds_in_a_new_instance() {
    let (input, mut first, mut second) =
        (noise(1, 500), Plugin::new(48_000.0), Plugin::new(48_000.0));
    first.set("Invert right", "On");
    first.process(&[&input, &input]);
    assert_eq!(first.save()["fields"]["format"], "1");
    assert!(second.load(&first.save()));
    assert_eq!(second.process(&[&input, &input])[1], scaled(&input, -1.0));
}

#[test]
fn findings_heard_with_no_editor_are_saved_and_outlast_loading_and_a_new_sample_rate() {
    let (left, mut first) = (noise(1, 480), Plugin::new(48_000.0));
    assert_eq!(first.save()["fields"]["findings"], "");
    for block in 0..300 {
        first.transport = Some(transport(true, 120.0, 0.02 * f64::from(block)));
        first.process(&[&left, &scaled(&left, -1.0)]);
    }
    let (saved, mut second) = (first.save(), Plugin::inactive());
    assert!(saved["fields"]["findings"] != "" && second.load(&saved));
    for rate_hz in [48_000.0, 44_100.0] {
        second.activate(rate_hz);
        second.play(&[&noise(1, 48_000), &noise(2, 48_000)], 512);
        assert_eq!(second.save(), saved);
        second.deactivate();
    }
    assert!(second.load(&format_1()) && second.save()["fields"]["findings"] == "");
}

#[test]
fn what_is_valid_is_kept_and_all_else_takes_its_default() {
    let (mut plugin, vst3) = (Plugin::new(48_000.0), vst3::Plugin::new(48_000.0));
    let mut expected = plugin.save();
    expected["params"]["a4_hz"] = json!({ "f32": 432.0 });
    expected["fields"]["span"] = json!("beats");
    let params = json!({
        "a4_hz": { "i32": 432 },
        "pitch_max_hz": { "f32": -5.0 },
        "fix_delay_ms": { "f32": 1e30 },
        "pitch_min_hz": { "f32": 1e300 },
        "detector": { "i32": 99 },
        "midi_channel": { "i32": 0 },
        "midi_out": { "string": "yes" },
        "pitch_median": { "bool": true },
        "unknown": { "f32": 1.0 },
    });
    let fields = json!({
        "format": "7",
        "span": "beats",
        "span_ms": "1e30",
        "trigger": "from_the_future",
        "view": "[not a view",
        "findings": "eF683UVsVV/UKPDu",
        "accepted": r#"[{ "cause": "wide" }, 7]"#,
        "unknown": "",
    });
    for state in [format_1(), json!({ "version": "9.0.0", "params": params, "fields": fields })] {
        assert!(plugin.load(&state) && vst3.load(&state));
    }
    assert_eq!(plugin.save(), expected);
    assert_eq!(vst3.save(), expected);
}

#[test]
fn empty_truncated_or_shapeless_state_is_refused_and_changes_nothing() {
    captured(|| {
        let (bytes, mut plugin) = (framed(&format_1()), Plugin::new(48_000.0));
        plugin.load_bytes(&bytes);
        let before = plugin.save();
        for len in [0, 3, 8, 9, bytes.len() / 2, bytes.len() - 1] {
            assert!(!plugin.load_bytes(&bytes[..len]));
        }
        assert!(!plugin.load(&json!([1, 2])) && !plugin.load_bytes(&[0xff; 64]));
        assert_eq!(plugin.save(), before);

        let (json, vst3) = (format_1().to_string().into_bytes(), vst3::Plugin::new(48_000.0));
        assert!(vst3.load_bytes(&json));
        for bytes in [&[], &json[..json.len() - 1], b"[1, 2]", &[0xff; 64]] {
            assert!(!vst3.load_bytes(bytes));
        }
        assert_eq!(vst3.save(), before);
    });
}
