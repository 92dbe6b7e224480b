//! `stillscope notes`.

use super::*;

fn notes(arguments: &[&str]) -> Vec<Vec<f64>> {
    let (code, out, errors) = run(&[&["notes"], arguments].concat());
    assert_eq!(code, 0, "{errors}");
    let rows = out.strip_prefix("start_s,end_s,key,velocity\n").unwrap().lines();
    rows.map(|row| row.split(',').map(|cell| cell.parse().unwrap()).collect()).collect()
}

#[test]
fn each_note_has_a_row_and_the_last_ends_with_the_file() {
    let audio = [saw(110.0, RATE, 0.5), vec![0.0; 24_000], scaled(&saw(440.0, RATE, 0.5), 0.1)];
    let name = save("two-notes.wav", &wav(48_000, &[&audio.concat()]));
    let [first, second] = &notes(&[name])[..] else { panic!("not two notes") };
    assert_eq!((first[2], second[2], second[1]), (45.0, 69.0, 1.5));
    for (time_s, due_s) in [(first[0], 0.0), (first[1], 0.5), (second[0], 1.0)] {
        assert!((due_s..due_s + 0.08).contains(&time_s), "{time_s} s");
    }
    // The second is 20 dB down, which is a third of the range.
    assert!((first[3] - second[3] - 127.0 / 3.0).abs() < 3.0);
    let high = notes(&[name, "--set", "pitch_min_hz=200"]);
    assert_eq!(high.iter().map(|note| note[2]).collect::<Vec<_>>(), [69.0]);
}

#[test]
fn a_wrong_setting_or_file_is_named() {
    let (code, _, errors) = run(&["notes", "absent.wav"]);
    assert!(code == 1 && errors.contains("absent.wav"), "{errors}");
    let (code, _, errors) = run(&["notes", "absent.wav", "--set", "tempo=1"]);
    assert!(code == 2 && errors.contains("tempo"), "{errors}");
}
