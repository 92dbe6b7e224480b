//! `stillscope analyze`: the readings over time, as CSV.

use crate::audio_file::{AudioFile, failure};
use crate::failure::Failure;
use crate::print::csv::{HEADER, Row};
use std::io::{BufWriter, Write, stdout};
use std::path::PathBuf;
use stillscope::{Engine, Settings};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// An audio or video file, or - for standard input
    file: PathBuf,
    /// Rows per second of audio
    #[arg(long, value_name = "HZ", default_value_t = 100.0, value_parser = parse_rate, allow_negative_numbers = true)]
    rate: f64,
    /// The most samples that the engine gets at once, as from a host. The results do not depend on it
    #[arg(long, value_name = "N", default_value_t = 512, value_parser = clap::value_parser!(u32).range(1..))]
    block: u32,
    /// Change a setting, such as detector=yin. An unknown ID lists them all
    #[arg(long = "set", value_name = "ID=VALUE")]
    settings: Vec<String>,
}

fn parse_rate(text: &str) -> Result<f64, &'static str> {
    let rate = text.parse().ok().filter(|rate| (0.001..=8000.0).contains(rate));
    rate.ok_or("allowed: 0.001 to 8000 rows a second")
}

pub(super) fn parse_settings(assignments: &[String]) -> Result<Settings, Failure> {
    let mut settings = Settings::default();
    for assignment in assignments {
        let missing = || Failure::Usage(format!("--set takes ID=VALUE, not '{assignment}'"));
        let (id, value) = assignment.split_once('=').ok_or_else(missing)?;
        settings.set(id.trim(), value).map_err(|error| Failure::Usage(error.to_string()))?;
    }
    Ok(settings)
}

pub(crate) fn run(options: &Options) -> Result<(), Failure> {
    let settings = parse_settings(&options.settings)?;
    let mut file = AudioFile::open(&options.file)?;
    let sample_rate_hz = f64::from(file.sample_rate_hz);
    let mut engine =
        Engine::new(sample_rate_hz as f32).map_err(|error| failure(&options.file, error))?;
    engine.set_settings(&settings);

    let mut out = BufWriter::with_capacity(1 << 16, stdout().lock());
    writeln!(out, "{HEADER}")?;
    let (mut row, mut position, mut text) = (1.0, 0, Row::default());
    file.read_all(|(left, mut right)| {
        let mut done = 0;
        while done < left.len() {
            let row_end = (row * sample_rate_hz / options.rate) as u64;
            let end =
                left.len().min(done + (row_end - position).min(options.block.into()) as usize);
            engine.process(
                &mut left[done..end],
                right.as_deref_mut().map(|right| &mut right[done..end]),
            );
            (position, done) = (position + (end - done) as u64, end);
            if position == row_end {
                out.write_all(text.of(row / options.rate, &engine.readings()))?;
                row += 1.0;
            }
        }
        Ok(())
    })?;
    Ok(out.flush()?)
}
