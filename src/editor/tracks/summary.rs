//! The sentence about all the tracks, and the buttons that align them, undo that, and compare.

use super::row_text::has_fault;
use crate::editor::bar::{Bar, Message};
use crate::editor::scene::Scene;
use crate::editor::text::counted;
use crate::editor::theme;
use crate::engine::Settings;
use crate::findings::VerdictState;
use crate::fix::TrackFixSettings;
use crate::multitrack::groups::listed;
use crate::sharing::{Action, Overview, Row, TrackStatus};
use egui::{Rect, Ui};

/// A narrower bar has smaller buttons.
pub(super) const TIGHT: f32 = 640.0;

/// Such as `1 track has` or `2 tracks have`.
fn tracks_that(count: usize, [one, many]: [&str; 2]) -> String {
    format!("{} {}", counted(count, "track"), if count == 1 { one } else { many })
}

fn message(overview: Option<&Overview>) -> Message {
    let overview = match overview {
        None => return Message::plain("Looking for other tracks…", ""),
        Some(Overview { trouble: Some(_), .. }) => {
            return Message::plain("Not sharing.", "All else works as usual.");
        }
        Some(overview) => overview,
    };
    let here = || overview.rows.iter().filter(|row| row.status <= TrackStatus::Unheard);
    let names = |is_meant: &dyn Fn(&Row) -> bool| -> Vec<&str> {
        here().filter(|row| is_meant(row)).map(|row| &*row.label.name).collect()
    };
    // A bus repeats its tracks' faults.
    let faulty = Some(names(&|row| has_fault(row) && !row.is_bus)).filter(|it| !it.is_empty());
    let faulty = faulty.unwrap_or_else(|| names(&has_fault));
    let advised = names(&|row| row.advised.is_some());
    let unheard = names(&|row| row.status == TrackStatus::Unheard);
    // Of the tracks that are in no group and no bus, only one with a lag that no fix mends has a note.
    let unfixable = names(&|row| {
        row.status == TrackStatus::Heard && row.note.is_some() && row.group.is_none() && !row.is_bus
    });
    let is_safe = here().all(|row| row.verdict.state == VerdictState::Safe) && unheard.is_empty();

    let lining_up = format!("{} lining up.", tracks_that(advised.len(), ["needs", "need"]));
    let has = if faulty.len() == 1 { "has" } else { "have" };
    let [named_faults, counted_faults] = [listed(&faulty), counted(faulty.len(), "track")]
        .map(|who| format!("{who} {has} a fault in mono."));
    let (headline, colour) = match () {
        _ if overview.is_before => ("Hearing the tracks as they were.".to_owned(), theme::ACTIVE),
        _ if !advised.is_empty() => (lining_up, theme::BAD),
        _ if !faulty.is_empty() => (named_faults.clone(), theme::BAD),
        _ if !unfixable.is_empty() => {
            (format!("No fix can line up {}.", listed(&unfixable)), theme::WARNING)
        }
        _ if overview.rows.len() < 2 => ("No other track yet.".to_owned(), theme::AXIS),
        _ if unheard.len() == here().count() => ("Play the song.".to_owned(), theme::AXIS),
        _ if overview.is_grouping => ("Listening…".to_owned(), theme::AXIS),
        _ if is_safe && here().any(|row| row.is_bus) => {
            ("Nothing to line up, and safe in mono.".to_owned(), theme::GOOD)
        }
        // Nobody has heard their sum.
        _ if is_safe => {
            ("Nothing to line up, and each track is safe in mono.".to_owned(), theme::GOOD)
        }
        _ => ("Nothing to mend in what was heard.".to_owned(), theme::AXIS),
    };
    let faults =
        (!faulty.is_empty() && headline != named_faults).then_some([named_faults, counted_faults]);
    let waiting = (!unheard.is_empty() && overview.rows.len() > 1).then(|| {
        let count = format!("{} not played enough.", tracks_that(unheard.len(), ["has", "have"]));
        [format!("Not played enough yet: {}.", listed(&unheard)), count]
    });
    let parts: Vec<[String; 2]> = faults.into_iter().chain(waiting).collect();
    let joined = |form: usize| parts.iter().map(|it| &*it[form]).collect::<Vec<_>>().join(" ");
    let shortest = parts.first().map_or(String::new(), |[_, short]| short.clone());
    let details = [joined(0), joined(1), shortest];
    with_notice(Message { headline, details: details.into(), colour }, overview)
}

/// What has gone wrong with a request comes before any other detail.
pub(super) fn with_notice(mut message: Message, overview: &Overview) -> Message {
    if let Some(notice) = &overview.notice {
        let first_sentence = notice.split_inclusive(". ").next().unwrap_or_default();
        message.details.splice(..0, [notice.clone(), first_sentence.to_owned()]);
        if message.colour != theme::BAD {
            message.colour = theme::WARNING;
        }
    }
    message
}

pub(super) fn before_button(bar: &mut Bar, scene: &mut Scene, overview: &Overview) {
    let (label, help, colour) = match overview.is_before {
        true => ("Hear after", "Goes back to the fixes that are set.", theme::ACTIVE),
        false => {
            ("Hear before", "Plays the tracks as they were. Nothing is changed.", theme::MUTED)
        }
    };
    if (overview.is_before || overview.can_hear_before) && bar.action(label, help, colour) {
        scene.actions.push(Action::HearBefore(!overview.is_before));
    }
}

pub(super) fn show(ui: &Ui, scene: &mut Scene, rect: Rect, is_strip: bool) {
    let message = message(scene.overview);
    let mut bar = Bar::new(ui, rect, &message, rect.width() < TIGHT);
    // The strip has no header to leave by, and room for one more button.
    if is_strip && bar.action("Meters", "Shows this track's meter and verdict.", theme::MUTED) {
        scene.view.shows_tracks = false;
    }
    match scene.overview.filter(|overview| overview.trouble.is_none()) {
        Some(overview) if is_strip && overview.is_before => {
            before_button(&mut bar, scene, overview)
        }
        Some(overview) => {
            let alignment = overview.alignment(None);
            let is_full = is_strip && alignment.is_some();
            let help =
                "Sets the polarity and timing of every group, each track in its own Stillscope.";
            if alignment.is_some() && bar.action("Align all", help, theme::BAD) {
                scene.actions.extend(alignment);
            }
            let help = "Takes back the last change, on every track that it was made on.";
            if overview.can_undo && !is_full && bar.action("Undo", help, theme::ACTIVE) {
                scene.actions.push(Action::Undo);
            }
            if !is_strip {
                before_button(&mut bar, scene, overview);
            }
        }
        None => {
            let (off, help) =
                (TrackFixSettings::default(), "Takes this track's own fix out again.");
            let is_cut_off = scene.overview.is_some() && scene.settings.track_fix() != off;
            if is_cut_off && bar.action("Undo fix", help, theme::ACTIVE) {
                Settings::values_for_track(off)
                    .into_iter()
                    .for_each(|(id, value)| scene.set(id, value));
            }
        }
    }
    bar.write("How all the tracks add up, over what has been played.");
}
