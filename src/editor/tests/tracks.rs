//! The Tracks view, and a master that names its tracks.

use super::states::{SIZES, layout_faults};
use super::*;
use crate::engine::Transport;
use crate::sharing::tests::{drums, record};
use crate::sharing::{Owner, PeerSource};

const LONG_NAME: &str = "Pad <b>with</b> a name that is far too long for the list, {0} %s";

/// An instance that has played these from the start of the song, with its window closed.
fn played(knobs: &Arc<Knobs>, [left, right]: [&[f32]; 2]) -> Arc<Member> {
    let (mut engine, (mut feed, reader)) = (Engine::new(RATE as f32).unwrap(), editor_feed());
    feed.steer(&mut engine, false);
    engine.set_transport(&Transport { is_playing: true, time_s: Some(0.0), ..Default::default() });
    engine.process(&mut left.to_vec(), Some(&mut right.to_vec()));
    feed.publish(&mut engine);
    knobs.set_song(reader.song);
    recorded(knobs, Vec::new(), [left, right])
}

fn recorded(knobs: &Arc<Knobs>, others: Vec<Arc<Member>>, sides: [&[f32]; 2]) -> Arc<Member> {
    let member = Member::new(knobs.clone(), PeerSource::Given(others));
    let sum = scaled(&mixed(sides[0], sides[1]), 0.5);
    record(&mut member.tap(RATE as f32), RATE, 0, &sum, 512);
    member
}

fn sound() -> Vec<f32> {
    drums(1, RATE, 5.0)
}

fn track_fix(knobs: &Knobs) -> [f32; 2] {
    [Id::TrackInvert, Id::TrackDelayMs].map(|id| knobs.settings().get(id))
}

impl Window {
    /// Plays both sides beside the `others`.
    fn join(&mut self, others: Vec<Arc<Member>>, [left, right]: [&[f32]; 2]) {
        let Bench { daw, editor, .. } = self.0.state_mut();
        daw.knobs.set_song(editor.reader.song.clone());
        daw.member = Some(recorded(&daw.knobs, others, [left, right]));
        self.play_at(0.0, left, right);
    }

    /// With the Tracks view open, after playing beside a kick that it fights, an unrelated pad, and so
    /// many tracks that have not played.
    fn with_tracks(size: [f32; 2], unplayed: usize) -> (Self, Arc<Knobs>) {
        let (mut window, kick, pad) = (Self::new(size), Knobs::named("Kick"), noise(7, 240_000));
        let mut others = vec![
            played(&Knobs::named(LONG_NAME), [&pad, &pad]),
            played(&kick, [&sound(), &sound()]),
        ];
        let silent =
            |index| recorded(&Knobs::named(&format!("Tom {index}")), Vec::new(), [&[], &[]]);
        others.extend((1..=unplayed).map(silent));
        let own = scaled(&delayed(&sound(), 150), -1.0);
        window.0.state_mut().daw.knobs = Knobs::named("Own");
        window.join(others, [&own, &own]);
        window.0.state_mut().view.shows_tracks = true;
        (window, kick)
    }

