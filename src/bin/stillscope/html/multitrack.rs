//! A whole multitrack as one page.

use super::charts;
use super::document::{document, escaped};
use super::section::section;
use crate::multitrack::Analysis;
use crate::print::text::decibels;
use stillscope::GroupReport;

/// The drop at which a track's bar is full.
const DEEPEST_DB: f32 = 12.0;

pub(crate) fn multitrack_page(analysis: &Analysis) -> String {
    let (title, groups) = (escaped(&analysis.title()), &analysis.report.groups);
    let mut body = format!("<section>\n<h2>{title}</h2>\n{}</section>\n", mix(analysis));
    body += &balance(analysis);
    body.extend(groups.iter().enumerate().map(|(index, it)| group(analysis, index, it)));
    document(&title, &body)
}

fn mix(analysis: &Analysis) -> String {
    let report = &analysis.report.mix;
    let left_out = analysis
        .left_out
        .iter()
        .map(|(source, cause)| format!("{} is left out: {cause}.", source.name));
    let notices = analysis.sources().flat_map(|source| {
        source.notices.iter().map(|notice| format!("{}: {notice}.", source.name))
    });
    let facts = match analysis.mix {
        Some(_) => {
            format!("{:.1} s, with {} of its tracks", report.duration_s, analysis.tracks.len())
        }
        None => {
            format!("{:.1} s, with every fader at 0 dB and no panning added", report.duration_s)
        }
    };
    let notices: Vec<String> = left_out.chain(notices).collect();
    section(&facts, report, &notices, analysis.is_whole())
}

fn balance(analysis: &Analysis) -> String {
    let mut rows = String::new();
    let unmeasured =
        analysis.report.tracks.iter().enumerate().filter(|(_, it)| it.balance_db.is_none());
    for track in analysis
        .by_balance()
        .into_iter()
        .map(|(track, _)| track)
        .chain(unmeasured.map(|(track, _)| track))
    {
        let stem = &analysis.report.tracks[track];
        let width = (-stem.balance_db.unwrap_or(0.0) / DEEPEST_DB).clamp(0.0, 1.0);
        let colour = charts::colour_of(stem.report.mono_gain_db.unwrap_or(0.0));
        let fault = stem.report.has_fault().then(|| {
            format!("<p class='state fault'>By itself: {}", escaped(&stem.report.verdict))
        });
        let text = stem
            .text
            .as_ref()
            .filter(|_| stem.group.is_none())
            .map(|it| format!("<p class='state note'>{}", escaped(it)));
        let [own, against] = [stem.report.mono_gain_db, stem.balance_db]
            .map(|db| db.map_or("–".to_owned(), decibels));
        rows += &format!(
            "<tr><td>{}{}{}<td class=number>{own}<td class=number>{against}<td><i style='width:{:.0}%;background:{colour}'></i>\n",
            escaped(&analysis.tracks[track].name),
            fault.unwrap_or_default(),
            text.unwrap_or_default(),
            100.0 * width,
        );
    }
    format!(
        "<section>\n<h2>Mono balance</h2>\n\
         <p class=facts>A track that drops further than the rest of the mix seems quieter in mono.</p>\n\
         <table class=balance>\n<tr><th>Track<th class=number>In mono<th class=number>Against the rest<th>\n{rows}</table>\n</section>\n"
    )
}

fn group(analysis: &Analysis, index: usize, group: &GroupReport) -> String {
    let row = |track: usize| {
        let text = analysis.report.tracks[track].text.as_deref().unwrap_or("Unchanged.");
        format!("<tr><td>{}<td>{}\n", escaped(&analysis.tracks[track].name), escaped(text))
    };
    format!(
        "<section class=group>\n<h2>Group {}</h2>\n<p>{}</p>\n{}<table class=members>\n<tr><th>Track<th>Advice\n{}</table>\n</section>\n",
        index + 1,
        escaped(&group.text),
        charts::group_sum(group, &analysis.report.mix.bands),
        analysis.members(Some(index)).map(row).collect::<String>()
    )
}
