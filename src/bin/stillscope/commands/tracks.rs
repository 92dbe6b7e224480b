//! `stillscope tracks`: what the running instances see.

use crate::failure::Failure;
use crate::print::json::{number, to_line};
use serde_json::{Value, json};
use std::io::{self, Write, stdout};
use stillscope::{RunningPair, RunningTrack, Session};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(options: &Options) -> Result<(), Failure> {
    let session = Session::look().map_err(|error| Failure::Input(error.to_string()))?;
    match options.json {
        true => writeln!(stdout(), "{}", to_line(&to_json(&session)))?,
        false => write_text(&mut stdout().lock(), &session)?,
    }
    Ok(())
}

fn to_json(session: &Session) -> Value {
    let track = |track: &RunningTrack| {
        json!({
            "id": track.id,
            "name": track.name,
            "process_id": track.process_id,
            "sample_rate": number(track.sample_rate_hz),
            "shared_s": number(track.shared_s),
            "bypassed": track.is_bypassed,
        })
    };
    let pair = |pair: &RunningPair| {
        json!({
            "reference": session.tracks[pair.reference].id,
            "track": session.tracks[pair.track].id,
            "advised": pair.has_advice,
            "delay_ms": number(pair.delay_ms),
            "invert": pair.invert,
            "rotation_hz": pair.rotation.map(|(hz, _)| number(hz)),
            "rotation_q": pair.rotation.map(|(_, q)| number(q)),
            "text": pair.text,
        })
    };
    json!({
        "tracks": session.tracks.iter().map(track).collect::<Value>(),
        "pairs": session.pairs.iter().map(pair).collect::<Value>(),
    })
}

fn write_text(out: &mut impl Write, session: &Session) -> io::Result<()> {
    if session.tracks.is_empty() {
        return writeln!(
            out,
            "No instance is sharing. Put Stillscope on two tracks in a DAW, and play."
        );
    }
    for RunningTrack { name, process_id, sample_rate_hz, shared_s, is_bypassed, .. } in
        &session.tracks
    {
        let state = if *is_bypassed { ", bypassed" } else { "" };
        writeln!(
            out,
            "{name} (process {process_id}, {sample_rate_hz} Hz, {shared_s:.1} s shared{state})"
        )?;
    }
    writeln!(out)?;
    for pair in &session.pairs {
        writeln!(out, "{}: {}", session.tracks[pair.track].name, pair.text)?;
    }
    if session.pairs.is_empty() {
        writeln!(out, "No two tracks were related in the last seconds that they played.")?;
    }
    Ok(())
}
