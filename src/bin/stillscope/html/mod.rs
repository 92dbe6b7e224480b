//! Reports as one page to send to a client. It has no script, and loads nothing.

mod charts;
mod document;

pub(crate) use document::PageFile;

use crate::print::text::{clock, decibels};
use document::{document, escaped};
use stillscope::{Finding, Report, Severity, Signal};

#[derive(Default)]
pub(crate) struct Page {
    /// For each file: its row of the summary, and its section.
    files: Vec<(String, String)>,
    first_name: Option<String>,
}

impl Page {
    /// `facts` is such as `183.0 s, 48000 Hz, 2 channels`. With `is_whole` false, some of the audio
    /// could not be read, and the `notices` say which.
    pub(crate) fn add(
        &mut self,
        name: &str,
        facts: &str,
        report: &Report,
        notices: &[String],
        is_whole: bool,
    ) {
        let (class, verdict) = match (report.has_fault(), is_whole) {
            (true, _) => ("fault", escaped(&report.verdict)),
            (false, true) => ("safe", escaped(&report.verdict)),
            (false, false) => ("note", "Not all of this file could be checked.".to_owned()),
        };
        let correlation = report.correlation.map_or("–".to_owned(), |r| format!("{r:+.2}"));
        let gain = report.mono_gain_db.map_or("–".to_owned(), decibels);
        let faults = report.findings.iter().filter(|it| it.severity == Severity::Fault).count();
        let cells = [faults.to_string(), correlation.clone(), gain.clone()];

        let mut body = format!(
            "<p class=facts>{}. Correlation {correlation}, {gain} in mono.</p>\n<p class='verdict {class}'>{verdict}</p>\n",
            escaped(facts)
        );
        body.extend(
            notices.iter().map(|notice| format!("<p class=notice>{}</p>\n", escaped(notice))),
        );
        if report.signal == Signal::Stereo {
            body += &charts::map(report);
            if !report.findings.is_empty() {
                body += "<h3>Findings, worst first</h3>\n<table class=findings>\n";
                body.extend(report.findings.iter().zip(1..).map(finding_row));
                body += "</table>\n";
            }
            body += &charts::bands(&report.bands);
        }
        self.push(name, class, &verdict, cells, &body);
    }

    pub(crate) fn add_unreadable(&mut self, name: &str, cause: &str) {
        let verdict = format!("Not checked: {}", escaped(cause));
        let body = format!("<p class='verdict note'>{verdict}</p>\n");
        self.push(name, "note", &verdict, ["–"; 3].map(str::to_owned), &body);
    }

    fn push(&mut self, name: &str, class: &str, verdict: &str, cells: [String; 3], body: &str) {
        let (name, id) = (escaped(name), self.files.len() + 1);
        let cells = cells.map(|cell| format!("<td class=number>{cell}")).concat();
        self.files.push((
            format!(
                "<tr><td><a href='#file{id}'>{name}</a><td class='state {class}'>{verdict}{cells}\n"
            ),
            format!("<section id=file{id}>\n<h2>{name}</h2>\n{body}</section>\n"),
        ));
        self.first_name.get_or_insert(name);
    }

    pub(crate) fn render(&self) -> String {
        let (rows, sections): (String, String) = self.files.iter().cloned().unzip();
        let (subject, summary) = match (&self.first_name, self.files.len()) {
            (Some(name), 1) => (name.clone(), String::new()),
            (_, count) => (
                format!("{count} files"),
                format!(
                    "<table class=summary>\n<tr><th>File<th>Verdict<th class=number>Faults<th class=number>Correlation<th class=number>In mono\n{rows}</table>\n"
                ),
            ),
        };
        document(&subject, &format!("{summary}{sections}"))
    }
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
