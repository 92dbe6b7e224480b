//! `stillscope align`: how each track should be set to add up with a reference, and the result.

use crate::audio_file::{AudioFile, WavWriter, refuse_input};
use crate::failure::{Failure, notify};
use serde_json::{Value, json};
use std::collections::HashSet;
use std::ffi::OsStr;
use std::fmt::Display;
use std::io::{Write, stdout};
use std::path::{Path, PathBuf};
use stillscope::{Aligner, Pairing, TrackFixer};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The audio file that stays as it is
    reference: PathBuf,
    /// The files to line up with it, at its sample rate and starting at the same moment
    #[arg(required = true, value_name = "TRACK")]
    tracks: Vec<PathBuf>,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
    /// Write each track, fixed, as DIR/<stem>.wav with its channels, rate and depth
    #[arg(long, value_name = "DIR")]
    output: Option<PathBuf>,
}

pub(crate) fn run(options: &Options) -> Result<(), Failure> {
    // A fault in the reference is told once, and not for every track.
    new_aligner(&options.reference, &open(&options.reference)?)?;
    if let Some(folder) = &options.output {
        std::fs::create_dir_all(folder).map_err(|error| {
            unusable(folder, format_args!("cannot be the output folder: {error}"))
        })?;
    }
    let mut exit_code = 0;
    for (track, name) in options.tracks.iter().zip(output_names(&options.tracks)) {
        let output = options.output.as_ref().map(|folder| folder.join(name));
        let (code, message) = match align(options, track, output.as_deref()) {
            Err(Failure::Input(message)) => (1, message),
            Err(Failure::Usage(message)) => (2, message),
            Err(failure) => return Err(failure),
            Ok(()) => continue,
        };
        notify(message);
        exit_code = exit_code.max(code);
    }
    if exit_code == 0 { Ok(()) } else { Err(Failure::Reported(exit_code)) }
}

fn align(options: &Options, track: &Path, output: Option<&Path>) -> Result<(), Failure> {
    if let Some(output) = output {
        let inputs: Vec<_> = options.tracks.iter().chain([&options.reference]).collect();
        refuse_input(output, &inputs)?;
    }
    let pairing = compare(&options.reference, track)?;
    if let Some(output) = output {
        write(track, &pairing, output)?;
    }
    let text = match options.json {
        true => to_json(&options.reference, track, &pairing, output).to_string(),
        false => to_text(track, &pairing, output),
    };
    match writeln!(stdout(), "{text}") {
        // The files are still wanted when nobody reads on.
        Err(error) if output.is_some() && error.kind() == std::io::ErrorKind::BrokenPipe => Ok(()),
        printed => Ok(printed?),
    }
}

fn unusable(path: &Path, cause: impl Display) -> Failure {
    Failure::Input(format!("{}: {cause}", path.display()))
}

fn stem(path: &Path) -> &OsStr {
    path.file_stem().unwrap_or_default()
}

/// `<stem>.wav` for each track; where that is taken, `<stem>-2.wav` and so on. Names that differ
/// only in case count as the same, as they do on many disks.
fn output_names(tracks: &[PathBuf]) -> Vec<PathBuf> {
    let key = |stem: &OsStr| stem.to_string_lossy().to_lowercase();
    let own: HashSet<_> = tracks.iter().map(|track| key(stem(track))).collect();
    let mut given = HashSet::new();
    let name = |track: &PathBuf| {
        let (mut name, mut count) = (stem(track).to_owned(), 1);
        while (count > 1 && own.contains(&key(&name))) || !given.insert(key(&name)) {
            count += 1;
            name = stem(track).to_owned();
            name.push(format!("-{count}"));
        }
        name.push(".wav");
        PathBuf::from(name)
    };
    tracks.iter().map(name).collect()
}

fn open(path: &Path) -> Result<AudioFile, Failure> {
    if path.as_os_str() == "-" || path.metadata().is_ok_and(|it| !it.is_file() && !it.is_dir()) {
        return Err(unusable(
            path,
            "align reads its inputs again, so it needs a file and not a pipe",
        ));
    }
    AudioFile::open(path)
}

