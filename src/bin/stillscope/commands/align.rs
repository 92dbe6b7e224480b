//! `stillscope align`: how each track should be set to add up with a reference, and the result.

use crate::audio_file::{AudioFile, Front, display_name, failure, refuse_input, refuse_pipe};
use crate::batch::Job;
use crate::failure::{Failure, notify};
use crate::print::json::{number, to_line};
use crate::progress::Progress;
use crate::rewrite::{Changes, create_folder, output_names, rewrite, stem};
use serde_json::{Value, json};
use std::io::{Write, stdout};
use std::path::{Path, PathBuf};
use stillscope::{Aligner, Pairing, TrackFixer};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The audio file that stays as it is
    reference: PathBuf,
    /// The files to line up with it, at its sample rate and starting within 5 s of it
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
        create_folder(folder)?;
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
        let changes = Changes {
            track: TrackFixer::new(&pairing),
            delay_s: pairing.delay_s,
            ..Changes::default()
        };
        rewrite(&Job::File(track.to_owned()), &[output.to_owned()], changes, |_| Ok(()))?
            .into_iter()
            .for_each(notify);
    }
    let text = match options.json {
        true => to_line(&to_json(&options.reference, track, &pairing, output)),
        false => to_text(track, &pairing, output),
    };
    match writeln!(stdout(), "{text}") {
        // The files are still wanted when nobody reads on.
        Err(error) if output.is_some() && error.kind() == std::io::ErrorKind::BrokenPipe => Ok(()),
        printed => Ok(printed?),
    }
}

fn open(path: &Path) -> Result<AudioFile, Failure> {
    refuse_pipe(path, "align")?;
    AudioFile::open(path)
}

fn new_aligner(path: &Path, file: &AudioFile) -> Result<Aligner, Failure> {
    let rate_hz = file.format().sample_rate_hz;
    Aligner::new(rate_hz as f32).ok_or_else(|| {
        let cause =
            format!("the sample rate is {rate_hz} Hz; Stillscope works from 8000 to 384000 Hz");
        failure(path, cause)
    })
}

/// Reads them for as long as both last.
fn feed(aligner: &mut Aligner, reference: &mut Front, track: &mut Front, progress: &mut Progress) {
    while let (first @ [[_, ..], _], second @ [[_, ..], _]) =
        (reference.next_block(), track.next_block())
    {
        aligner.process(first, second);
        progress.show(|| track.file.progress());
    }
}

fn compare(reference_path: &Path, track_path: &Path) -> Result<Pairing, Failure> {
    let open_both =
        || Ok::<_, Failure>((Front::new(open(reference_path)?), Front::new(open(track_path)?)));
    let (mut reference, mut track) = open_both()?;
    let [wanted_hz, rate_hz] = [&reference, &track].map(|it| it.file.format().sample_rate_hz);
    if rate_hz != wanted_hz {
        let name = display_name(reference_path);
        let cause = format!(
            "its sample rate is {rate_hz} Hz, but that of {name} is {wanted_hz} Hz; bounce both at one rate"
        );
        return Err(failure(track_path, cause));
    }
    let mut aligner = new_aligner(track_path, &track.file)?;
    let mut progress = Progress::new();
    feed(&mut aligner, &mut reference, &mut track, &mut progress);
    // The longer one may be damaged further on.
    for file in [&mut reference.file, &mut track.file] {
        while file.next_exact_block().is_some() {
            progress.show(|| file.progress());
        }
    }
    if aligner.rewind() {
        let (mut reference, mut track) = open_both()?;
        feed(&mut aligner, &mut reference, &mut track, &mut progress);
    }
    drop(progress);
    reference.file.print_notices();
    track.file.print_notices();
    Ok(aligner.finish(&display_name(stem(reference_path).as_ref())))
}

fn to_text(track: &Path, pairing: &Pairing, output: Option<&Path>) -> String {
    let mut text = format!("{}: {}", display_name(track), pairing.verdict);
    let is_fixed = pairing.outcome == "fix";
    if let (true, Some(now_db), Some(fixed_db)) = (is_fixed, pairing.gain_db, pairing.fixed_gain_db)
    {
        text += &format!("\n  The sum goes from {now_db:+.1} dB to {fixed_db:+.1} dB.");
    }
    if let Some(output) = output {
        let how = if is_fixed { "fixed" } else { "with the same samples" };
        text += &format!("\n  Wrote {}, {how}.", display_name(output));
    }
    text
}

/// Its keys are promised to scripts.
fn to_json(reference: &Path, track: &Path, pairing: &Pairing, output: Option<&Path>) -> Value {
    json!({
        "reference": reference.to_string_lossy(),
        "file": track.to_string_lossy(),
        "outcome": pairing.outcome,
        "delay_ms": number(1000.0 * pairing.delay_s),
        "invert": pairing.invert,
        "rotation_hz": pairing.rotation.map(|(freq_hz, _)| number(freq_hz)),
        "rotation_q": pairing.rotation.map(|(_, q)| number(q)),
        "gain_db": pairing.gain_db.map(number),
        "fixed_gain_db": pairing.fixed_gain_db.map(number),
        "verdict": pairing.verdict,
        "output": output.map(Path::to_string_lossy),
    })
}
