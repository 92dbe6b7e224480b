//! The verdict, its cause, and the buttons that apply and undo the fix.

use super::message::{Sounding, message};
use crate::editor::bar::Bar;
use crate::editor::scene::{Scene, Status};
use crate::editor::theme;
use crate::engine::Id;
use crate::findings::{Health, Remedy};
use crate::fix::{FixSettings, ListenMode};
use crate::stereo::Signal;
use egui::{Rect, Ui};

pub(super) fn show(ui: &Ui, scene: &mut Scene, rect: Rect, is_strip: bool) {
    let (fix, is_bypassed) = (scene.settings.fix(), scene.status == Status::Bypassed);
    // Advice that was gathered under another fix is out of date.
    let is_current = fix == scene.snapshot.diagnosed_fix
        && matches!(scene.signal(), Signal::Stereo | Signal::Silent);
    let is_medley = scene.host.playback().is_some_and(|playback| playback.is_medley);
    let is_one_song = scene.snapshot.has_song && !is_medley;
    let health = if is_one_song { &scene.song.list().health } else { &Health::default() };
    let is_meant = scene.snapshot.now.fault().is_some_and(|fault| scene.is_accepted(&fault));
    let sounding = Sounding::new(scene);
    // A fault is better mended on the track that has it than on their bus.
    let offer = sounding.source(scene).and_then(|it| it.offer()).filter(|_| !is_bypassed);
    let is_wanted = is_current && !is_bypassed && !is_meant && offer.is_none();
    let remedy = scene.snapshot.remedy(health).filter(|_| is_wanted);
    let message = message(scene, &sounding, remedy);
    let mut bar = Bar::new(ui, rect, &message, is_strip);
    let mode = scene.settings.listen();
    // The strip has no header to show these, and one button is all it has room for.
    if is_strip && *scene.is_frozen {
        *scene.is_frozen = !bar.action("Frozen", "Lets the display run again.", theme::ACTIVE);
    } else if is_strip && mode != ListenMode::Stereo {
        if bar.action(
            &format!("Hearing {}", ListenMode::IDS[mode as usize]),
            "Goes back to hearing the track as it is.",
            theme::ACTIVE,
        ) {
            scene.set(Id::Listen, 0.0);
        }
    } else if let Some(offer) = offer {
        if bar.action(&offer.label, &offer.help, offer.colour) {
            scene.actions.push(offer.action);
        }
    } else if let Some(remedy) = remedy
        && bar.action(
            "Apply fix",
            match remedy {
                Remedy::Align(_) => "Delays the earlier channel and flips the polarity as needed.",
                Remedy::Bass(_) => {
                    "Feeds both channels from one side in the bass, and leaves the image above it."
                }
            },
            if scene.snapshot.now.fault().is_some() { theme::BAD } else { theme::MUTED },
        )
    {
        scene.set_fix(remedy.fix(fix));
        *scene.is_frozen = false;
    }
    if fix.is_on()
        && !is_bypassed
        && bar.action(
            "Undo fix",
            "Takes the delay, the flip and the bass repair out again.",
            theme::ACTIVE,
        )
    {
        scene.set_fix(FixSettings::default());
    }
    bar.write("What the last few seconds would lose in mono, and why.");
}
