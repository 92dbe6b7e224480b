//! Which audio is kept, and how tracks are matched in time.

use super::*;

/// The second track's advice, once in a pair and once in a group, in samples.
#[track_caller]
fn assert_second_is_moved_by(process: &Process, samples: f32, within: f32) {
    let Session { tracks, pairs, .. } = process.session();
    let in_group_ms = tracks[1].delay_ms - tracks[0].delay_ms;
    for delay_ms in [pairs.first().expect("no pair").delay_ms, in_group_ms] {
        assert!((48.0 * delay_ms - samples).abs() <= within, "{}", 48.0 * delay_ms);
    }
}

#[test]
fn tracks_are_matched_by_song_position_whatever_their_blocks_rates_and_processes() {
    for rate_hz in [44_100.0, 192_000.0] {
        let (process, sound) = (Process::new(), drums(1, rate_hz, 3.5));
        let mut top = process.track("Top", rate_hz);
        let mut bottom = process.another().track("Bottom", rate_hz);
        // One runs ahead, and the other started late, before the song's zero.
        top.play(-20_001, &sound, 4_096);
        let late = scaled(&delayed(&sound, 140), -0.1);
        bottom.play(-20_001 + 777, &late[777..sound.len() - 9_000], 63);
        assert_eq!((bottom.advice("Top"), top.advice("Bottom")), ((true, -140.0), (true, 140.0)));
    }
}

#[test]
fn a_project_at_another_tempo_is_never_paired() {
    let (process, sound) = (Process::new(), drums(1, RATE, 4.0));
    let [mut own, _other] = [120.0, 128.0].map(|tempo_bpm| {
        let mut track = process.track("Drums", RATE);
        record_at(&mut track.tap, &sound, 512, |sample| Transport {
            time_s: Some(sample / RATE),
            tempo_bpm: Some(tempo_bpm),
            ..Transport::default()
        });
        track
    });
    assert_eq!(own.look().rows[1].status, TrackStatus::Elsewhere);
    assert!(process.session().groups.is_empty());
}

#[test]
fn neither_silence_nor_hiss_after_the_song_pushes_it_out() {
    // Digital silence, hiss under the gate, and as long again of hiss above it.
    for (level, seconds) in [(0.0, 90), (1e-3, 90), (0.03, 30)] {
        let (process, sound) = (Process::new(), drums(1, RATE, 30.0));
        let _tracks = [0, 100].map(|lag| {
            let end = scaled(&noise(lag as u64 + 2, seconds * 48_000), level);
            process.played("Drum", &[delayed(&sound, lag), end].concat())
        });
        assert_second_is_moved_by(&process, -100.0, 0.1);
    }
}

#[test]
fn a_short_look_elsewhere_keeps_the_song_and_ten_seconds_replace_it() {
    let (process, sound) = (Process::new(), drums(1, RATE, 60.0));
    let mut tracks = [0, 100].map(|lag| process.played("Drum", &delayed(&sound, lag)));
    tracks.iter_mut().for_each(|track| track.play(0, &drums(2, RATE, 0.3), 512));
    assert!(process.session().tracks[0].shared_s > 20.0);

    for (track, lag) in tracks.iter_mut().zip([0, 200]) {
        track.play(10_000_000, &delayed(&sound[..11 * 48_000], lag), 512);
    }
    assert!(process.session().tracks[0].shared_s < 11.5);
    assert_second_is_moved_by(&process, -200.0, 0.1);
}

#[test]
fn varispeed_and_a_tempo_ramp_in_beats_alone_are_shared() {
    let varispeed = |speed: f64| {
        move |sample: f64| Transport {
            time_s: Some((1e6 + speed * sample).round() / RATE),
            ..Transport::default()
        }
    };
    // From 100 beats a minute at bar 50, and faster by 3 each second.
    let ramp = |sample: f64| {
        let time_s = sample / RATE;
        let beats = 200.0 + (100.0 * time_s + 1.5 * time_s * time_s) / 60.0;
        Transport {
            beats: Some(beats),
            tempo_bpm: Some(100.0 + 3.0 * time_s),
            ..Transport::default()
        }
    };
    let hosts: [&dyn Fn(f64) -> Transport; 4] =
        [&varispeed(0.7), &varispeed(1.001), &varispeed(1.26), &ramp];
    for host in hosts {
        let (process, sound) = (Process::new(), drums(1, RATE, 14.0));
        // The second starts later, and has other blocks.
        let _tracks = [(0, 0, 512), (150, 30_000, 300)].map(|(lag, start, block)| {
            let (mut track, samples) = (process.track("Drum", RATE), delayed(&sound, lag));
            record_at(&mut track.tap, &samples[start..], block, |at| host(at + start as f64));
            track
        });
        assert_second_is_moved_by(&process, -150.0, 2.0);
    }
}

#[test]
fn a_host_that_repeats_the_edge_of_a_loop_loses_only_that() {
    let (process, sound) = (Process::new(), drums(1, RATE, 2.4));
    let _tracks = [0, 150].map(|lag| {
        let (mut track, samples) = (process.track("Drum", RATE), delayed(&sound, lag));
        track.play(5_000, &samples[..512], 512);
        track.play(5_200 + lag as i64, &samples[200 + lag..], 512);
        track
    });
    assert_second_is_moved_by(&process, -150.0, 0.1);
}
