//! Reports as one page to send to a client. It has no script, and loads nothing.

mod charts;
mod document;
mod multitrack;
mod section;

pub(crate) use document::PageFile;
pub(crate) use multitrack::multitrack_page;

use document::{document, escaped};
use section::{readings, section, verdict};
use stillscope::{Report, Severity};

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
        let ((class, verdict), [correlation, gain]) = (verdict(report, is_whole), readings(report));
        let faults = report.findings.iter().filter(|it| it.severity == Severity::Fault).count();
        let body = section(facts, report, notices, (class, &verdict));
        self.push(name, class, &verdict, [faults.to_string(), correlation, gain], &body);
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
