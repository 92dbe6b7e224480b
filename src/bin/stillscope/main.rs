//! The `stillscope` command.

mod analyze;
mod decode;
mod demo;
mod live;
mod progress;
mod report;
mod view;
mod wav_header;

use clap::{Parser, Subcommand};
use std::io::ErrorKind;
use std::path::PathBuf;
use std::process::ExitCode;

/// An oscilloscope whose wave stands still, a pitch follower and a stereo phase meter.
///
/// With no command, opens the window on a built-in demo.
#[derive(Parser)]
#[command(version)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Open the window on a file, or on the demo. Plays no sound.
    View {
        /// A WAV, AIFF, CAF, FLAC, ALAC, AAC, MP3 or Ogg Vorbis file
        file: Option<PathBuf>,
    },
    /// Open the window on an audio device or JACK
    Live(live::Options),
    /// Print the readings over time as CSV
    Analyze(analyze::Options),
    /// Say what whole files lose in mono, and why
    Report(report::Options),
}

/// Why the command stops. The number is its exit code.
#[derive(Debug)]
enum Failure {
    /// 1: a file, a device or the display cannot be used.
    Input(String),
    /// 2: the call is wrong.
    Usage(String),
    /// The messages are already printed.
    Reported(u8),
    /// 1, or 0 if the reader has merely gone away.
    Output(std::io::Error),
}

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        Self::Output(error)
    }
}

/// Prints one line on standard error. Unlike `eprintln!`, it survives a closed pipe.
fn notify(message: impl std::fmt::Display) {
    use std::io::Write;
    // There is nowhere left to report that this failed.
    writeln!(std::io::stderr(), "stillscope: {message}").ok();
}

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        None => view::run_demo(),
        Some(Command::View { file }) => view::run(file),
        Some(Command::Live(options)) => live::run(&options),
        Some(Command::Analyze(options)) => analyze::run(&options),
        Some(Command::Report(options)) => report::run(&options),
    };
    let (code, message) = match outcome {
        Ok(()) => (0, None),
        Err(Failure::Output(error)) if error.kind() == ErrorKind::BrokenPipe => (0, None),
        Err(Failure::Output(error)) => (1, Some(format!("cannot write the results: {error}"))),
        Err(Failure::Input(message)) => (1, Some(message)),
        Err(Failure::Usage(message)) => (2, Some(message)),
        Err(Failure::Reported(code)) => (code, None),
    };
    message.into_iter().for_each(notify);
    ExitCode::from(code)
}
