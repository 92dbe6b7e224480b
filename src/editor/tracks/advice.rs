//! The sentence about this track and the chosen one, and the buttons that apply and undo its fix.

use crate::editor::bar::{Bar, Message};
use crate::editor::scene::{Scene, Status};
use crate::editor::theme;
use crate::engine::Settings;
use crate::fix::TrackFixSettings;
use crate::multitrack::pair::{Advice, Verdict};
use crate::sharing::{Chosen, Overview, TrackStatus};
use egui::{Rect, Ui};

fn message(scene: &Scene, overview: Option<&Overview>, chosen: Chosen) -> Message {
    let plain = |headline: String, detail: &str| (headline, detail.to_owned(), theme::AXIS);
    let (headline, detail, colour) = match (overview, chosen) {
        _ if scene.status == Status::Bypassed => plain("Bypassed.".to_owned(), "The fix is out."),
        (None, _) => plain("Looking for other tracks…".to_owned(), ""),
        (Some(Overview { trouble: Some(_), .. }), _) => {
            plain("Not sharing.".to_owned(), "All else works as usual.")
        }
        (_, None) => plain("No other track yet.".to_owned(), ""),
        (_, Some((row, None))) => {
            let name = &row.label.name;
            match row.status {
                TrackStatus::Bypassed => plain(format!("Stillscope is bypassed on {name}."), ""),
                TrackStatus::Elsewhere => plain(
                    format!("{name} is at another rate or tempo."),
                    "It may be in another project.",
                ),
                _ => plain(format!("Not yet heard with {name}."), "Play the song."),
            }
        }
        (_, Some((_, Some(found)))) => {
            let colour = match found.advice {
                Advice::Apply(_) => theme::BAD,
                Advice::Varies | Advice::Unfixable(_) => theme::WARNING,
                Advice::AddsUpWell => theme::GOOD,
                Advice::Unrelated | Advice::TooLittleSound => theme::AXIS,
            };
            let Verdict { headline, remedy } = found.verdict.clone();
            (headline, remedy.unwrap_or_default(), colour)
        }
    };
    let fix = scene.settings.track_fix();
    let details = match detail.is_empty() && fix != TrackFixSettings::default() {
        true => vec![format!("This track is {fix}."), "The fix is changing the audio.".to_owned()],
        false => vec![detail],
    };
    Message { headline, details: [details, vec![String::new()]].concat(), colour }
}

pub(super) fn show(
    ui: &Ui,
    scene: &mut Scene,
    rect: Rect,
    overview: Option<&Overview>,
    chosen: Chosen,
) {
    let (message, applied) = (message(scene, overview, chosen), scene.settings.track_fix());
    let (mut bar, mut wanted) = (Bar::new(ui, rect, &message, false), None);
    if scene.status != Status::Bypassed {
        // Advice that was worked out under another fix is out of date.
        let advice = chosen.and_then(|(_, found)| found).filter(|found| found.applied == applied);
        let help =
            "Sets this track's polarity, delay and phase rotation. The other track is not changed.";
        if let Some(Advice::Apply(fix)) = advice.map(|found| found.advice)
            && bar.action("Apply fix", help, theme::BAD)
        {
            wanted = Some(fix);
        }
        let help = "Takes this track's flip, delay and rotation out again.";
        if applied != TrackFixSettings::default() && bar.action("Undo fix", help, theme::ACTIVE) {
            wanted = Some(TrackFixSettings::default());
        }
    }
    bar.write("How this track and the chosen one add up, over the last seconds that both played.");
    wanted
        .into_iter()
        .flat_map(Settings::values_for_track)
        .for_each(|(id, value)| scene.set(id, value));
}
