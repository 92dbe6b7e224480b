//! Files as the window plays them.

use crate::audio_file::AudioFile;
use crate::batch::Job;
use crate::failure::Failure;
use stillscope::Recording;

pub(super) struct FileRecording {
    job: Job,
    name: String,
    file: AudioFile,
    duration_s: f64,
    worst_s: Option<f64>,
    companion: Option<Box<dyn Recording>>,
}

impl FileRecording {
    pub(super) fn open(
        job: Job,
        name: String,
        duration_s: f64,
        worst_s: Option<f64>,
    ) -> Result<Self, Failure> {
        Ok(Self { file: job.open()?, job, name, duration_s, worst_s, companion: None })
    }

    pub(super) fn beside(self, companion: Option<Self>) -> Self {
        Self { companion: companion.map(|it| Box::new(it) as _), ..self }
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
        self.name.clone()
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
        self.file.seek(time_s).unwrap_or_else(|| match self.job.open() {
            Ok(file) => {
                self.file = file;
                0.0
            }
            Err(_) => self.duration_s,
        })
    }
}

/// Tracks, with no sound of its own.
pub(super) struct Stems {
    name: String,
    sample_rate_hz: f32,
    duration_s: f64,
    tracks: Vec<FileRecording>,
}

impl Stems {
    pub(super) fn new(name: String, tracks: Vec<FileRecording>) -> Self {
        Self {
            name,
            sample_rate_hz: tracks.first().map_or(0.0, Recording::sample_rate_hz),
            duration_s: tracks.iter().map(Recording::duration_s).fold(0.0, f64::max),
            tracks,
        }
    }
}

impl Recording for Stems {
    fn sample_rate_hz(&self) -> f32 {
        self.sample_rate_hz
    }

    fn duration_s(&self) -> f64 {
        self.duration_s
    }

    fn caption(&self, _: f64) -> String {
        self.name.clone()
    }

    fn take_tracks(&mut self) -> Vec<Box<dyn Recording>> {
        self.tracks.drain(..).map(|track| Box::new(track) as _).collect()
    }

    fn read(&mut self, _: &mut Vec<f32>, _: &mut Vec<f32>) {}

    fn seek(&mut self, time_s: f64) -> f64 {
        time_s
    }
}
