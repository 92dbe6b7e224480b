//! One report, as part of a page.

use super::charts;
use super::document::escaped;
use crate::print::text::{clock, decibels};
use stillscope::{Finding, Report, Signal};

/// Its class, and its HTML.
pub(super) fn verdict(report: &Report, is_whole: bool) -> (&'static str, String) {
    match (report.has_fault(), is_whole) {
        (true, _) => ("fault", escaped(&report.verdict)),
        (false, true) => ("safe", escaped(&report.verdict)),
        (false, false) => ("note", "Not all of the audio could be checked.".to_owned()),
    }
}

/// The correlation and the mono gain.
pub(super) fn readings(report: &Report) -> [String; 2] {
    [report.correlation.map(|r| format!("{r:+.2}")), report.mono_gain_db.map(decibels)]
        .map(|reading| reading.unwrap_or("–".to_owned()))
}

/// All that goes under the report's heading, with its [`verdict`].
pub(super) fn section(
    facts: &str,
    report: &Report,
    notices: &[String],
    (class, verdict): (&str, &str),
) -> String {
    let [correlation, gain] = readings(report);
    let mut body = format!(
        "<p class=facts>{}. Correlation {correlation}, {gain} in mono.</p>\n<p class='verdict {class}'>{verdict}</p>\n",
        escaped(facts)
    );
    body.extend(notices.iter().map(|notice| format!("<p class=notice>{}</p>\n", escaped(notice))));
    if report.signal == Signal::Stereo {
        body += &charts::map(report);
        if !report.findings.is_empty() {
            body += "<h3>Findings, worst first</h3>\n<table class=findings>\n";
            body.extend(report.findings.iter().zip(1..).map(finding_row));
            body += "</table>\n";
        }
        body += &charts::bands(&report.bands);
    }
    body
}

fn finding_row((finding, number): (&Finding, usize)) -> String {
    let Finding { severity, start_s, end_s, text, .. } = finding;
    format!(
        "<tr><td><span class='badge {severity}'>{number}</span><td class='kind {severity}'>{severity}<td class=time>{}–{}<td>{}\n",
        clock(*start_s),
        clock(*end_s),
        escaped(text)
    )
}
