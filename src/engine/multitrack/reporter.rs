//! The second pass over all the tracks, and the result.

use super::fix::StemFix;
use super::stem::Stem;
use crate::dsp::filter::cleaned;
use crate::engine::{Error, Report, Reporter};
use crate::findings::Finding;
use crate::fix::FixSettings;
use crate::multitrack::attribution::{
    Mix, Profile, blame, masked_faults, rest_gains_db, verdict_beside,
};
use crate::multitrack::groups::{Group, GroupOptions, Grouper, Role};

/// How far apart two tracks may be. Time grows with it.
const REACH_S: f32 = 5.0;
const FLIP: FixSettings = FixSettings { invert_right: true, left_delay_s: 0.0, bass: None };

/// What the user may ask of the advice. The default asks nothing.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MultitrackOptions {
    /// Keeps it to polarity and timing.
    pub forbids_rotation: bool,
    /// Brings distant microphones forward too.
    pub moves_rooms: bool,
    /// The indices of tracks that stay as they are.
    pub held: Vec<usize>,
}

/// Takes all the tracks of a song in lockstep, in memory that grows only with its findings.
pub struct MultitrackReporter {
    reports: Vec<Report>,
    /// For each track, whether its right channel is flipped before it meets its group.
    is_flipped: Vec<bool>,
    grouper: Grouper,
    mix: MixSource,
}

enum MixSource {
    Given(Box<Report>),
    Sum(Box<Reporter>),
}

/// What a whole multitrack does in mono, and how its tracks add up.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MultitrackReport {
    /// Of the mix, or else of the tracks' plain sum. Its findings' texts name what causes them,
    /// and they include a track's own flip or delay that the other tracks hide.
    pub mix: Report,
    /// For each of the mix's findings, the tracks that cause it, the most first: each one's index,
    /// and its share of what mono loses there.
    pub causes: Vec<Vec<(usize, f32)>>,
    /// In the order in which they were given.
    pub tracks: Vec<StemReport>,
    /// The sets of tracks that share sound.
    pub groups: Vec<GroupReport>,
}

/// One track of a song.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StemReport {
    /// Of the track by itself, as it was given.
    pub report: Report,
    /// Its mono gain less that of the rest of the mix. `None` for a silent track, and for a bus.
    pub balance_db: Option<f32>,
    /// The index of its group.
    pub group: Option<usize>,
    /// What is advised. A track in no group gets the default.
    pub fix: StemFix,
    /// That in words, or why the track is left as it is.
    pub text: Option<String>,
}

/// Tracks that share sound. Gains are those of their sum at equal loudness, over that of unrelated
/// tracks.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct GroupReport {
    /// Before the tracks' delays, polarities and rotations.
    pub gain_db: f32,
    /// After them.
    pub fixed_gain_db: f32,
    /// Both, for the same thirty bands as a report's. `None` where a band is too quiet to matter.
    pub bands_db: Vec<Option<[f32; 2]>>,
    /// The same in words.
    pub text: String,
}

impl MultitrackReporter {
    /// Finds the groups, which can take seconds. The `stems` start together, and so does their `mix`.
    /// `progress` is told the share done, from 0 to 1, and calls the work off with `false`.
    ///
    /// # Errors
    /// Without any stem, if they differ in sample rate, or if the work is called off.
    pub fn new(
        stems: Vec<Stem>,
        mix: Option<Report>,
        options: &MultitrackOptions,
        mut progress: impl FnMut(f32) -> bool,
    ) -> Result<Self, Error> {
        let (reports, samples): (Vec<_>, _) =
            stems.into_iter().map(|it| (it.report, it.sample)).unzip();
        let rate_hz = reports.first().map(|first| first.sample_rate_hz);
        let rate_hz = rate_hz
            .filter(|&hz| reports.iter().all(|report| report.sample_rate_hz == hz))
            .ok_or_else(|| Error("a multitrack needs tracks, all at one sample rate".to_owned()))?;
        let group_options = GroupOptions {
            reach_s: REACH_S,
            may_rotate: !options.forbids_rotation,
            moves_rooms: options.moves_rooms,
            held: options.held.clone(),
            buses: Vec::new(),
            applied: Vec::new(),
        };
        let mut goes_on = true;
        let grouper = Grouper::new(rate_hz, samples, group_options, &mut |share| {
            goes_on = progress(share);
            goes_on
        });
        if !goes_on {
            return Err(Error("the analysis was called off".to_owned()));
        }
        let is_flipped = |(track, report): (usize, &Report)| {
            report.fix == Some(FLIP) && grouper.wants(track) && !options.held.contains(&track)
        };
        let is_flipped = reports.iter().enumerate().map(is_flipped).collect();
        let mix = match mix {
            Some(report) => MixSource::Given(Box::new(report)),
            None => MixSource::Sum(Box::new(Reporter::new(rate_hz)?)),
        };
        Ok(Self { reports, is_flipped, grouper, mix })
    }

    /// Whether this pass needs the audio of the track with this index.
    pub fn wants(&self, track: usize) -> bool {
        track < self.reports.len() && (self.grouper.wants(track) || self.is_summed(track))
    }

    fn is_summed(&self, track: usize) -> bool {
        matches!(self.mix, MixSource::Sum(_)) && !self.grouper.is_bus(track)
    }

