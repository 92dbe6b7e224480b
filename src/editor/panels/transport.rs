//! Pause, seek, loop, the volume and the buttons for files, for the window outside a DAW.

use crate::dsp::words::clock;
use crate::editor::host::{Playback, PlayerCommand, Purpose};
use crate::editor::layout::{cut_left, cut_right};
use crate::editor::scene::Scene;
use crate::editor::theme::{self, font};
use crate::editor::widgets::{Explain, Look, area, button, text, wheel_notches, width_of};
use crate::engine::Id;
use crate::findings::Episode;
use crate::fix::ListenMode;
use egui::{Align2, Key, Modifiers, Rangef, Rect, Response, Sense, Ui, lerp, pos2};

/// A shorter finding is looped with what follows it, so that the ear can tell what it is.
const SHORTEST_PASSAGE_S: f64 = 2.0;
/// For an arrow key, or a notch of the wheel.
const VOLUME_STEP: f32 = 0.05;

/// Loops a finding, if there is a file player.
pub(super) fn repeat(scene: &mut Scene, episode: &Episode) {
    let start_s = episode.start.time_s.max(0.0);
    scene.seek(start_s);
    let end_s = episode.end.time_s.max(start_s + SHORTEST_PASSAGE_S);
    scene.host.command(PlayerCommand::Repeat([start_s, end_s]));
}

/// `rect` is `None` in the strip, where only the keys work.
pub(super) fn show(ui: &Ui, scene: &mut Scene, rect: Option<Rect>, playback: Playback) {
    if scene.edits.typing.is_none() {
        keys(ui, scene, playback);
    }
    let Some(mut rect) = rect else { return };
    let width = rect.width();
    let label = if playback.is_paused { "Play" } else { "Pause" };
    let help = "Pauses and resumes, as does the space bar.";
    if button(ui, cut_left(&mut rect, 56.0), label, help, Look::Plain) {
        toggle_pause(scene, playback);
    }
    let files = [
        (playback.can_save, "Save", "Writes the fixed files and the page.", Purpose::Save),
        (playback.can_open, "Open", "Opens a file, or a folder of stems.", Purpose::Open),
    ];
    for (is_offered, label, help, purpose) in files {
        if is_offered && button(ui, cut_right(&mut rect, 50.0), label, help, Look::Plain) {
            scene.host.command(PlayerCommand::Ask(purpose));
        }
    }
    sound(ui, scene, &mut rect, playback, width > 600.0);

    let worst_s = playback.worst_s.or(scene.snapshot.history.worst.map(|worst| worst.place.time_s));
    let help = "Pauses where the correlation is lowest.";
    if let Some(worst_s) = worst_s.filter(|_| width > 520.0)
        && button(ui, cut_right(&mut rect, 56.0), "Worst", help, Look::Plain)
    {
        scene.host.command(PlayerCommand::Pause(true));
        scene.seek(worst_s);
    }
    let (help, look, next) = match (playback.passage_s, playback.is_looping) {
        (Some(_), was) => ("Lets go of the finding.", Look::Filled(theme::ACTIVE), was),
        (None, was) => ("Starts again at the end.", Look::selected_if(was), !was),
    };
    if button(ui, cut_right(&mut rect, 50.0), "Loop", help, look) {
        scene.host.command(PlayerCommand::Loop(next));
    }
    if width > 720.0 {
        let time = format!("{} / {}", clock(playback.position_s), clock(playback.duration_s));
        let place = cut_right(&mut rect, 7.0 * (2 * clock(playback.duration_s).len() + 2) as f32);
        text(ui, place.right_center(), Align2::RIGHT_CENTER, time, font(12.0), theme::MUTED);
    }
    position(ui, scene, rect, playback, worst_s);
}

fn keys(ui: &Ui, scene: &mut Scene, playback: Playback) {
    let is_pressed = |key| ui.input(|input| input.key_pressed(key) && !input.modifiers.command);
    if is_pressed(Key::Space) {
        toggle_pause(scene, playback);
    }
    if is_pressed(Key::M) {
        let is_mono = scene.settings.listen() == ListenMode::Mono;
        let next = if is_mono { ListenMode::Stereo } else { ListenMode::Mono };
        scene.set(Id::Listen, next as usize as f32);
    }
    let files =
        [(Key::O, playback.can_open, Purpose::Open), (Key::S, playback.can_save, Purpose::Save)];
    for (key, is_offered, purpose) in files {
        if is_offered && ui.input_mut(|input| input.consume_key(Modifiers::COMMAND, key)) {
            scene.host.command(PlayerCommand::Ask(purpose));
        }
    }
    for (key, step) in [(Key::ArrowUp, VOLUME_STEP), (Key::ArrowDown, -VOLUME_STEP)] {
        if is_pressed(key) {
            scene.host.command(PlayerCommand::Volume(playback.volume + step));
        }
    }
}

