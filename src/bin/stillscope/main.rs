//! The `stillscope` command.

mod audio_file;
mod batch;
mod commands;
mod demo;
mod failure;
mod html;
mod midi_file;
mod multitrack;
mod print;
mod progress;
mod rewrite;
mod speaker;

use clap::{Parser, Subcommand};
use commands::{align, analyze, fix, live, notes, report, stems, tracks, view};
use failure::{Failure, notify};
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
    /// Open the window and play a file, a folder of stems or the demo
    View {
        /// An audio or video file, or a folder of stems
        file: Option<PathBuf>,
        /// Another track of the same song, to compare it with in the Tracks view
        other: Option<PathBuf>,
    },
    /// Open the window on an audio device or JACK
    Live(live::Options),
    /// Print the readings over time as CSV
    Analyze(analyze::Options),
    /// Print the notes that MIDI out would play as CSV, and write them as a MIDI file
    Notes(notes::Options),
    /// Say what whole files lose in mono, and why
    Report(report::Options),
    /// Line tracks up with a reference track
    Align(align::Options),
    /// Line up all the tracks of a song, and name those behind each fault of its mix
    Stems(stems::Options),
    /// Write a file as Apply fix would play it
    Fix(fix::Options),
    /// Show the running instances, and which of their tracks fight
    Tracks(tracks::Options),
}

fn run(command: Option<Command>) -> Result<(), Failure> {
    match command {
        None => view::run_demo(),
        Some(Command::View { file, other }) => view::run(file.into_iter().chain(other).collect()),
        Some(Command::Live(options)) => live::run(&options),
        Some(Command::Analyze(options)) => analyze::run(&options),
        Some(Command::Notes(options)) => notes::run(&options),
        Some(Command::Report(options)) => report::run(&options),
        Some(Command::Align(options)) => align::run(&options),
        Some(Command::Stems(options)) => stems::run(&options),
        Some(Command::Tracks(options)) => tracks::run(&options),
        Some(Command::Fix(options)) => fix::run(&options),
    }
}

fn main() -> ExitCode {
    let outcome =
        if view::is_launcher() { view::launch() } else { run(Arguments::parse().command) };
    let (code, message) = match outcome {
        Ok(()) => (0, None),
        Err(Failure::Output(error)) if error.kind() == ErrorKind::BrokenPipe => (0, None),
        Err(failure @ (Failure::Output(_) | Failure::Input(_))) => (1, Some(failure)),
        Err(failure @ Failure::Usage(_)) => (2, Some(failure)),
        Err(Failure::Reported(code)) => (code, None),
    };
    message.into_iter().for_each(notify);
    ExitCode::from(code)
}