fn new_aligner(path: &Path, file: &AudioFile) -> Result<Aligner, Failure> {
    let rate_hz = file.format().sample_rate_hz;
    Aligner::new(rate_hz as f32).ok_or_else(|| {
        let cause =
            format!("the sample rate is {rate_hz} Hz; Stillscope works from 8000 to 384000 Hz");
        unusable(path, cause)
    })
}

/// A file's front channels, in pieces of any length.
struct Front {
    file: AudioFile,
    waiting: [Vec<f32>; 2],
}

impl Front {
    fn open(path: &Path) -> Result<Self, Failure> {
        Ok(Self { file: open(path)?, waiting: Default::default() })
    }

    /// What has not been consumed, and is never empty. `None` at the end.
    fn peek(&mut self) -> Option<[&[f32]; 2]> {
        while self.waiting[0].is_empty() {
            let planes = self.file.next_exact_block()?;
            for (waiting, plane) in self.waiting.iter_mut().zip(planes.iter().cycle()) {
                waiting.extend(plane.iter().map(|&sample| sample as f32));
            }
        }
        Some(self.waiting.each_ref().map(Vec::as_slice))
    }

    fn consume(&mut self, len: usize) {
        for waiting in &mut self.waiting {
            waiting.drain(..len);
        }
    }
}

/// Compares them for as long as both last.
fn compare(reference_path: &Path, track_path: &Path) -> Result<Pairing, Failure> {
    let (mut reference, mut track) = (Front::open(reference_path)?, Front::open(track_path)?);
    let [wanted_hz, rate_hz] = [&reference, &track].map(|it| it.file.format().sample_rate_hz);
    if rate_hz != wanted_hz {
        let name = reference_path.display();
        let cause = format!(
            "its sample rate is {rate_hz} Hz, but that of {name} is {wanted_hz} Hz; bounce both at one rate"
        );
        return Err(unusable(track_path, cause));
    }
    let mut aligner = new_aligner(track_path, &track.file)?;
    while let (Some(first), Some(second)) = (reference.peek(), track.peek()) {
        let len = first[0].len().min(second[0].len());
        aligner.process(first, second);
        reference.consume(len);
        track.consume(len);
    }
    Ok(aligner.finish(&stem(reference_path).to_string_lossy()))
}

fn write(track: &Path, pairing: &Pairing, output: &Path) -> Result<(), Failure> {
    let (mut file, mut fixer) = (open(track)?, TrackFixer::new(pairing));
    let mut writer = WavWriter::create(output, file.format())?;
    while let Some(planes) = file.next_exact_block() {
        if let Some(fixer) = &mut fixer {
            fixer.process(planes);
        }
        writer.write(planes)?;
    }
    if let Some(fixer) = fixer {
        writer.write(&fixer.finish())?;
    }
    writer.finish()
}

fn to_text(track: &Path, pairing: &Pairing, output: Option<&Path>) -> String {
    let mut text = format!("{}: {}", track.display(), pairing.verdict);
    let is_fixed = pairing.outcome == "fix";
    if let (true, Some(now_db), Some(fixed_db)) = (is_fixed, pairing.gain_db, pairing.fixed_gain_db)
    {
        text += &format!("\n  The sum goes from {now_db:+.1} dB to {fixed_db:+.1} dB.");
    }
    if let Some(output) = output {
        let how = if is_fixed { "fixed" } else { "with the same samples" };
        text += &format!("\n  Wrote {}, {how}.", output.display());
    }
    text
}

/// Its keys are promised to scripts.
fn to_json(reference: &Path, track: &Path, pairing: &Pairing, output: Option<&Path>) -> Value {
    // Adding zero turns -0 into 0.
    let rounded = |value: f64| (value * 1e4).round() / 1e4 + 0.0;
    let number = |value: Option<f32>| value.map(|value| rounded(value.into()));
    json!({
        "reference": reference.to_string_lossy(),
        "file": track.to_string_lossy(),
        "outcome": pairing.outcome,
        "delay_ms": rounded(1000.0 * f64::from(pairing.delay_s)),
        "invert": pairing.invert,
        "rotation_hz": number(pairing.rotation.map(|(freq_hz, _)| freq_hz)),
        "rotation_q": number(pairing.rotation.map(|(_, q)| q)),
        "gain_db": number(pairing.gain_db),
        "fixed_gain_db": number(pairing.fixed_gain_db),
        "verdict": pairing.verdict,
        "output": output.map(Path::to_string_lossy),
    })
}
