//! `stillscope view`, and the bare `stillscope`: the window on a file or on the demo.

use super::report;
use crate::audio_file::{AudioFile, display_name, refuse_pipe};
use crate::demo::{Demo, RATE_HZ, stereo_sounds};
use crate::failure::{Failure, notify};
use crate::print::text::write_text;
use std::path::PathBuf;
use stillscope::{Recording, Reporter};

struct FileRecording {
    path: PathBuf,
    file: AudioFile,
    duration_s: f64,
    worst_s: Option<f64>,
    companion: Option<Box<dyn Recording>>,
}

impl FileRecording {
    fn open(path: PathBuf) -> Result<Self, Failure> {
        refuse_pipe(&path, "view")?;
        // One pass first finds the true length and the worst moment.
        let (_, report) = report::measure(&path)?;
        let (file, worst_s) = (AudioFile::open(&path)?, report.worst.map(|(time_s, _)| time_s));
        Ok(Self { path, file, duration_s: report.duration_s, worst_s, companion: None })
    }
}

impl Recording for FileRecording {
    fn sample_rate_hz(&self) -> f32 {
        self.file.sample_rate_hz as f32
    }

    fn duration_s(&self) -> f64 {
        self.duration_s
    }

    fn caption(&self, _: f64) -> String {
        display_name(self.path.file_name().unwrap_or_default().as_ref())
    }

    fn worst_s(&self) -> Option<f64> {
        self.worst_s
    }

    fn take_companion(&mut self) -> Option<Box<dyn Recording>> {
        self.companion.take()
    }

    fn read(&mut self, left: &mut Vec<f32>, right: &mut Vec<f32>) {
        if let Some(block) = self.file.next_block() {
            left.extend_from_slice(block.0);
            right.extend_from_slice(block.1.unwrap_or_default());
        }
    }

    fn seek(&mut self, time_s: f64) -> f64 {
        // Every format can at least start again.
        self.file.seek(time_s).unwrap_or_else(|| match AudioFile::open(&self.path) {
            Ok(file) => {
                self.file = file;
                0.0
            }
            Err(_) => self.duration_s,
        })
    }
}

pub(crate) fn run(path: Option<PathBuf>, other: Option<PathBuf>) -> Result<(), Failure> {
    let shown = match path {
        None => stillscope::view(Demo),
        Some(path) => {
            let mut recording = FileRecording::open(path)?;
            if let Some(other) = other {
                recording.companion = Some(Box::new(FileRecording::open(other)?));
            }
            stillscope::view(recording)
        }
    };
    shown.map_err(|error| Failure::Input(error.to_string()))
}

/// Shows the demo, or failing that prints its report.
pub(crate) fn run_demo() -> Result<(), Failure> {
    let Err(error) = stillscope::view(Demo) else { return Ok(()) };
    notify(format_args!("{error}, so here is the demo's report instead"));
    for (title, [mut left, mut right]) in stereo_sounds() {
        let mut reporter =
            Reporter::new(RATE_HZ).map_err(|error| Failure::Input(error.to_string()))?;
        reporter.process(&mut left, Some(&mut right));
        write_text(&mut std::io::stdout().lock(), &format!("Demo: {title}"), &reporter.finish())?;
    }
    Ok(())
}