    /// Takes the next block of each track, as left and right; for mono, give the one channel twice.
    /// Blocks are filled up with silence to the longest, so one that is not wanted may be empty.
    pub fn process(&mut self, blocks: &[[&[f32]; 2]]) {
        let len = blocks.iter().flatten().map(|channel| channel.len()).max().unwrap_or(0);
        let (mut sum, mut monos) =
            ([vec![0.0; len], vec![0.0; len]], vec![Vec::new(); self.reports.len()]);
        for (track, mono) in monos.iter_mut().enumerate() {
            let [left, right] = blocks.get(track).copied().unwrap_or_default();
            if self.is_summed(track) {
                add(&mut sum[0], left, 1.0);
                add(&mut sum[1], right, 1.0);
            }
            if self.grouper.wants(track) {
                mono.resize(len, 0.0);
                add(mono, left, 0.5);
                add(mono, right, if self.is_flipped[track] { -0.5 } else { 0.5 });
            }
        }
        self.grouper.process(&monos.iter().map(Vec::as_slice).collect::<Vec<_>>());
        if let (MixSource::Sum(reporter), [left, right]) = (&mut self.mix, &mut sum) {
            reporter.process(left, Some(right));
        }
    }

    /// Decides. The texts call each track by what `name` gives for its index.
    pub fn finish<'a>(self, name: impl Fn(usize) -> &'a str) -> MultitrackReport {
        let names: Vec<&str> = (0..self.reports.len()).map(name).collect();
        let grouping = self.grouper.finish();
        let (mut mix, is_sum) = match self.mix {
            MixSource::Given(report) => (*report, false),
            MixSource::Sum(reporter) => (reporter.finish(), true),
        };
        let parts: Vec<usize> =
            (0..names.len()).filter(|&it| grouping.tracks[it].role != Role::Bus).collect();
        let profiles: Vec<_> = parts.iter().map(|&track| profile(&self.reports[track])).collect();
        let whole = if is_sum { Mix::Sum(profile(&mix)) } else { Mix::Bus(profile(&mix)) };
        let (mut blames, rests_db) =
            (blame(whole, &profiles), rest_gains_db(Some(whole), &profiles));
        let (masked, their_blames): (Vec<_>, Vec<_>) =
            masked_faults(whole, &profiles, &blames).into_iter().unzip();
        let faults = mix.findings.partition_point(Finding::is_fault);
        if faults == 0 {
            let faulty = (0..names.len()).filter(|&track| self.reports[track].has_fault());
            let faulty: Vec<&str> = faulty.map(|track| names[track]).collect();
            let worst = masked.first().map(|finding| finding.summary.clone());
            mix.verdict = worst.or_else(|| verdict_beside(&faulty)).unwrap_or(mix.verdict);
        }
        mix.findings.splice(faults..faults, masked);
        blames.splice(faults..faults, their_blames);

        let part_names: Vec<&str> = parts.iter().map(|&track| names[track]).collect();
        let mut causes = Vec::new();
        for (finding, blame) in mix.findings.iter_mut().zip(blames) {
            finding.text = blame.text(finding, &part_names);
            causes.push(blame.tracks().iter().map(|&(part, share)| (parts[part], share)).collect());
        }
        let track = |(track, report): (usize, Report)| {
            let rest_db = parts.binary_search(&track).ok().map(|part| rests_db[part]);
            let (advice, is_flipped): (_, bool) = (grouping.tracks[track], self.is_flipped[track]);
            let flip = is_flipped
                .then(|| "Right channel flipped first, as one side is inverted.".to_owned());
            StemReport {
                balance_db: report.mono_gain_db.zip(rest_db).map(|(own, rest)| own - rest),
                report,
                group: advice.group,
                fix: StemFix {
                    stereo: if is_flipped { FLIP } else { FixSettings::default() },
                    track: advice.fix,
                },
                text: flip
                    .into_iter()
                    .chain(grouping.track_text(track, &names))
                    .reduce(|a, b| format!("{a} {b}")),
            }
        };
        let group = |(index, group)| GroupReport::new(group, grouping.group_text(index, &names));
        MultitrackReport {
            mix,
            causes,
            tracks: self.reports.into_iter().enumerate().map(track).collect(),
            groups: grouping.groups.iter().enumerate().map(group).collect(),
        }
    }
}

impl GroupReport {
    fn new(Group { now, after, .. }: &Group, text: String) -> Self {
        let bands = now.bands.iter().zip(&after.bands);
        let bands_db =
            bands.map(|(now, after)| now.matters.then_some([now.gain_db, after.gain_db]));
        Self {
            gain_db: now.gain_db,
            fixed_gain_db: after.gain_db,
            bands_db: bands_db.collect(),
            text,
        }
    }
}

fn profile(report: &Report) -> Profile<'_> {
    Profile { map: &report.map, findings: &report.findings }
}

fn add(sum: &mut [f32], samples: &[f32], gain: f32) {
    sum.iter_mut().zip(samples).for_each(|(sum, &sample)| *sum += gain * cleaned(sample));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::StemSampler;

    #[test]
    fn finding_the_groups_tells_its_progress_and_can_be_called_off() {
        let stem =
            |_| StemSampler::new(8000.0).unwrap().finish(Reporter::new(8000.0).unwrap().finish());
        let (options, mut shares) = (MultitrackOptions::default(), Vec::new());
        let result = MultitrackReporter::new((0..5).map(stem).collect(), None, &options, |share| {
            shares.push(share);
            share < 0.2
        });
        assert!(result.is_err());
        assert_eq!(shares, [0.0, 0.0, 0.1, 0.3]);
    }
}
