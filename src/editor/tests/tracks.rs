//! The Tracks view.

use super::states::{SIZES, layout_faults};
use super::*;
use crate::sharing::PeerSource;
use crate::sharing::tests::{drums, record};

impl Window {
    /// With the Tracks view open, after playing beside an unrelated pad and a kick that it fights.
    fn with_tracks(size: [f32; 2]) -> Self {
        let (mut window, sound) = (Self::new(size), drums(1, RATE, 3.0));
        let played = |knobs, others, samples: &[f32]| {
            let member = Member::new(knobs, PeerSource::Given(others));
            record(&mut member.tap(RATE as f32), RATE, 0, samples, 512);
            member
        };
        let others = vec![
            played(
                Knobs::named("Pad with a name that is far too long for the list"),
                vec![],
                &saw(311.0, RATE, 3.0),
            ),
            played(Knobs::named("Kick"), vec![], &sound),
        ];
        let bench = window.0.state_mut();
        let own = scaled(&delayed(&sound, 150), -1.0);
        bench.daw.member = Some(played(bench.daw.knobs.clone(), others, &own));
        bench.daw.names.borrow_mut().reference = "Kick".to_owned();
        bench.view.shows_tracks = true;
        window
    }

    /// Waits for the comparing thread.
    #[track_caller]
    fn wait_for(&mut self, words: &str) {
        for _ in 0..6_000 {
            self.0.step();
            if self.shows(words) {
                return;
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        self.assert_shows(words);
    }
}

#[test]
fn one_click_fixes_this_track_against_the_one_it_fights_and_one_undoes_it() {
    let mut window = Window::with_tracks(DEFAULT_SIZE);
    window.wait_for("Invert this track and move it 3.1");
    window.assert_shows("+3.0 dB after the fix");
    window.click("Apply fix");
    assert_eq!([Id::TrackInvert, Id::TrackDelayMs].map(|id| window.setting(id)), [1.0, -3.125]);
    window.wait_for("Adds up well with Kick.");
    window.click("Undo fix");
    assert_eq!(window.0.state().daw.settings(), Settings::default());
}

#[test]
fn a_chosen_track_is_saved_by_its_name() {
    let mut window = Window::with_tracks(DEFAULT_SIZE);
    window.wait_for("Against Kick");
    window.click("Track: Pad with a name that is far too long for the list");
    window.wait_for("nothing to line up");
    assert!(
        window.0.state().daw.names().reference.starts_with("Pad") && !window.shows("Apply fix")
    );
}

#[test]
fn alone_it_says_how_to_begin_and_a_nameless_track_can_be_named() {
    let mut window = Window::new(DEFAULT_SIZE);
    window.0.state_mut().daw.is_nameless = true;
    window.click("Tracks");
    window.wait_for("Put Stillscope on the other track too");
    window.click("Name this track");
    assert!(window.0.state().editor.is_typing());
    window.0.event(Event::Text("Sub <b>".to_owned()));
    window.0.key_press(Key::Enter);
    window.0.run_steps(3);
    assert_eq!(window.0.state().daw.names().own, "Sub <b>");
    assert!(!window.0.state().editor.is_typing());
}

#[test]
fn no_text_overlaps_or_is_cropped_at_any_size() {
    for size in SIZES.into_iter().filter(|size| size[1] > 300.0) {
        let mut window = Window::with_tracks(size);
        window.wait_for("Against Kick");
        window.assert_shows("Invert this track");
        assert_eq!(layout_faults(&window, false), [""; 0], "{size:?}");
        let mut alone = Window::new(size);
        alone.0.state_mut().view.shows_tracks = true;
        alone.wait_for("Compare this track with another");
        assert_eq!(layout_faults(&alone, false), [""; 0], "{size:?}");
    }
}
