//! `stillscope analyze`.

use super::*;

#[test]
fn analyze_prints_a_row_per_step_with_empty_cells_for_no_reading() {
    let tone = [vec![0.0; 24_000], sine(440.0, RATE, 0.5)].concat();
    let (code, out, errors) =
        run(&["analyze", save("tone.wav", &wav(48_000, &[&tone, &scaled(&tone, -0.5)]))]);
    let rows: Vec<&str> = out.lines().collect();
    assert_eq!((code, rows.len(), &*errors), (0, 101, ""));
    assert_eq!(
        rows[0],
        "time,freq_hz,has_freq,clarity,note,cents,period_samples,trigger_sample,correlation,mono_gain_db,signal,verdict"
    );
    assert_eq!(rows[1], "0.010000,440.0000,0,,,,,,,,silent,");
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
fn a_closed_pipe_is_quiet() {
    let mut command = command(&["analyze", save("pipe.wav", &late_wav()), "--rate", "8000"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}
