//! `stillscope fix`: the file as Apply fix would play it.

use super::report::measure;
use crate::audio_file::{display_name, refuse_input, refuse_pipe};
use crate::batch::Job;
use crate::failure::{Failure, notify};
use crate::rewrite::{Changes, rewrite};
use std::io::{Write, stdout};
use std::path::PathBuf;
use stillscope::Fixer;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// An audio file
    file: PathBuf,
    /// The WAV file to write, with the input's channels, rate, depth and metadata
    #[arg(long, value_name = "FILE")]
    output: PathBuf,
}

pub(crate) fn run(options: &Options) -> Result<(), Failure> {
    let Options { file: path, output } = options;
    refuse_input(output, &[path])?;
    if output.extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("wav")) {
        let name = display_name(output);
        return Err(Failure::Usage(format!("{name}: fix writes WAV, so end the name in .wav")));
    }
    refuse_pipe(path, "fix")?;
    let (_, report) = measure(path)?;
    let stereo = Fixer::new(&report);
    let change = stereo
        .as_ref()
        .map_or("No fix applies, so the samples are the same.".to_owned(), |fixer| {
            format!("Fixed: {fixer}.")
        });
    let changes = Changes { stereo, ..Changes::default() };
    rewrite(&Job::File(path.clone()), std::slice::from_ref(output), changes, |_| Ok(()))?
        .into_iter()
        .for_each(notify);
    Ok(writeln!(stdout(), "{}\n{change}", report.verdict)?)
}
