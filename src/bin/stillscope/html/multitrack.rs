//! A whole multitrack as one page.

use super::charts;
use super::document::{document, escaped};
use super::section::{section, verdict};
use crate::multitrack::Analysis;
use crate::print::text::{decibels, signed_decibels};
use stillscope::{GroupReport, StemReport};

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
    let mut report = analysis.report.mix.clone();
    if let Some(causes @ [_, ..]) =
        analysis.report.causes.first().filter(|_| report.has_fault()).map(Vec::as_slice)
    {
        let names: Vec<&str> =
            causes.iter().map(|&(track, _)| &*analysis.tracks[track].name).collect();
        report.verdict += &format!(" It comes from {}.", names.join(" and "));
    }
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
    let (class, verdict) = verdict(&report, analysis.is_whole());
    let is_doubted =
        class == "safe" && analysis.report.tracks.iter().any(|it| it.report.has_fault());
    section(&facts, &report, &notices, (if is_doubted { "note" } else { class }, &verdict))
}

fn balance(analysis: &Analysis) -> String {
    let rows: String =
        analysis.by_balance().into_iter().map(|track| balance_row(analysis, track)).collect();
    format!(
        "<section>\n<h2>Mono balance</h2>\n\
         <p class=facts>A track that drops further than the rest of the mix seems quieter in mono.</p>\n\
         <table class=balance>\n<tr><th>Track<th class=number>In mono<th class=number>Against the rest<th>\n{rows}</table>\n</section>\n"
    )
}

fn balance_row(analysis: &Analysis, track: usize) -> String {
    let StemReport { report, balance_db, group, text, .. } = &analysis.report.tracks[track];
    let mut name = escaped(&analysis.tracks[track].name);
    if report.has_fault() {
        name += &format!("<p class='state fault'>By itself: {}", escaped(&report.verdict));
    }
    if let (Some(text), None) = (text, group) {
        name += &format!("<p class='state note'>{}", escaped(text));
    }
    let [own, against] = [report.mono_gain_db.map(decibels), balance_db.map(signed_decibels)]
        .map(|reading| reading.unwrap_or("–".to_owned()));
    format!(
        "<tr><td>{name}<td class=number>{own}<td class=number>{against}<td><i style='width:{:.0}%;background:{}'></i>\n",
        100.0 * (-balance_db.unwrap_or(0.0) / DEEPEST_DB).clamp(0.0, 1.0) + 0.0,
        charts::colour_of(report.mono_gain_db.unwrap_or(0.0))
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
