//! `stillscope notes`: what MIDI out would play, as CSV.

use super::analyze::parse_settings;
use crate::audio_file::{AudioFile, failure};
use crate::failure::Failure;
use std::io::{BufWriter, Write, stdout};
use std::path::PathBuf;
use stillscope::Engine;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// An audio or video file, or - for standard input
    file: PathBuf,
    /// Change a setting, such as pitch_min_hz=80. An unknown ID lists them all
    #[arg(long = "set", value_name = "ID=VALUE")]
    settings: Vec<String>,
}

pub(crate) fn run(options: &Options) -> Result<(), Failure> {
    let settings = parse_settings(&[&["midi_out=on".into()], &options.settings[..]].concat())?;
    let mut file = AudioFile::open(&options.file)?;
    let sample_rate_hz = f64::from(file.sample_rate_hz);
    let mut engine =
        Engine::new(sample_rate_hz as f32).map_err(|error| failure(&options.file, error))?;
    engine.set_settings(&settings);

    let mut out = BufWriter::new(stdout().lock());
    writeln!(out, "start_s,end_s,key,velocity")?;
    let mut write = |(start, key, velocity): (usize, u8, f32), end: usize| {
        let [start_s, end_s] = [start, end].map(|position| position as f64 / sample_rate_hz);
        writeln!(out, "{start_s:.3},{end_s:.3},{key},{:.0}", 127.0 * velocity)
    };
    let (mut position, mut sounding, mut changes) = (0, None, Vec::new());
    file.read_all(|(left, right)| {
        engine.process_to_notes(left, right, |offset, note| changes.push((offset, note)));
        for (offset, note) in changes.drain(..) {
            let now = position + offset + 1;
            sounding.take().map_or(Ok(()), |ended| write(ended, now))?;
            sounding = note.map(|(key, velocity)| (now, key, velocity));
        }
        position += left.len();
        Ok(())
    })?;
    sounding.map_or(Ok(()), |last| write(last, position))?;
    Ok(out.flush()?)
}