fn toggle_pause(scene: &mut Scene, playback: Playback) {
    if playback.is_paused && playback.position_s > playback.duration_s - 0.05 {
        scene.seek(0.0);
    }
    scene.host.command(PlayerCommand::Pause(!playback.is_paused));
}

/// The button that mutes, invites to listen or says why there is no sound; and the volume.
fn sound(ui: &Ui, scene: &Scene, rect: &mut Rect, playback: Playback, has_volume: bool) {
    let trouble = scene.host.sound_trouble();
    let (label, help, look) = match (&trouble, playback.is_muted) {
        (Some(cause), _) => (
            if has_volume { "No sound device: try again" } else { "No sound" },
            format!("There is no sound, because {cause}. Click to try again."),
            Look::Filled(theme::WARNING),
        ),
        (None, true) => (
            if has_volume { "Turn the sound on to listen" } else { "Sound on" },
            "Plays it aloud. M then switches between stereo and mono.".to_owned(),
            Look::Filled(theme::GOOD),
        ),
        (None, false) => ("Mute", "Turns the sound off.".to_owned(), Look::Plain),
    };
    let is_sounding = trouble.is_none() && !playback.is_muted;
    // One width for all three, so that a click moves nothing.
    let mut place = cut_right(rect, if has_volume { 184.0 } else { 76.0 });
    if is_sounding && has_volume {
        let width = place.width() - width_of(ui, label) - 12.0;
        volume(ui, scene, cut_right(&mut place, width), playback);
    }
    if button(ui, place, label, &help, look) {
        scene.host.command(PlayerCommand::Mute(is_sounding));
    }
}

fn volume(ui: &Ui, scene: &Scene, rect: Rect, playback: Playback) {
    let (response, moved) = slider(ui, rect, "Volume", playback.volume);
    let turned = VOLUME_STEP * wheel_notches(ui, &response);
    if moved.is_some() || turned != 0.0 {
        scene.host.command(PlayerCommand::Volume(moved.unwrap_or(playback.volume) + turned));
    }
    response
        .explain("The volume, also on the up and down keys. At the right it is the file's own.");
}

fn position(ui: &Ui, scene: &mut Scene, rect: Rect, playback: Playback, worst_s: Option<f64>) {
    let share_of = |time_s: f64| (time_s / playback.duration_s.max(1e-3)).clamp(0.0, 1.0) as f32;
    let (x_of, y) = (|time_s| lerp(travel(rect), share_of(time_s)), rect.center().y);
    if let Some([start_s, end_s]) = playback.passage_s {
        let passage = Rect::from_x_y_ranges(x_of(start_s)..=x_of(end_s), y - 5.0..=y + 5.0);
        ui.painter().rect_filled(passage.expand(2.0), 2.0, theme::ACTIVE.gamma_multiply(0.6));
    }
    if let Some(worst_s) = worst_s {
        ui.painter().vline(x_of(worst_s), y - 6.0..=y + 6.0, (2.0, theme::MUTED));
    }
    let share = share_of(playback.seek_s.unwrap_or(playback.position_s));
    let (response, moved) = slider(ui, rect, "Position", share);
    response.explain("Click or drag to move through the recording.");
    if let Some(share) = moved {
        scene.seek(f64::from(share) * playback.duration_s);
    }
}

/// Where the middle of a slider's handle can be.
fn travel(rect: Rect) -> Rangef {
    rect.x_range().shrink(6.0)
}

/// Shows `share`, from 0 to 1, and gives the one that it is clicked or dragged to.
fn slider(ui: &Ui, rect: Rect, name: &str, share: f32) -> (Response, Option<f32>) {
    let (line, y) = (travel(rect), rect.center().y);
    ui.painter().hline(line, y, (3.0, theme::CONTROL));
    ui.painter().hline(line.min..=lerp(line, share), y, (3.0, theme::AXIS));
    ui.painter().circle_filled(pos2(lerp(line, share), y), 5.0, theme::TEXT);
    let response = area(ui, rect, name, Sense::click_and_drag());
    let is_moved = response.clicked() || response.drag_delta().x != 0.0;
    let at = response.interact_pointer_pos().filter(|_| is_moved);
    (response, at.map(|at| ((at.x - line.min) / line.span().max(1.0)).clamp(0.0, 1.0)))
}
