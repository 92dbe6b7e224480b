//! The sentence about two tracks, and the buttons that apply and undo the fix of one.

use super::row_text::{has_fault, obstacle};
use super::summary::{TIGHT, before_button, with_notice};
use crate::editor::bar::{Bar, Message};
use crate::editor::scene::Scene;
use crate::editor::theme;
use crate::fix::TrackFixSettings;
use crate::multitrack::pair::{Advice, Verdict};
use crate::sharing::{Action, Overview, PairResult, Row};
use egui::{Rect, Ui};

/// `None` also while the overview is still about another track.
pub(super) fn comparison<'a>(overview: &'a Overview, row: &Row) -> Option<&'a PairResult> {
    overview.chosen().filter(|(chosen, _)| chosen.id == row.id)?.1
}

fn why_not_compared(overview: &Overview, row: &Row) -> Message {
    let (name, own) = (&row.label.name, overview.rows.iter().find(|row| row.is_own));
    let is_awaited = overview.chosen().is_none_or(|(chosen, _)| chosen.id != row.id);
    match (obstacle(row), own.and_then(obstacle)) {
        _ if has_fault(row) => {
            Message { colour: theme::BAD, ..Message::plain(&row.verdict.text, "") }
        }
        _ if is_awaited => Message::plain("Comparing…", ""),
        _ if row.is_own => Message::plain("This window's own track.", "Choose another to compare."),
        _ if row.is_bus => Message::plain(
            &format!("{name} holds other tracks' sound."),
            "So it is compared with none.",
        ),
        (Some(obstacle), _) => {
            Message::plain(&format!("{obstacle}."), &format!("So {name} is not compared."))
        }
        (_, Some(obstacle)) => {
            Message::plain(&format!("{obstacle}."), "So this window's track is not compared.")
        }
        _ => Message::plain(
            &format!("{name} shares no sound with another track."),
            "Nothing to line up.",
        ),
    }
}

fn message(overview: &Overview, found: &PairResult) -> Message {
    let colour = match found.advice {
        Advice::Apply(_) => theme::BAD,
        Advice::Varies | Advice::Unfixable(_) => theme::WARNING,
        Advice::AddsUpWell => theme::GOOD,
        Advice::Unrelated | Advice::TooLittleSound => theme::AXIS,
    };
    let Verdict { headline, remedy } = found.verdict.clone();
    let Row { ref label, fix, .. } = overview.rows[found.track];
    let details = match remedy {
        None if fix != TrackFixSettings::default() => {
            vec![format!("{} is {fix}.", label.name), "The fix is changing the audio.".to_owned()]
        }
        remedy => Vec::from_iter(remedy),
    };
    Message { headline, details, colour }
}

pub(super) fn show(ui: &Ui, scene: &mut Scene, rect: Rect, overview: &Overview, row: &Row) {
    let found = comparison(overview, row);
    let message = found.map_or_else(|| why_not_compared(overview, row), |it| message(overview, it));
    let (message, track) =
        (with_notice(message, overview), found.map_or(row, |found| &overview.rows[found.track]));
    let (mut bar, name) = (Bar::new(ui, rect, &message, rect.width() < TIGHT), &track.label.name);
    let set = |fix| Action::SetFixes(vec![(track.id.clone(), fix)]);
    // Advice that was worked out under another fix is out of date.
    let advice = found.filter(|found| found.applied == track.fix).map(|found| found.advice);
    let help = format!("Sets the polarity, delay and phase rotation of {name} alone.");
    if let Some(Advice::Apply(fix)) = advice
        && !track.is_held
        && bar.action("Apply fix", &help, theme::BAD)
    {
        scene.actions.push(set(fix));
    }
    let (off, help) = (TrackFixSettings::default(), format!("Takes the fix off {name} again."));
    if overview.is_before {
        before_button(&mut bar, scene, overview);
    } else if track.fix != off && !track.is_held && bar.action("Undo fix", &help, theme::ACTIVE) {
        scene.actions.push(set(off));
    }
    bar.write("How these two tracks add up, over the last seconds that both played.");
}
