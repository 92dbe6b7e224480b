//! What a user must know about how a file was read.

use std::fmt;

/// More notices than this about one track would bury the report.
const MAX_NOTICES: usize = 20;
/// Damage this close together is one stretch.
const NEARBY_S: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NoticeKind {
    Damaged,
    CutShort,
    /// Audio that is there, but is left out.
    Skipped,
    BadSamples,
    /// Nothing is missing.
    Remark,
}

impl NoticeKind {
    /// Its name in JSON.
    pub(crate) fn id(self) -> &'static str {
        match self {
            Self::Damaged => "damaged",
            Self::CutShort => "cut_short",
            Self::Skipped => "skipped",
            Self::BadSamples => "bad_samples",
            Self::Remark => "remark",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Notice {
    pub(crate) kind: NoticeKind,
    /// `None` if it concerns the whole file.
    pub(crate) start_s: Option<f64>,
    /// `None` if it has no known end.
    pub(crate) end_s: Option<f64>,
    text: String,
}

impl Notice {
    pub(crate) fn new(kind: NoticeKind, text: impl fmt::Display) -> Self {
        Self { kind, start_s: None, end_s: None, text: text.to_string() }
    }

    pub(crate) fn at(self, time_s: f64) -> Self {
        Self { start_s: Some(time_s), ..self }
    }

    /// Whether some of the file's audio is not in the readings.
    pub(crate) fn is_loss(&self) -> bool {
        self.kind != NoticeKind::Remark
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.start_s, self.end_s) {
            (Some(start_s), Some(end_s)) if end_s > start_s => {
                write!(out, "from {start_s:.2} to {end_s:.2} s, {}", self.text)
            }
            (Some(time_s), _) => write!(out, "at {time_s:.2} s, {}", self.text),
            _ => out.write_str(&self.text),
        }
    }
}

/// One track's notices in order of time. There is a bound on their number, but no loss is hidden.
#[derive(Default)]
pub(super) struct NoticeLog {
    notices: Vec<Notice>,
    /// Stands for all that did not fit.
    overflow: Option<Notice>,
}

impl NoticeLog {
    pub(super) fn add(&mut self, notice: Notice) {
        if self.notices.len() < MAX_NOTICES {
            self.notices.push(notice);
            return;
        }
        let overflow = self.overflow.get_or_insert_with(|| Notice {
            text: "there are more notices than are listed".to_owned(),
            ..notice.clone()
        });
        overflow.end_s = notice.end_s.or(notice.start_s);
        if !overflow.is_loss() {
            overflow.kind = notice.kind;
        }
    }

    pub(super) fn add_damage(&mut self, start_s: f64, end_s: f64) {
        let is_nearby = |last: &Notice| {
            last.kind == NoticeKind::Damaged
                && last.end_s.is_some_and(|end_s| (start_s - end_s).abs() < NEARBY_S)
        };
        match self.notices.last_mut().filter(|last| is_nearby(last)) {
            Some(last) => last.end_s = Some(end_s),
            None => {
                let text = "audio is damaged or missing";
                let notice = Notice::new(NoticeKind::Damaged, text).at(start_s);
                self.add(Notice { end_s: Some(end_s), ..notice });
            }
        }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Notice> {
        self.notices.iter().chain(&self.overflow)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn damage_that_is_close_together_is_one_notice() {
        let mut log = NoticeLog::default();
        for start_s in [1.0, 1.25, 9.0] {
            log.add_damage(start_s, start_s + 0.25);
        }
        let spans: Vec<_> = log.iter().map(|notice| (notice.start_s, notice.end_s)).collect();
        assert_eq!(spans, [(Some(1.0), Some(1.5)), (Some(9.0), Some(9.25))]);
    }

    #[test]
    fn a_loss_after_a_flood_of_remarks_still_shows() {
        let mut log = NoticeLog::default();
        (0..999).for_each(|n| log.add(Notice::new(NoticeKind::Remark, n).at(n.into())));
        log.add_damage(1000.0, 1001.0);
        assert_eq!(log.iter().count(), MAX_NOTICES + 1);
        assert!(log.iter().any(Notice::is_loss));
    }
}
