//! The top row: the name, the track, Listen, Tracks, Freeze and the drawer's buttons.

use crate::editor::drawer::{Content, Drawer};
use crate::editor::layout::{cut_left, cut_right};
use crate::editor::scene::Scene;
use crate::editor::theme::{self, bold, font};
use crate::editor::widgets::{
    Look, Segments, button, line, text, total_width, track_dot, width_of,
};
use crate::engine::Id;
use crate::fix::{ListenMode, TrackFixSettings};
use egui::{Align2, Rect, Ui, vec2};

const LISTEN_HELP: [&str; 6] = [
    "Hear the track as it is.",
    "Hear left and right summed, as a phone or a club would.",
    "Hear only what mono loses.",
    "Hear the left channel on both speakers.",
    "Hear the right channel on both speakers.",
    "Hear a tone that follows the detected pitch.",
];

pub(super) fn show(ui: &mut Ui, scene: &mut Scene, mut rect: Rect, drawer: &mut Drawer) {
    let buttons = [
        ("?", "A short guide to the meters.", Content::Guide),
        ("Settings", "Opens the settings.", Content::Settings),
    ];
    for (label, help, content) in buttons {
        let look = Look::selected_if(drawer.content == Some(content));
        if button(ui, cut_right(&mut rect, width_of(ui, label) + 4.0), label, help, look) {
            drawer.toggle(content);
        }
    }
    let (label, look) = if *scene.is_frozen {
        ("Frozen", Look::Filled(theme::ACTIVE))
    } else {
        ("Freeze", Look::Plain)
    };
    if button(
        ui,
        cut_right(&mut rect, 62.0),
        label,
        "Holds the display so that you can zoom in and measure; the audio plays on.",
        look,
    ) {
        *scene.is_frozen ^= true;
    }
    let look = match scene.settings.track_fix() == TrackFixSettings::default() {
        true => Look::selected_if(scene.view.shows_tracks),
        false => Look::Filled(theme::ACTIVE),
    };
    let help =
        "Lists every track that has Stillscope, and lines them up; violet while this one is moved.";
    let place = cut_right(&mut rect, width_of(ui, "Tracks") + 4.0);
    scene.view.shows_tracks ^= button(ui, place, "Tracks", help, look);
    listen(ui, scene, &mut rect);

    if rect.width() > 96.0 {
        let name = text(
            ui,
            rect.left_center() + vec2(4.0, 0.0),
            Align2::LEFT_CENTER,
            "Stillscope",
            bold(18.0),
            theme::TEXT,
        );
        cut_left(&mut rect, name.width() + 14.0);
    }
    let mut track = scene.host.track();
    if track.name.is_empty() {
        track.name = scene.host.names().own;
    }
    if rect.width() > 50.0 && !track.name.is_empty() {
        if track.colour.is_some() {
            track_dot(ui, cut_left(&mut rect, 9.0).center(), track.colour);
        }
        line(ui, rect, &track.name, font(13.0), theme::MUTED);
    }
}

fn listen(ui: &Ui, scene: &mut Scene, rect: &mut Rect) {
    let mode = scene.settings.listen() as usize;
    // A narrow window offers stereo, and mono or whatever else is on. The drawer has the rest.
    let has_room = rect.width() > total_width(ui, ListenMode::LABELS) + 110.0;
    let shown: Vec<usize> =
        if has_room { (0..ListenMode::LABELS.len()).collect() } else { vec![0, mode.max(1)] };
    let [labels, help] = [ListenMode::LABELS, &LISTEN_HELP]
        .map(|all| shown.iter().map(|&index| all[index]).collect::<Vec<_>>());
    let segments = Segments {
        selected: shown.iter().position(|&index| index == mode),
        look: if mode == 0 { Look::Selected } else { Look::Filled(theme::ACTIVE) },
        ..Segments::new("Listen", &labels, &help, 0)
    };
    if let Some(index) = segments.show(ui, cut_right(rect, total_width(ui, &labels))) {
        scene.set(Id::Listen, shown[index] as f32);
    }
    if rect.width() > 200.0 {
        text(
            ui,
            cut_right(rect, 40.0).right_center(),
            Align2::RIGHT_CENTER,
            "Listen",
            font(12.5),
            theme::MUTED,
        );
    }
}
