//! What each control does.

use super::*;

const SPAN: &str = "Span in time";

fn with_time_span() -> Window {
    let mut window = Window::new(DEFAULT_SIZE);
    window.0.state().daw.automate(Id::Span, 1.0);
    window.0.step();
    window
}

fn gesture(id: Id) -> [Call; 3] {
    [Call::Begin(id), Call::Edit(id), Call::End(id)]
}

#[test]
fn one_click_applies_the_advice_and_one_undoes_it() {
    let mut window = Window::new(DEFAULT_SIZE);
    window.play_late();
    window.assert_shows(
        "Right is 6.5 ms late (312.0 samples, 2.2 m). The fix would bring correlation to +",
    );
    window.click("Apply fix");
    assert!((window.setting(Id::FixDelayMs) - 6.5).abs() < 0.002);
    assert_eq!(window.calls(), gesture(Id::FixDelayMs));

    window.play_late();
    for words in ["Safe in mono.", "The fix is changing the audio: left delayed 6.50 ms.", "+1.00"]
    {
        window.assert_shows(words);
    }
    window.click("Undo fix");
    assert_eq!(window.0.state().daw.settings(), Settings::default());
}

#[test]
fn a_drag_is_one_gesture_and_shift_makes_it_finer() {
    let dragged = |modifiers: Modifiers| {
        let mut window = with_time_span();
        window.0.event(Event::ModifiersChanged(modifiers));
        window.drag(window.place(SPAN).center(), vec2(60.0, 0.0));
        assert_eq!(window.calls(), gesture(Id::SpanMs));
        (window.setting(Id::SpanMs) / 40.0).ln()
    };
    let (coarse, fine) = (dragged(Modifiers::NONE), dragged(Modifiers::SHIFT));
    assert!(coarse > 1.0 && (fine / coarse - 0.1).abs() < 0.01);
}

#[test]
fn closing_in_mid_drag_ends_the_gesture() {
    let mut window = with_time_span();
    let at = window.place(SPAN).center();
    window.press(at, true);
    window.0.hover_at(at + vec2(30.0, 0.0));
    window.0.step();
    let Bench { editor, daw, .. } = window.0.state_mut();
    editor.close(daw);
    assert_eq!(window.calls(), gesture(Id::SpanMs));
}

#[test]
fn the_wheel_steps_a_value_and_zooms_the_scope_and_a_double_click_resets() {
    let mut window = Window::new(DEFAULT_SIZE);
    window.wheel("Span in cycles", 1.0);
    assert_eq!(
        (window.setting(Id::SpanCycles), window.calls()),
        (4.0, gesture(Id::SpanCycles).into())
    );
    window.wheel("Scope", -1.0);
    assert_eq!(window.setting(Id::SpanCycles), 5.0);

    let at = window.place("Span in cycles").center();
    for pressed in [true, false, true, false] {
        window.0.event(Event::PointerButton {
            pos: at,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        });
    }
    window.0.run_steps(2);
    assert!(window.setting(Id::SpanCycles) == 3.0 && !window.0.state().editor.is_typing());
}

#[test]
fn a_typed_value_is_taken_and_only_then_is_the_keyboard_wanted() {
    let mut window = with_time_span();
    let mut enter = |text: &str, key: Key| {
        window.0.run_steps(20);
        if !window.0.state().editor.is_typing() {
            window.click(SPAN);
        }
        assert!(window.0.state().editor.is_typing());
        window.0.event(Event::Text(text.to_owned()));
        window.0.key_press(key);
        window.0.run_steps(3);
        (
            window.setting(Id::SpanMs),
            window.0.state().editor.is_typing(),
            window.0.ctx.egui_wants_keyboard_input(),
        )
    };
    assert_eq!(enter("1.5 s", Key::Enter), (1500.0, false, false));
    assert_eq!(enter("soon", Key::Enter), (1500.0, true, true));
    assert_eq!(enter("7", Key::Escape), (1500.0, false, false));
    assert_eq!(enter("99999", Key::Enter), (4000.0, false, false));
}

#[test]
fn automation_moves_the_controls() {
    let mut window = Window::new(DEFAULT_SIZE);
    window.0.state().daw.automate(Id::SpanCycles, 17.0);
    window.0.step();
    window.assert_shows("17 cycles");
    assert_eq!(window.calls(), []);
}

