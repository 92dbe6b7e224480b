//! What the verdict bar says: the sound now, and a count of what was found elsewhere.

use crate::dsp::words::{clock, range_words};
use crate::editor::bar::Message;
use crate::editor::culprit::Source;
use crate::editor::scene::{Scene, Status};
use crate::editor::text::{counted, place};
use crate::editor::theme;
use crate::findings::{Cause, Episode, LOST_FAULTS, Now, Remedy, SAFE, nothing_to_cancel};
use crate::stereo::Signal;

/// The song's faults other than `current`, in a long and a short form. Empty if there are none.
fn elsewhere(scene: &Scene, current: Option<&Episode>) -> Vec<String> {
    let listed = current.and_then(|current| scene.listed_as(current));
    let others: Vec<&Episode> =
        scene.song.faults().filter(|&fault| Some(fault) != listed).collect();
    let Some(worst) = others.first() else {
        return Vec::from_iter(scene.song.has_lost_faults().then(|| LOST_FAULTS.to_owned()));
    };
    let count = counted(others.len(), if current.is_some() { "other fault" } else { "fault" });
    let which = if others.len() == 1 { "" } else { " the worst" };
    let age = if others.iter().all(|it| it.is_loaded) { ", not heard since loading" } else { "" };
    let source = Source::of(scene, worst);
    let from = source.as_ref().map_or(String::new(), |source| format!(" from {}", source.names));
    let again = if source.is_some_and(|it| it.is_fixed()) {
        " Play it again to check the fix."
    } else {
        ""
    };
    let at = format!("{count} in the song,{which}{from} at {}", place(worst.start));
    vec![format!("{at}{age}.{again}"), format!("{at}."), format!("{count} in the song.")]
}

/// Why a song with no fault to mend is still not plainly safe, in a long and a short form.
fn reservations(scene: &Scene, is_accepted_sounding: bool) -> Vec<String> {
    let count = scene.song.accepted().count();
    let accepted = (count > usize::from(is_accepted_sounding))
        .then(|| format!("{} in the song.", counted(count, "accepted fault")));
    let loaded = (scene.song.loaded_s())
        .map(|seconds| format!("{} not heard since loading.", clock(seconds.ceil())));
    let all: Vec<String> = accepted.into_iter().chain(loaded).collect();
    all.first().map_or(Vec::new(), |first| vec![all.join(" "), first.clone()])
}

/// The cause and what to do about it, from the fullest to the shortest.
fn explanations(scene: &Scene, episode: &Episode, remedy: Option<Remedy>) -> Vec<String> {
    let why = episode.why().map(|why| why + " ").unwrap_or_default();
    match remedy {
        Some(remedy @ Remedy::Align(advice)) => vec![
            format!("{} {}", advice.cause(Some(scene.snapshot.sample_rate_hz)), remedy.promise()),
            format!("{} {}", advice.cause(None), remedy.promise()),
            format!("{} Fixed: {:+.2}.", advice.cause(None), advice.predicted),
        ],
        Some(remedy) => vec![format!("{why}{}", remedy.promise()), remedy.promise()],
        None => vec![format!("{why}{}", episode.what_to_do()), why.trim_end().to_owned()],
    }
}

/// What the last seconds do in mono.
pub(super) struct Sounding {
    now: Now,
    /// One that has not been accepted.
    fault: Option<Episode>,
    accepted: Option<Episode>,
}

impl Sounding {
    pub(super) fn new(scene: &Scene) -> Self {
        let now = match scene.snapshot.now {
            Now::Found(episode) => Now::Found(episode.among_sources(&scene.song.list().health)),
            other => other,
        };
        let signal = scene.signal();
        let is_one_side = matches!(signal, Signal::Left | Signal::Right);
        let fault = (now.fault()).filter(|fault| {
            signal == Signal::Stereo || (is_one_side && fault.cause == Cause::OneSided)
        });
        let accepted = fault.filter(|fault| scene.is_accepted(fault));
        // The live verdict names one fault only, and an accepted one must not hide another.
        let fault = match accepted.and(scene.snapshot.playhead_s) {
            Some(at_s) => scene.song.faults().find(|it| it.is_part_of(it, at_s)).copied(),
            None => fault,
        };
        Self { now, fault, accepted }
    }

