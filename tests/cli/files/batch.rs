//! Many files, and folders.

use super::*;

fn safe_wav(seconds: f64) -> Vec<u8> {
    let tone = saw(110.0, RATE, seconds);
    wav(48_000, &[&tone, &tone])
}

fn names(out: &str) -> Vec<String> {
    objects(out).iter().map(|report| report["file"].as_str().unwrap().replace('\\', "/")).collect()
}

#[test]
fn a_folder_is_read_in_sorted_order_without_what_is_not_audio_and_is_counted() {
    let root = empty_folder("album");
    std::fs::create_dir(root.join("b")).unwrap();
    for (name, bytes) in [
        ("c.WAV", late_wav()),
        ("b/no-extension", safe_wav(0.5)),
        ("a.wav", safe_wav(5.0)),
        ("b/empty.flac", Vec::new()),
        ("d.wav", safe_wav(1.0)[..200_000].to_vec()),
        ("._a.wav", vec![0; 99]),
        ("notes.txt", b"louder".to_vec()),
        ("cover.heic", b"\0\0\0\x18ftypheic".to_vec()),
    ] {
        std::fs::write(root.join(name), bytes).unwrap();
    }
    let count = "5 files: 1 with a fault, 1 read in part, 1 unreadable.\n";
    let (code, out, errors) = run(&["report", "--json", "album"]);
    assert_eq!(names(&out), ["album/a.wav", "album/b/no-extension", "album/c.WAV", "album/d.wav"]);
    assert!(code == 1 && errors.contains("empty.flac") && errors.ends_with(count), "{errors}");
    assert!(run(&["report", "album"]).1.ends_with(count));
}

#[test]
fn results_keep_the_order_of_the_arguments_behind_a_slow_first_file() {
    let (slow, quick) =
        (save("slow-first.wav", &safe_wav(20.0)), save("quick.wav", &safe_wav(0.01)));
    let files = [vec![slow], vec![quick; 150], vec![slow, quick]].concat();
    assert_eq!(names(&run(&[&["report", "--json"], &files[..]].concat()).1), files);
}

#[test]
fn a_folder_with_no_audio_is_an_error() {
    empty_folder("nothing");
    let (code, _, errors) = run(&["report", "--check", "nothing"]);
    assert!(code == 1 && errors.contains("nothing: the folder holds no audio"), "{errors}");
}

#[test]
fn a_closed_output_ends_a_batch_quietly() {
    let files = [save("unwanted.wav", &safe_wav(0.1)); 300];
    let mut command = command(&[&["report"], &files[..]].concat());
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[cfg(unix)]
#[test]
fn a_folder_that_links_to_itself_is_read_once() {
    use std::os::unix::fs::symlink;
    let root = empty_folder("ring");
    std::fs::write(root.join("a.wav"), safe_wav(0.1)).unwrap();
    for (target, name) in [(".", "again"), ("../ring", "and-again"), ("knot.wav", "knot.wav")] {
        symlink(target, root.join(name)).unwrap();
    }
    let (code, out, errors) = run(&["report", "--json", "ring"]);
    assert_eq!((code, names(&out)), (1, vec!["ring/a.wav".to_owned()]));
    assert!(errors.matches("already read").count() == 2 && errors.contains("knot.wav"), "{errors}");
}

#[cfg(target_os = "linux")]
#[test]
fn a_name_with_control_characters_or_invalid_bytes_stays_harmless() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;
    let root = empty_folder("names");
    let cut = &safe_wav(0.5)[..99_999];
    for (name, bytes) in [(&b"\x1b[2J\n\xc2\x9b\xff.wav"[..], cut), (b"\x1b]0;\x07\xfe.wav", b"")] {
        std::fs::write(root.join(OsStr::from_bytes(name)), bytes).unwrap();
    }
    let ((_, text, errors), (_, json, _)) =
        (run(&["report", "names"]), run(&["report", "--json", "names"]));
    for output in [&text, &errors, &json] {
        assert!(output.chars().all(|it| it == '\n' || !it.is_control()), "{output:?}");
    }
    assert!(text.starts_with(r"names/\u{1b}[2J\n\u{9b}\xff.wav") && errors.lines().count() == 2);
    assert_eq!(names(&json), ["names/\u{1b}[2J\n\u{9b}\u{fffd}.wav"]);
}