#[test]
fn the_drawer_shows_only_what_applies_and_resets_its_page() {
    let mut window = Window::new(DEFAULT_SIZE);
    window.click("Settings");
    window.click("Settings: Pitch");
    assert!(!window.shows("Peak threshold"));
    window.click("Detector: Autocorrelation");
    assert!(window.setting(Id::Detector) == 1.0 && window.shows("Peak threshold"));
    window.click("Settings: MIDI");
    window.click("MIDI out: On");
    window.assert_shows("MIDI channel");
    window.click("Reset to defaults");
    assert_eq!((window.setting(Id::MidiOut), window.setting(Id::Detector)), (0.0, 1.0));
}

#[test]
fn view_settings_change_the_picture_and_never_reach_the_host() {
    let mut window = Window::new(DEFAULT_SIZE);
    for name in [
        "Show Side",
        "Lanes",
        "Bands: In mono",
        "Settings",
        "Settings: View",
        "Middle C: C3",
        "Expand Pitch",
    ] {
        window.click(name);
    }
    window.play_late();
    assert!(window.shows("A0") && !window.shows("HISTORY"));
    window.click("Zoom: 150%");
    let view = window.0.state().view;
    assert!(
        view.traces == [true; 4]
            && view.lanes
            && view.bands_show_gain
            && window.0.ctx.zoom_factor() == 1.5
    );
    assert_eq!((View::from_json(&view.to_json()), window.calls()), (view, vec![]));
}

#[test]
fn a_saved_view_keeps_its_valid_fields_only() {
    let view = View::from_json(
        r#"{"size":[1e9,5],"zoom":0,"lanes":true,"traces":"all","expanded":"bands","new":1}"#,
    );
    assert_eq!(view, View { lanes: true, expanded: Some(Panel::Bands), ..View::default() });
    assert_eq!(View::from_json("{\"zoom\":"), View::default());
}

#[test]
fn a_band_is_soloed_only_while_it_is_held() {
    let mut window = Window::new(DEFAULT_SIZE);
    window.play_late();
    let bands = window.place("Bands");
    let at = bands.lerp_inside([16.5 / 30.0, 0.5]);
    window.press(at, true);
    let edges_hz = window.0.state().feed.controls.solo_hz().map(|edges| edges.map(f32::round));
    assert_eq!(edges_hz, Some([891.0, 1122.0]));
    window.assert_shows("Hearing 1 kHz");
    window.press(at, false);
    assert_eq!(window.0.state().feed.controls.solo_hz(), None);
}

#[test]
fn a_click_on_the_meter_or_the_history_resets_the_worst_moment() {
    for name in ["Correlation meter", "History"] {
        let (mut window, tone) = (Window::new(DEFAULT_SIZE), sine(200.0, RATE, 1.5));
        window.click("History: Correlation");
        window.play(&tone, &scaled(&tone, -1.0));
        window.play(&tone, &tone);
        window.assert_shows("worst −1.00");
        window.click(name);
        window.play(&tone, &tone);
        window.assert_shows("worst +1.00");
    }
}

#[test]
fn a_frozen_scope_holds_zooms_and_measures() {
    let mut window = Window::new(DEFAULT_SIZE);
    window.play(&saw(110.0, RATE, 0.5), &[]);
    window.click("Freeze");
    window.play(&saw(440.0, RATE, 0.5), &[]);
    window.assert_shows("110.0 Hz");
    let scope = window.place("Scope");
    window.drag(scope.center(), vec2(scope.width() / 3.0, 0.0));
    for words in ["9.09 ms   436.", " samples   110.0 Hz   A2 "] {
        window.assert_shows(words);
    }
    window.wheel("Scope", 1.0);
    window.drag(scope.center(), vec2(scope.width() / 3.0, 0.0));
    window.assert_shows("7.27 ms");
    window.click("Frozen");
    window.assert_shows("440.0 Hz");
}

#[test]
fn the_clip_mark_stays_lit_until_it_is_clicked() {
    let (mut window, tone) = (Window::new(DEFAULT_SIZE), sine(200.0, RATE, 0.2));
    window.play(&scaled(&tone, 2.1), &tone);
    window.play(&tone, &tone);
    window.assert_shows("CLIP");
    window.click("Peaks");
    assert!(!window.shows("CLIP"));
}
