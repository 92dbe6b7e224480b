use super::*;
use crate::dsp::interpolate::Sinc;
use crate::dsp::signals::{render, scaled, sine};
use std::f64::consts::TAU;

const RATE: f64 = 48_000.0;
const COLUMNS: usize = 700;

/// `[x, value]` for all that is drawn of the newest `span` samples.
fn drawn(
    left: &[f32],
    right: &[f32],
    span: usize,
    sweep: Option<f64>,
    channel: Channel,
) -> Vec<[f32; 2]> {
    let (mut recorder, mut trace) = (Recorder::new(RATE as f32), Trace::new());
    left.chunks(80).zip(right.chunks(80)).for_each(|(left, right)| recorder.process(left, right));
    let frame = Frame { start: (left.len() - span) as f64, span: span as f64, sweep };
    recorder.capture(frame, left.len() as i64, &mut trace);
    match trace.outline(channel, 0.0..1.0, COLUMNS, &Sinc::new()) {
        Outline::Line(points) => points,
        Outline::Envelope(columns) => {
            columns.iter().flat_map(|&[x, low, high]| [[x, low], [x, high]]).collect()
        }
    }
}

fn highest(points: &[[f32; 2]]) -> [f32; 2] {
    *points.iter().max_by(|a, b| a[1].total_cmp(&b[1])).unwrap()
}

#[test]
fn a_one_sample_peak_keeps_its_height_and_place_at_every_span() {
    for span in [48, 700, 1_900, 4_100, 9_000, 16_400, 70_000, 192_000, 1_500_000] {
        let mut left = vec![0.0; span + 1_000];
        left[1_000 + span / 4] = 0.8;
        for (channel, height) in [(Channel::Left, 0.8), (Channel::Sum, 0.2), (Channel::Side, 0.6)] {
            let [x, value] = highest(&drawn(&left, &scaled(&left, -0.5), span, None, channel));
            assert!(
                (value - height).abs() < 0.005 && (x - 0.25).abs() < 0.003,
                "{span}: {value} at {x}"
            );
        }
    }
}

#[test]
fn no_peak_is_lost_however_the_audio_is_cut() {
    for (chunk, at) in [(7, 0), (13, 47), (73, 72), (73, 73), (80, 95)] {
        let (mut recorder, mut left) = (Recorder::new(RATE as f32), vec![0.0; 160]);
        left[at] = 0.8;
        left.chunks(chunk).for_each(|left| recorder.process(left, &scaled(left, -0.5)));
        assert_eq!([recorder.take_peaks(), recorder.take_peaks()], [[0.8, 0.4], [0.0; 2]]);
    }
}

#[test]
fn zoomed_in_the_line_is_the_wave_between_the_samples() {
    let tone = sine(15_000.0, RATE, 0.01);
    for [x, value] in
        drawn(&tone, &tone, 48, None, Channel::Sum).into_iter().filter(|point| point[0] < 0.65)
    {
        let time = (432.0 + 48.0 * f64::from(x)) / RATE;
        assert!((f64::from(value) - 0.5 * (TAU * 15_000.0 * time).sin()).abs() < 0.005);
    }
}

#[test]
fn a_sweep_to_16_khz_keeps_its_height_zoomed_out() {
    let growth = 800f64.ln() / 4.0;
    let sweep =
        render(RATE, 4.0, |time| 0.5 * (TAU * 20.0 * (growth * time).exp_m1() / growth).sin());
    for stretch in drawn(&sweep, &sweep, 192_000, None, Channel::Left).chunks(20) {
        assert!(highest(stretch)[1] > 0.485);
    }
}

#[test]
fn a_beat_sweep_draws_the_newest_audio_just_left_of_its_head() {
    let mut left = vec![0.0; 24_000];
    left[21_600] = 1.0;
    assert!(
        (highest(&drawn(&left, &left, 24_000, Some(0.3), Channel::Left))[0] - 0.2).abs() < 0.003
    );
}
