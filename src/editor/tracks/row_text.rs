//! What the table says of one track, and in which colour.

use crate::editor::culprit::culprit_names;
use crate::editor::theme;
use crate::findings::VerdictState;
use crate::fix::TrackFixSettings;
use crate::sharing::{Overview, Row, TrackStatus};
use egui::Color32;

pub(super) type Text = (String, Color32);

pub(super) fn has_fault(row: &Row) -> bool {
    row.verdict.state == VerdictState::Fault && row.status <= TrackStatus::Unheard
}

pub(super) fn verdict(overview: &Overview, row: &Row) -> Text {
    let text = row.verdict.text.clone();
    let culprits = row.findings.first().map_or(&[][..], |worst| &worst.culprits);
    match row.verdict.state {
        _ if !has_fault(row) && row.verdict.state == VerdictState::Fault => (text, theme::MUTED),
        VerdictState::Fault if culprits.is_empty() => (text, theme::BAD),
        VerdictState::Fault => {
            (format!("From {}: {text}", culprit_names(overview, culprits)), theme::BAD)
        }
        VerdictState::Safe => (text, theme::GOOD.lerp_to_gamma(theme::MUTED, 0.4)),
        _ => (text, theme::MUTED),
    }
}

/// Why it is in no group, where that is not its sound's doing.
pub(super) fn obstacle(row: &Row) -> Option<&'static str> {
    match row.status {
        TrackStatus::Heard => None,
        TrackStatus::Unheard => Some("Not played enough yet"),
        TrackStatus::Bypassed => Some("Bypassed"),
        TrackStatus::Elsewhere => Some("At another rate or tempo"),
    }
}

/// The fix that is advised, or else the one that is on, or else why there is none.
pub(super) fn fix(row: &Row) -> Option<Text> {
    let joined = |label: &str, parts: [Option<String>; 2]| {
        let words = parts.into_iter().flatten().reduce(|all, part| format!("{all}; {part}"))?;
        Some(format!("{label}: {words}"))
    };
    let off = TrackFixSettings::default();
    let advised = row.advised.map(|fix| if fix == off { "no fix".into() } else { fix.to_string() });
    let applied = [
        (row.fix != off).then(|| row.fix.to_string()),
        row.stereo_fix.is_on().then(|| row.stereo_fix.to_string()),
    ];
    let advised = joined("Advised", [advised, row.stereo_advice.map(|fix| fix.to_string())]);
    let reason = obstacle(row).map(str::to_owned).or(row.note.clone().filter(|_| !row.is_bus));
    (advised.filter(|_| row.status <= TrackStatus::Unheard).map(|text| (text, theme::WARNING)))
        .or(joined("On", applied).map(|text| (text, theme::ACTIVE)))
        .or(reason.map(|text| (text, theme::MUTED)))
}
