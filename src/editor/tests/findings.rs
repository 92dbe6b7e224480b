//! The list of findings, the map, and what the verdict bar makes of them.

use super::*;
use crate::engine::Transport;

impl Window {
    pub(super) fn play_at(&mut self, time_s: f64, left: &[f32], right: &[f32]) {
        let transport =
            Transport { is_playing: true, time_s: Some(time_s), ..Transport::default() };
        self.0.state_mut().engine.set_transport(&transport);
        self.play(left, right);
    }

    /// Two seconds inverted from 1:00, three with an inverted sub from 1:10, then three healthy.
    pub(super) fn play_song(&mut self) {
        let (hiss, sub) = (scaled(&noise(1, 144_000), 0.2), sine(50.0, RATE, 3.0));
        self.play_at(60.0, &hiss[..96_000], &scaled(&hiss[..96_000], -1.0));
        self.play_at(70.0, &mixed(&hiss, &sub), &mixed(&hiss, &scaled(&sub, -1.0)));
        self.play_at(73.0, &hiss, &hiss);
    }
}

#[test]
fn earlier_faults_are_listed_and_counted_and_keep_the_bar_from_saying_safe() {
    let mut window = Window::new(DEFAULT_SIZE);
    window.play_song();
    for words in [
        "Nothing cancels now.",
        "2 faults in the song, the worst at 1:10.",
        "1:00–1:02",
        "bass or sub track",
    ] {
        window.assert_shows(words);
    }
    assert!(!window.shows("Safe"));
    window.click("Clear");
    window.play_at(76.0, &noise(1, 48_000), &noise(1, 48_000));
    window.assert_shows("Safe in mono.");
    window.assert_shows("No fault in the 0:01 that was heard");
}

#[test]
fn pointing_marks_a_finding_on_the_map_and_holding_solos_its_range() {
    let mut window = Window::new(DEFAULT_SIZE);
    window.play_song();
    let marked = |window: &Window| {
        window.0.output().shapes.iter().find_map(|clipped| match &clipped.shape {
            Shape::Rect(shape) if shape.stroke == (1.5, theme::TEXT).into() => Some(shape.rect),
            _ => None,
        })
    };
    let (map, row) = (window.place("Map"), window.place("Finding 1").center());
    assert_eq!(marked(&window), None);
    window.press(row, true);
    window.0.run_steps(40);
    let outline = marked(&window).unwrap();
    assert!(
        outline.top() > map.center().y
            && (outline.left() - map.lerp_inside(vec2(1.0 / 3.0, 0.0)).x).abs() < 4.0
    );
    let solo = |window: &Window| window.0.state().feed.controls.solo_hz();
    assert!(
        solo(&window)
            .is_some_and(|[low_hz, high_hz]| low_hz < 50.0 && (50.0..100.0).contains(&high_hz))
    );
    window.press(row, false);
    assert_eq!(solo(&window), None);
}

#[test]
fn apply_fix_repairs_the_bass_and_a_replay_clears_its_finding() {
    let mut window = Window::new(DEFAULT_SIZE);
    let (hiss, sub) = (scaled(&noise(1, 144_000), 0.2), sine(50.0, RATE, 3.0));
    let (left, right) = (mixed(&hiss, &sub), mixed(&hiss, &scaled(&sub, -1.0)));
    window.play_at(0.0, &left, &right);
    window.assert_shows("The fix would make the bass mono under 140 Hz.");
    window.click("Apply fix");
    assert!(window.setting(Id::FixBass) > 0.0 && window.setting(Id::FixInvert) == 0.0);
    window.play_at(10.0, &left, &right);
    window.assert_shows("Heard before the fix was changed");
    window.play_at(0.0, &left, &right);
    window.assert_shows("Safe in mono.");
    window.click("Undo fix");
    assert_eq!(window.setting(Id::FixBass), 0.0);
}

#[test]
fn a_loss_that_is_not_yet_proven_is_named_while_the_bar_listens() {
    let mut window = Window::new(DEFAULT_SIZE);
    let tone = sine(330.0, RATE, 3.0);
    let hiss = scaled(&noise(1, 144_000), 0.1);
    window.play_at(0.0, &mixed(&hiss, &tone), &mixed(&hiss, &delayed(&tone, 54)));
    window.assert_shows("Listening…");
    window.assert_shows("280-350 Hz is fading in mono.");
    assert!(!window.shows("Safe"));
}

