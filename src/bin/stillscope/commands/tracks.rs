//! `stillscope tracks`: what the running instances see, and having them follow the advice.

use crate::failure::{Failure, notify};
use crate::print::json::{finding_to_json, number, to_line};
use serde_json::{Value, json};
use std::io::{self, Write, stdout};
use stillscope::{Changes, Error, Finding, RunningGroup, RunningPair, RunningTrack, Session};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Line up every group: each instance sets its own parameters
    #[arg(long, conflicts_with = "undo")]
    apply: bool,
    /// Take back the last change that --apply or a window made
    #[arg(long)]
    undo: bool,
}

pub(crate) fn run(options: &Options) -> Result<(), Failure> {
    let (session, changes) = look(options).map_err(|error| Failure::Input(error.to_string()))?;
    if options.json {
        writeln!(stdout(), "{}", to_line(&to_json(&session, changes.as_ref())))?;
    } else {
        let out = &mut stdout().lock();
        write_text(out, &session)?;
        changes.iter().try_for_each(|it| write_changes(out, &session, it, options.undo))?;
    }
    let Changes { failure, notice, .. } = changes.unwrap_or_default();
    session.notice.iter().chain(&notice).for_each(notify);
    failure.map_or(Ok(()), |failure| Err(Failure::Input(failure)))
}

/// The session is as it was with the advice still to follow: before applying, and after undoing.
fn look(options: &Options) -> Result<(Session, Option<Changes>), Error> {
    let undone = options.undo.then(Session::undo).transpose()?;
    let session = Session::look()?;
    let applied = options.apply.then(|| session.apply()).transpose()?;
    Ok((session, undone.or(applied)))
}

fn to_json(session: &Session, changes: Option<&Changes>) -> Value {
    let blamed = |(own, culprits): &(Finding, Vec<(usize, f32)>)| {
        let culprit = |&(track, share): &(usize, f32)| json!({ "id": session.tracks[track].id, "share": number(share) });
        let mut value = finding_to_json(own);
        value["tracks"] = culprits.iter().map(culprit).collect();
        value
    };
    let track = |track: &RunningTrack| {
        json!({
            "id": track.id,
            "name": track.name,
            "process_id": track.process_id,
            "sample_rate": number(track.sample_rate_hz),
            "shared_s": number(track.shared_s),
            "bypassed": track.is_bypassed,
            "held": track.is_held,
            "verdict": track.verdict,
            "findings": track.findings.iter().map(blamed).collect::<Value>(),
            "mono_gain_db": track.mono_gain_db.map(number),
            "group": track.group,
            "advised": track.has_advice,
            "delay_ms": number(track.delay_ms),
            "invert": track.invert,
            "rotation_hz": track.rotation.map(|(hz, _)| number(hz)),
            "rotation_q": track.rotation.map(|(_, q)| number(q)),
            "text": track.text,
        })
    };
    let group = |group: &RunningGroup| {
        json!({
            "gain_db": number(group.gain_db),
            "fixed_gain_db": number(group.fixed_gain_db),
            "text": group.text,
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
        "groups": session.groups.iter().map(group).collect::<Value>(),
        "pairs": session.pairs.iter().map(pair).collect::<Value>(),
        "changed": changes.map_or(&[][..], |changes| &changes.changed),
    })
}

fn write_text(out: &mut impl Write, session: &Session) -> io::Result<()> {
    let Session { tracks, groups, pairs, .. } = session;
    if tracks.is_empty() {
        return writeln!(
            out,
            "No instance is sharing. Put Stillscope on the tracks in a DAW, and play."
        );
    }
    tracks.iter().try_for_each(|track| write_track(out, track))?;
    writeln!(out)?;
    groups.iter().try_for_each(|group| writeln!(out, "{}", group.text))?;
    // Within a group, its advice stands for that of its pairs.
    let is_grouped = |pair: &&RunningPair| {
        tracks[pair.track].group.is_some()
            && tracks[pair.track].group == tracks[pair.reference].group
    };
    for pair in pairs.iter().filter(|pair| !is_grouped(pair)) {
        writeln!(out, "{}: {}", tracks[pair.track].name, pair.text)?;
    }
    if groups.is_empty() && pairs.is_empty() {
        writeln!(out, "No two tracks were related in what they have played.")?;
    }
    Ok(())
}

fn write_track(out: &mut impl Write, track: &RunningTrack) -> io::Result<()> {
    let RunningTrack { name, process_id, sample_rate_hz, shared_s, .. } = track;
    let state = if track.is_bypassed { ", bypassed" } else { "" };
    writeln!(
        out,
        "{name} (process {process_id}, {sample_rate_hz} Hz, {shared_s:.1} s shared{state})"
    )?;
    writeln!(out, "  {}", track.verdict)?;
    for (finding, _) in track.findings.iter().filter(|(_, culprits)| !culprits.is_empty()) {
        writeln!(out, "  At {:.0} s: {}", finding.start_s, finding.text)?;
    }
    track.text.iter().try_for_each(|text| writeln!(out, "  {text}"))
}

fn write_changes(
    out: &mut impl Write,
    session: &Session,
    changes: &Changes,
    is_undo: bool,
) -> io::Result<()> {
    let changed = session.tracks.iter().filter(|track| changes.changed.contains(&track.id));
    let names = changed.map(|track| &*track.name).collect::<Vec<_>>().join(", ");
    match (names.is_empty(), is_undo) {
        (true, _) if changes.failure.is_some() => Ok(()),
        (true, true) => writeln!(out, "There is nothing to undo."),
        (true, false) => writeln!(out, "There is nothing to apply."),
        (false, true) => writeln!(out, "Undone on {names}."),
        (false, false) => {
            writeln!(out, "Applied to {names}. To take it back: stillscope tracks --undo")
        }
    }
}
