//! One file, read to its end and measured.

use crate::audio_file::{AudioFile, Notice, NoticeKind};
use crate::failure::{Failure, notify};
use stillscope::{Report, Reporter};

/// +40 dBFS, above which the analysis takes a sample for silence.
const MAX_SAMPLE: f32 = 100.0;

pub(crate) struct Measured {
    pub(crate) file: AudioFile,
    pub(crate) report: Report,
    pub(crate) notices: Vec<Notice>,
}

impl Measured {
    /// Prints nothing. `watch` sees the file after each block, and may call the work off.
    pub(crate) fn new(
        mut file: AudioFile,
        mut watch: impl FnMut(&AudioFile) -> Result<(), Failure>,
    ) -> Result<Self, Failure> {
        let rate_hz = f64::from(file.sample_rate_hz);
        let mut reporter = Reporter::new(rate_hz as f32)
            .map_err(|error| Failure::Input(format!("{}: {error}", file.name())))?;
        let (mut frames, mut first_bad_s) = (0u64, None);
        while let Some((left, right)) = file.next_block() {
            let planes = [&*left, right.as_deref().unwrap_or_default()];
            first_bad_s = first_bad_s.or_else(|| {
                let index = planes.into_iter().filter_map(first_bad_sample).min()?;
                Some((frames + index as u64) as f64 / rate_hz)
            });
            frames += left.len() as u64;
            reporter.process(left, right);
            watch(&file)?;
        }
        let (report, mut notices) = (reporter.finish(), file.notices());
        if report.faulty_samples > 0 {
            let text = format!(
                "bad samples begin: {} samples are NaN, infinite or above +40 dBFS, and count as silence",
                report.faulty_samples
            );
            notices.push(Notice::new(NoticeKind::BadSamples, text).at(first_bad_s.unwrap_or(0.0)));
        }
        Ok(Self { file, report, notices })
    }

    pub(crate) fn print_notices(&self) {
        for notice in &self.notices {
            notify(format_args!("{}: {notice}", self.file.name()));
        }
    }
}

fn first_bad_sample(samples: &[f32]) -> Option<usize> {
    let is_good = |sample: &f32| sample.abs() <= MAX_SAMPLE;
    // A pass with no early exit is vectorised, and nearly every block is good.
    let are_all_good = samples.iter().fold(true, |all, sample| all & is_good(sample));
    if are_all_good { None } else { samples.iter().position(|sample| !is_good(sample)) }
}