    /// Waits for the thread that looks at the tracks.
    #[track_caller]
    pub(super) fn wait_until(&mut self, is_there: impl Fn(&Self) -> bool) {
        for _ in 0..6_000 {
            self.0.step();
            if is_there(self) {
                return;
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        self.assert_shows("what was waited for");
    }

    #[track_caller]
    fn wait_for(&mut self, words: &str) {
        self.wait_until(|window| window.shows(words));
    }

    fn own_fix(&self) -> [f32; 2] {
        track_fix(&self.0.state().daw.knobs)
    }
}

#[test]
fn it_opens_on_every_track_and_one_click_aligns_them_and_one_undoes_that() {
    let (mut window, kick) = Window::with_tracks(DEFAULT_SIZE, 1);
    window.wait_for("1 track needs lining up.");
    for words in [LONG_NAME, "3.12 ms earlier", "Not played enough yet: Tom 1.", "BEFORE", "AFTER"]
    {
        window.assert_shows(words);
    }
    assert!(window.place("Track: Kick").top() < window.place("Track: Tom 1").top());
    for button in ["Align all", "Align group"] {
        window.click(button);
        window.wait_for("On: ");
        let (own, kick) = (window.own_fix(), track_fix(&kick));
        assert_eq!((own[0] + kick[0], own[1], kick[1]), (1.0, -3.125, 0.0));
        window.wait_for("Nothing to mend in what was heard.");
        window.click("Undo");
        window.wait_for("Align all");
        assert_eq!(window.own_fix(), [0.0; 2]);
    }
}

#[test]
fn a_held_track_stays_and_the_other_comes_to_it() {
    let (mut window, kick) = Window::with_tracks(DEFAULT_SIZE, 0);
    window.wait_for("Align all");
    window.click("Rotation on");
    window.wait_for("Rotation off");
    window.click("Track: Own");
    let hold = window.0.get_all_by_label("Hold").last().unwrap().rect().center();
    [true, false].into_iter().for_each(|is_down| window.press(hold, is_down));
    window.click("‹ All tracks");
    window.wait_for("Advised: inverted, 3.12 ms later");
    window.click("Align all");
    window.wait_for("On: ");
    assert_eq!([window.own_fix(), track_fix(&kick)], [[0.0; 2], [1.0, 3.125]]);
}

#[test]
fn choosing_a_track_compares_this_one_with_it_until_the_view_is_opened_again() {
    let (mut window, _) = Window::with_tracks(DEFAULT_SIZE, 0);
    window.wait_for("Align all");
    window.click("Track: Kick");
    window.wait_for("Invert this track and move it 3.1");
    window.assert_shows("+3.0 dB after the fix");
    assert_eq!(window.0.state().daw.names().reference, "Kick");
    window.click("Apply fix");
    window.wait_for("Adds up well with Kick.");
    assert_eq!(window.own_fix(), [1.0, -3.125]);
    window.click("Undo fix");
    window.wait_for("Against Kick");
    assert_eq!(window.own_fix(), [0.0; 2]);
    (0..2).for_each(|_| window.click("Tracks"));
    window.wait_for("Align all");
}

#[test]
fn a_masters_finding_names_its_track_and_offers_that_tracks_fix() {
    let (mut window, lead) = (Window::new(DEFAULT_SIZE), Knobs::named("Lead"));
    let (hiss, tune) = (scaled(&noise(7, 240_000), 0.1), scaled(&saw(440.0, RATE, 5.0), 0.5));
    let (kit, inverted) = (sound(), scaled(&tune, -1.0));
    let others = vec![
        played(&Knobs::named("Kit"), [&kit, &kit]),
        played(&Knobs::named("Hiss"), [&hiss, &hiss]),
        played(&lead, [&tune, &inverted]),
    ];
    let [left, right] = [&tune, &inverted].map(|side| mixed(&mixed(&kit, &hiss), side));
    window.join(others, [&left, &right]);
    window.wait_for("It comes from Lead. Stillscope can fix Lead.");
    window.wait_for("1 fault in the song, from Lead at 0:00.");
    assert_eq!(layout_faults(&window, false), [""; 0]);
    let buttons: Vec<Rect> = window.0.get_all_by_label("Fix Lead").map(|it| it.rect()).collect();
    assert_eq!(buttons.len(), 2);
    [true, false].into_iter().for_each(|is_down| window.press(buttons[0].center(), is_down));
    window.wait_for("Undo Lead");
    assert!(lead.settings().fix().invert_right && window.setting(Id::FixInvert) == 0.0);
}

#[test]
fn alone_it_says_how_to_begin_and_a_nameless_track_can_be_named() {
    let mut window = Window::new(DEFAULT_SIZE);
    window.0.state_mut().daw.is_nameless = true;
    window.click("Tracks");
    window.wait_for("Put Stillscope on the other tracks");
    window.click("Name this track");
    assert!(window.0.state().editor.is_typing());
    window.0.event(Event::Text("Sub <b>".to_owned()));
    window.0.key_press(Key::Enter);
    window.0.run_steps(3);
    assert_eq!(window.0.state().daw.names().own, "Sub <b>");
    assert!(!window.0.state().editor.is_typing());
}

#[test]
fn no_text_overlaps_or_is_cropped_at_any_size_with_three_tracks_or_a_hundred() {
    let mut faults = Vec::new();
    let mut check = |window: &mut Window, page: &str| {
        for size in SIZES {
            window.0.set_size(size.into());
            window.0.run_steps(3);
            let found = layout_faults(window, true);
            faults.extend(found.iter().map(|fault| format!("{page} {size:?}: {fault}")));
        }
    };
    for unplayed in [0, 97] {
        let (mut window, _) = Window::with_tracks(MIN_SIZE, unplayed);
        window.wait_for("1 track needs lining up.");
        window.assert_shows("3.12 ms earlier");
        check(&mut window, "all");
        window.0.get_all_by_label("1").next().unwrap().click();
        check(&mut window, "group");
        window.click("Track: Kick");
        window.wait_for("Against Kick");
        check(&mut window, "pair");
    }
    let mut alone = Window::new(DEFAULT_SIZE);
    alone.click("Tracks");
    alone.wait_for("See the whole mix");
    check(&mut alone, "alone");
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
