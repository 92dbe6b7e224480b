//! What each state looks like, at every size.

use super::*;

pub(super) const SIZES: [[f32; 2]; 8] = [
    MIN_SIZE,
    [900.0, 200.0],
    [420.0, 320.0],
    [560.0, 420.0],
    [680.0, 544.0],
    [500.0, 900.0],
    DEFAULT_SIZE,
    [1920.0, 1080.0],
];

type State = (&'static str, fn(&mut Window));

/// What each state must say, even in the strip, and how to reach it.
const STATES: [State; 10] = [
    ("No signal.", |window| window.0.step()),
    ("Right is 6.5 ms late", Window::play_late),
    ("2 faults", Window::play_song),
    ("Left only", |window| window.play(&saw(110.0, RATE, 0.3), &[0.0; 14_400])),
    ("Mono track", |window| window.play(&scaled(&saw(3_729.0, RATE, 0.3), 3.0), &[])),
    ("Safe in mono.", |window| window.play(&noise(1, 60_000), &noise(2, 60_000))),
    ("The sound cancels in mono.", |window| {
        window.play(&saw(34.6, RATE, 1.5), &scaled(&saw(34.6, RATE, 1.5), -1.0))
    }),
    ("Bypassed.", |window| {
        window.0.state().daw.automate(Id::Bypass, 1.0);
        window.play_late();
    }),
    ("The host has stopped", |window| {
        window.play(&saw(110.0, RATE, 0.3), &saw(110.0, RATE, 0.3));
        window.0.run_steps((1.0 / FRAME_S) as usize - 5);
    }),
    ("Undo fix", |window| {
        window.0.state().daw.automate(Id::FixInvert, 1.0);
        window.0.state().daw.automate(Id::Listen, 2.0);
        window.play_late();
    }),
];

/// `may_scroll` lets text run off the top and bottom of its area, as the list of findings always may.
pub(super) fn layout_faults(window: &Window, may_scroll: bool) -> Vec<String> {
    let mut texts = window.texts();
    let list = window.0.query_by_label("Finding 1").map(|row| row.rect().x_range());
    texts.retain(|(_, ink, clip)| {
        let is_in_list =
            list.is_some_and(|list| (clip.left() - list.min).abs() < 8.0 && ink.top() > clip.top());
        !(may_scroll || is_in_list)
            || clip.y_range().contains(ink.top()) && clip.y_range().contains(ink.bottom())
    });
    let mut faults = Vec::new();
    for (index, (text, ink, clip)) in texts.iter().enumerate() {
        if !clip.expand(1.0).contains_rect(*ink) {
            faults.push(format!("{text:?} is cropped"));
        }
        for (other, ..) in
            texts[..index].iter().filter(|(_, other, _)| other.shrink(0.5).intersects(*ink))
        {
            faults.push(format!("{text:?} overlaps {other:?}"));
        }
    }
    faults
}

#[test]
fn every_state_says_what_it_is_and_no_text_overlaps_or_is_cropped() {
    let mut faults = Vec::new();
    for (words, reach) in STATES {
        for size in SIZES {
            let mut window = Window::new(size);
            reach(&mut window);
            window.assert_shows(words);
            for expanded in [None].into_iter().chain(Panel::ALL.map(Some)) {
                window.0.state_mut().view.expanded = expanded;
                window.0.step();
                faults.extend(
                    layout_faults(&window, false)
                        .iter()
                        .map(|fault| format!("{words} {size:?} {expanded:?}: {fault}")),
                );
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn nothing_is_cropped_at_any_display_scale_or_on_any_page_of_the_drawer() {
    for (size, scale) in
        [(DEFAULT_SIZE, 1.25), (DEFAULT_SIZE, 1.75), ([420.0, 400.0], 2.0), ([760.0, 600.0], 1.0)]
    {
        let mut window = Window::new(size);
        window.0.set_pixels_per_point(scale);
        window.0.state().daw.automate(Id::MidiOut, 1.0);
        window.play_late();
        assert_eq!(layout_faults(&window, false), [""; 0]);
        for name in [
            "?",
            "Settings",
            "Settings: Tracks",
            "Settings: Scope",
            "Settings: Pitch",
            "Settings: MIDI",
            "Settings: View",
        ] {
            window.0.get_by_label(name).click_accesskit();
            window.0.run_steps(2);
            assert_eq!(layout_faults(&window, true), [""; 0], "{name} at {size:?}");
        }
    }
}

#[test]
fn the_default_view_shows_the_note_the_phase_and_the_track() {
    let mut window = Window::new(DEFAULT_SIZE);
    window.play_late();
    for words in ["55.0 Hz", "+0 cents", "A1: 129° apart", "Centred", "Bass guitar"] {
        window.assert_shows(words);
    }
    window.play(&noise(1, 48_000), &noise(2, 48_000));
    window.assert_shows("No pitch");
}

#[test]
fn repainting_stops_once_silence_has_settled() {
    let mut window = Window::new(DEFAULT_SIZE);
    let delay =
        |window: &Window| window.0.output().viewport_output[&egui::ViewportId::ROOT].repaint_delay;
    window.play_late();
    assert!(delay(&window) < Duration::from_secs(1));
    window.play(&[0.0; 48_000], &[0.0; 48_000]);
    window.wait_until(|window| delay(window) == Duration::MAX);
}

#[test]
fn random_use_at_absurd_sizes_never_panics_and_ends_every_gesture() {
    let mut random = Random(7);
    for _ in 0..40 {
        let size = [1400.0, 900.0].map(|most| 1.0 + most * random.unit() as f32);
        let mut window = Window::new(size);
        for _ in 0..12 {
            let len = random.below(9_000);
            window.play(&hostile(&mut random, len, RATE), &hostile(&mut random, len, RATE));
            let mut point =
                || egui::pos2(size[0] * random.unit() as f32, size[1] * random.unit() as f32);
            let (from, to) = (point(), point());
            window.drag(from, (to - from) * random.below(2) as f32);
            window.0.state_mut().editor.is_frozen = random.below(3) == 0;
            let id = [Id::Trigger, Id::Span, Id::SpanMs, Id::SpanBeats][random.below(4)];
            window.0.state().daw.automate(id, id.spec().range().max * random.unit() as f32);
        }
        let calls = window.0.state().daw.calls.take();
        let count = |wanted: fn(&&Call) -> bool| calls.iter().filter(wanted).count();
        assert_eq!(
            count(|call| matches!(call, Call::Begin(_))),
            count(|call| matches!(call, Call::End(_)))
        );
    }
}
