//! A whole multitrack as text for a terminal, and as JSON.

use super::json::{finding_to_json, notice_to_json, number};
use super::text::{signed_decibels, write_findings};
use crate::audio_file::display_name;
use crate::multitrack::{Analysis, Outputs, Source};
use serde_json::{Value, json};
use std::io::{self, Write};
use std::path::Path;
use stillscope::{Finding, GroupReport, StemFix, StemReport};

/// The text lists a track that drops this much in mono. Less is hard to hear in a mix.
const LISTED_DROP_DB: f32 = 1.0;

pub(crate) fn write_text(
    out: &mut impl Write,
    analysis: &Analysis,
    outputs: Option<&Outputs>,
) -> io::Result<()> {
    // The fix that a report advises is for the mix's file, and not what is written here.
    let mut mix = analysis.report.mix.clone();
    mix.advice = None;
    let hint = if analysis.mix.is_some() { "" } else { "; give --mix to judge the real mix" };
    write_findings(out, &format!("{} ({:.1} s{hint})", analysis.title(), mix.duration_s), &mix)?;
    if !analysis.left_out.is_empty() {
        writeln!(out, "\nLeft out")?;
    }
    for (source, cause) in &analysis.left_out {
        writeln!(out, "  {}: {cause}", source.name)?;
    }
    write_groups(out, analysis)?;
    write_balance(out, analysis)?;
    let Some(outputs) = outputs else { return Ok(()) };
    let tracks = &analysis.report.tracks;
    let fixed = tracks.iter().filter(|track| track.fix != StemFix::default()).count();
    writeln!(
        out,
        "\nWrote the tracks to {}: {fixed} fixed, {} with the same samples.",
        display_name(&outputs.folder),
        tracks.len() - fixed
    )
}

fn write_groups(out: &mut impl Write, analysis: &Analysis) -> io::Result<()> {
    let (sources, tracks) = (&analysis.tracks, &analysis.report.tracks);
    for (index, group) in analysis.report.groups.iter().enumerate() {
        writeln!(out, "\nGroup {}, with the advice for each track\n  {}", index + 1, group.text)?;
        for track in analysis.members(Some(index)) {
            let text = tracks[track].text.as_deref().unwrap_or("Unchanged.");
            writeln!(out, "    {}: {text}", sources[track].name)?;
        }
    }
    let alone = analysis.members(None).count();
    if alone > 0 {
        writeln!(out, "\nTracks in no group, which are left alone: {alone} of {}", tracks.len())?;
    }
    for track in analysis.members(None) {
        if let Some(text) = &tracks[track].text {
            writeln!(out, "  {}: {text}", sources[track].name)?;
        }
    }
    Ok(())
}

fn write_balance(out: &mut impl Write, analysis: &Analysis) -> io::Result<()> {
    writeln!(out, "\nMono balance: how far each track drops against the rest of the mix")?;
    let mut other = "";
    for track in analysis.by_balance() {
        let StemReport { report, balance_db, .. } = &analysis.report.tracks[track];
        if report.has_fault() || balance_db.is_some_and(|db| db <= -LISTED_DROP_DB) {
            let balance = balance_db.map(signed_decibels).unwrap_or_default();
            let fault = report.has_fault().then(|| format!(". By itself: {}", report.verdict));
            writeln!(
                out,
                "  {balance:>8}  {}{}",
                analysis.tracks[track].name,
                fault.unwrap_or_default()
            )?;
            other = " other";
        }
    }
    writeln!(out, "  No{other} track drops by {LISTED_DROP_DB} dB or more.")
}

/// Its keys are promised to scripts.
pub(crate) fn to_json(analysis: &Analysis, outputs: Option<&Outputs>) -> Value {
    let report = &analysis.report;
    let group = |group: &GroupReport| json!({ "gain_db": number(group.gain_db), "fixed_gain_db": number(group.fixed_gain_db), "text": group.text });
    let cause = |&(track, share): &(usize, f32)| json!({ "file": file(&analysis.tracks[track]), "share": number(share) });
    let finding = |(finding, causes): (&Finding, &Vec<_>)| {
        let mut value = finding_to_json(finding);
        value["tracks"] = causes.iter().map(cause).collect();
        value
    };
    let left_out =
        |(source, cause): &(Source, String)| json!({ "file": file(source), "text": cause });
    json!({
        "tracks": (0..report.tracks.len()).map(|track| track_to_json(analysis, track, outputs)).collect::<Value>(),
        "groups": report.groups.iter().map(group).collect::<Value>(),
        "mix": {
            "file": analysis.mix.as_ref().map(file),
            "verdict": report.mix.verdict,
            "mono_gain_db": report.mix.mono_gain_db.map(number),
            "findings": report.mix.findings.iter().zip(&report.causes).map(finding).collect::<Value>(),
            "notices": analysis.mix.iter().flat_map(|mix| &mix.notices).map(notice_to_json).collect::<Value>(),
        },
        "left_out": analysis.left_out.iter().map(left_out).collect::<Value>(),
    })
}

fn track_to_json(analysis: &Analysis, index: usize, outputs: Option<&Outputs>) -> Value {
    let (source, track) = (&analysis.tracks[index], &analysis.report.tracks[index]);
    let output = |side: usize| Some(outputs?.paths[index].get(side)?.to_string_lossy());
    json!({
        "file": file(source),
        "right_file": source.job.paths().get(1).copied().map(Path::to_string_lossy),
        "verdict": track.report.verdict,
        "findings": track.report.findings.iter().map(finding_to_json).collect::<Value>(),
        "notices": source.notices.iter().map(notice_to_json).collect::<Value>(),
        "mono_gain_db": track.report.mono_gain_db.map(number),
        "mono_balance_db": track.balance_db.map(number),
        "group": track.group,
        "invert_right": track.fix.inverts_right(),
        "invert": track.fix.inverts(),
        "delay_ms": number(1000.0 * track.fix.delay_s()),
        "rotation_hz": track.fix.rotation().map(|(freq_hz, _)| number(freq_hz)),
        "rotation_q": track.fix.rotation().map(|(_, q)| number(q)),
        "text": track.text,
        "output": output(0),
        "right_output": output(1),
    })
}

fn file(source: &Source) -> Value {
    source.job.path().to_string_lossy().into()
}