    /// Of the fault that the bar speaks of: the one that is sounding, or else the song's worst.
    pub(super) fn source<'a>(&self, scene: &Scene<'a>) -> Option<Source<'a>> {
        let listed = match &self.fault {
            Some(fault) => scene.listed_as(fault),
            None => scene.song.faults().next(),
        };
        Source::of(scene, listed?)
    }
}

/// `remedy` is this track's own fix, if that is on offer.
pub(super) fn message(scene: &Scene, sounding: &Sounding, remedy: Option<Remedy>) -> Message {
    if scene.status == Status::Bypassed {
        return Message::plain("Bypassed.", "The audio passes untouched.");
    }
    let (signal, fix) = (scene.signal(), scene.settings.fix());
    let Sounding { now, fault, accepted } = *sounding;
    let others = elsewhere(scene, fault.as_ref());
    let reservations = reservations(scene, accepted.is_some());
    let is_plain = accepted.is_none() && reservations.is_empty();
    let headline = match (nothing_to_cancel(signal), fault) {
        (_, Some(fault)) => fault.headline(""),
        _ if let Some(accepted) = accepted => format!("Accepted: {}", accepted.headline("")),
        (Some(words), _) => words.to_owned(),
        _ if now.is_safe().is_none() => "Listening…".to_owned(),
        _ if others.is_empty() && is_plain => SAFE.to_owned(),
        _ => "Nothing cancels now.".to_owned(),
    };
    let fixing = [
        format!("The fix is changing the audio: {fix}."),
        "The fix is changing the audio.".to_owned(),
    ];
    let heard_s = scene.song.list().health.heard_s();
    let own = match (signal, now.episode()) {
        _ if let Some(source) = fault.and_then(|_| sounding.source(scene)) => {
            let full = remedy
                .map_or(source.advice(), |it| format!("{} {}", source.sentence(), it.promise()));
            vec![full, source.sentence()]
        }
        _ if let Some(fault) = &fault => explanations(scene, fault, remedy),
        _ if accepted.is_some() && !fix.is_on() => vec![],
        (Signal::Stereo, None) if let Now::Losing(range_hz) = now => {
            let range = range_words(range_hz);
            vec![
                format!("{range} is fading in mono. Checking whether that lasts."),
                format!("{range} is fading in mono."),
            ]
        }
        (Signal::Stereo, Some(note)) if !note.is_fault() && (remedy.is_some() || !fix.is_on()) => {
            let offer =
                remedy.map(|remedy| format!("Note: {} {}", note.headline(""), remedy.promise()));
            offer.into_iter().chain([format!("Note: {}", note.headline(""))]).collect()
        }
        (Signal::Silent, Some(episode)) if remedy.is_some() => {
            let lines = explanations(scene, &episode, remedy);
            let full = format!("Last heard: {} {}", episode.headline(""), lines[1]);
            vec![full, format!("Last heard: {}", episode.why().unwrap_or(episode.headline("")))]
        }
        (Signal::Mono, _) => vec![],
        _ if fix.is_on() => fixing.to_vec(),
        (Signal::Silent, _) if !others.is_empty() || !is_plain => vec![],
        (Signal::Silent, _) if scene.status == Status::Stopped => {
            vec!["The host has stopped sending audio.".to_owned()]
        }
        (Signal::Silent, _) if heard_s >= 1.0 => {
            vec![format!("No fault in the {} that was heard.", clock(heard_s.into()))]
        }
        (Signal::Silent, _) => vec!["Play the track to check it.".to_owned()],
        _ => vec![],
    };
    // What is wrong now comes before the count, and the count before anything else.
    let is_urgent = fault.is_some() || remedy.is_some();
    let colour = match signal {
        _ if fault.is_some() => theme::BAD,
        _ if !others.is_empty() => theme::WARNING,
        _ if fix.is_on() && signal != Signal::Mono => theme::ACTIVE,
        Signal::Stereo if now.is_safe().is_some() && is_plain => theme::GOOD,
        _ => theme::AXIS,
    };
    let others = if others.is_empty() && fault.is_none() { reservations } else { others };
    let both =
        own.iter().zip(others.last()).map(|(own, others)| format!("{own} {others}")).collect();
    let details = if is_urgent { [both, own, others] } else { [both, others, own] };
    Message { headline, details: [details.concat(), vec![String::new()]].concat(), colour }
}