#[test]
fn a_side_that_drops_out_is_a_fault_and_not_just_left_only() {
    let (mut window, hiss) = (Window::new(DEFAULT_SIZE), noise(1, 144_000));
    window.play_at(0.0, &hiss, &hiss);
    window.play_at(3.0, &hiss, &[0.0; 144_000]);
    window.assert_shows("The right side is missing.");
    assert!(!window.shows("nothing to cancel"));
}

#[test]
fn a_flip_that_would_spoil_another_passage_is_not_offered() {
    let (mut window, hiss) = (Window::new(DEFAULT_SIZE), noise(1, 144_000));
    window.play_at(0.0, &hiss, &hiss);
    window.play_at(3.0, &hiss, &scaled(&hiss, -1.0));
    window.assert_shows("on the clip, track or bus that plays there");
    assert!(!window.shows("Apply fix"));
}

/// Six seconds of centred hiss and a tone, which is `right_gain` times as loud on the right.
fn tone_in_hiss(freq_hz: f64, right_gain: f32) -> [Vec<f32>; 2] {
    let (hiss, tone) = (scaled(&noise(1, 288_000), 0.2), sine(freq_hz, RATE, 6.0));
    [mixed(&hiss, &tone), mixed(&hiss, &scaled(&tone, right_gain))]
}

impl Window {
    fn bar_colour(&self) -> Option<egui::Color32> {
        let bar = self.place("Verdict");
        self.0.output().shapes.iter().find_map(|clipped| match &clipped.shape {
            Shape::Rect(it) if it.stroke.width == 1.0 && it.rect.contains_rect(bar) => {
                Some(it.stroke.color)
            }
            _ => None,
        })
    }

    /// A new window on what this one would save.
    fn reopened(&self) -> Self {
        let (mut window, saved) =
            (Self::new(DEFAULT_SIZE), self.0.state().editor.reader.song.save());
        window.0.state().editor.reader.song.load(saved.each_ref().map(String::as_str));
        window.0.step();
        window
    }
}

#[test]
fn an_accepted_fault_is_neither_orange_nor_safe_until_it_is_taken_back() {
    let (mut window, [left, right]) = (Window::new(DEFAULT_SIZE), tone_in_hiss(50.0, -1.0));
    window.play_at(0.0, &left, &right);
    assert_eq!(window.bar_colour(), Some(theme::BAD));
    window.click("Accept");
    // It goes on into what had not been played, is played again, and is saved.
    for time_s in [6.0, 0.0] {
        window.play_at(time_s, &left, &right);
        window.assert_shows("Accepted: ");
        assert!(window.bar_colour() == Some(theme::AXIS) && !window.shows("Apply fix"));
    }
    window.play_at(60.0, &left, &left);
    window.assert_shows("1 accepted fault in the song.");
    assert!(window.bar_colour() == Some(theme::AXIS) && !window.shows("Safe"));
    let mut window = window.reopened();
    window.click("Take back");
    window.assert_shows("1 fault in the song, at 0:00, not heard since loading.");
}

#[test]
fn another_fault_a_worse_one_or_the_same_elsewhere_shows_beside_an_accepted_one() {
    let hiss = noise(2, 288_000);
    // Unrelated noise, with its side raised by this gain.
    let wide =
        |gain: f32| [gain, -gain].map(|gain| mixed(&hiss, &scaled(&noise(3, 288_000), gain)));
    let others = [(0.0, wide(5.0)), (0.0, [hiss.clone(), delayed(&hiss, 300)]), (60.0, wide(2.2))];
    for (time_s, [left, right]) in others {
        let (mut window, meant) = (Window::new(DEFAULT_SIZE), wide(2.2));
        window.play_at(0.0, &meant[0], &meant[1]);
        window.click("Accept");
        assert_eq!(window.bar_colour(), Some(theme::AXIS));
        window.play_at(time_s, &left, &right);
        assert_eq!(window.bar_colour(), Some(theme::BAD));
    }
}

#[test]
fn loaded_findings_are_marked_and_nothing_is_safe_until_it_has_been_heard_again() {
    let (mut window, [left, right]) = (Window::new(DEFAULT_SIZE), tone_in_hiss(50.0, -1.0));
    window.play_at(0.0, &left, &right);
    window.play_at(6.0, &left, &left);
    let mut window = window.reopened();
    window.assert_shows("Not heard since loading: play it again.");
    window.play_at(0.0, &left, &left);
    window.assert_shows("Nothing cancels now.");
    window.assert_shows("0:06 not heard since loading.");
    assert!(!window.shows("Safe") && !window.shows("1 fault"));
    window.play_at(6.0, &left, &left);
    window.assert_shows("Safe in mono.");
}
