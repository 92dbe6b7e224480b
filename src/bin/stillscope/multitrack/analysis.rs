//! Reads the tracks twice: each by itself and in parallel, and then all in lockstep.

use super::listing::Listing;
use crate::audio_file::{AudioFile, Front, Notice, ShortNames, failure};
use crate::batch::{self, Event, Job, Measured, Watch};
use crate::failure::Failure;
use crate::progress::{Watcher, go_on};
use std::sync::Mutex;
use std::thread;
use stillscope::{MultitrackOptions, MultitrackReport, MultitrackReporter, Report, StemSampler};

/// About this share of the time has gone after the first pass, and after finding the groups.
const FIRST_SHARE: f32 = 0.4;
const GROUPED_SHARE: f32 = 0.7;

/// The file of a track or of the mix, or both of a pair.
pub(crate) struct Source {
    pub(crate) job: Job,
    /// With only the folders that tell it from a namesake.
    pub(crate) name: String,
    pub(crate) notices: Vec<Notice>,
}

pub(crate) struct Analysis {
    /// One for each of the report's.
    pub(crate) tracks: Vec<Source>,
    /// `None` if the plain sum stands in.
    pub(crate) mix: Option<Source>,
    /// Each with why, in words that name no folder.
    pub(crate) left_out: Vec<(Source, String)>,
    pub(crate) sample_rate_hz: u32,
    pub(crate) report: MultitrackReport,
}

impl Analysis {
    /// The held tracks of the `options` are indices into the listing's.
    pub(crate) fn new(
        listing: &Listing,
        options: &MultitrackOptions,
        watcher: Watcher,
    ) -> Result<Self, Failure> {
        let first =
            listing.tracks.first().ok_or(Failure::Input("there is no track to read".to_owned()))?;
        let sample_rate_hz = first.open()?.sample_rate_hz;
        let names = ShortNames::new(listing.inputs());
        let source = |job: &Job, notices| Source {
            job: job.clone(),
            name: names.title(&job.paths()),
            notices,
        };

        let jobs: Vec<Job> = listing.tracks.iter().chain(&listing.mix).cloned().collect();
        let (mut tracks, mut stems, mut mix, mut mix_report) = (Vec::new(), Vec::new(), None, None);
        let mut duration_s = 0.0;
        batch::run_all(
            &jobs,
            |index, watch| first_pass(&jobs[index], watch),
            |event| {
                let (index, (report, sampler, notices)) = match event {
                    Event::Progress(status) => return go_on(watcher, FIRST_SHARE * status.share()),
                    Event::Done(index, outcome) => (index, outcome.map_err(Failure::Input)?),
                };
                if index < listing.tracks.len() {
                    duration_s = report.duration_s.max(duration_s);
                    tracks.push(source(&jobs[index], notices));
                    stems.push(sampler.finish(report));
                } else {
                    (mix, mix_report) = (Some(source(&jobs[index], notices)), Some(report));
                }
                Ok(())
            },
        )?;

        let grouping = |share: f32| watcher(FIRST_SHARE + (GROUPED_SHARE - FIRST_SHARE) * share);
        let mut reporter = MultitrackReporter::new(stems, mix_report, options, grouping)
            .map_err(|error| Failure::Input(error.to_string()))?;
        let frames = duration_s * f64::from(sample_rate_hz);
        second_pass(&mut reporter, &listing.tracks, |done| {
            go_on(watcher, GROUPED_SHARE + (1.0 - GROUPED_SHARE) * (done as f64 / frames) as f32)
        })?;
        let report = reporter.finish(|track| &tracks[track].name);
        let left_out = |(job, message): &(Job, String)| {
            (source(job, Vec::new()), names.cause(message, &job.paths()))
        };
        let left_out = listing.left_out.iter().map(left_out).collect();
        Ok(Self { tracks, mix, left_out, sample_rate_hz, report })
    }

    /// The tracks and the mix.
    pub(crate) fn sources(&self) -> impl Iterator<Item = &Source> {
        self.tracks.iter().chain(&self.mix)
    }

    /// Whether all the audio that was given could be read.
    pub(crate) fn is_whole(&self) -> bool {
        self.left_out.is_empty() && !self.sources().flat_map(|it| &it.notices).any(Notice::is_loss)
    }

    /// Such as `mix.wav`, or `The plain sum of 37 tracks`.
    pub(crate) fn title(&self) -> String {
        match (&self.mix, self.tracks.len()) {
            (Some(mix), _) => mix.name.clone(),
            (None, 1) => self.tracks[0].name.clone(),
            (None, count) => format!("The plain sum of {count} tracks"),
        }
    }

    /// The indices of a group's tracks, or with `None` of those in no group.
    pub(crate) fn members(&self, group: Option<usize>) -> impl Iterator<Item = usize> {
        (0..self.tracks.len()).filter(move |&track| self.report.tracks[track].group == group)
    }

    /// The tracks' indices, from the one that drops most in mono. Those with no balance are last.
    pub(crate) fn by_balance(&self) -> Vec<usize> {
        let balance_db = |track: usize| self.report.tracks[track].balance_db.unwrap_or(f32::MAX);
        let mut tracks: Vec<usize> = (0..self.tracks.len()).collect();
        tracks.sort_by(|&a, &b| balance_db(a).total_cmp(&balance_db(b)));
        tracks
    }
}

fn first_pass(job: &Job, watch: Watch) -> Result<(Report, StemSampler, Vec<Notice>), Failure> {
    let file = job.open()?;
    let mut sampler =
        StemSampler::new(file.sample_rate_hz as f32).map_err(|error| failure(job.path(), error))?;
    let Measured { report, notices, .. } = Measured::new(file, |file: &AudioFile| {
        sampler.process(file.last_block());
        watch(file)
    })?;
    Ok((report, sampler, notices))
}

/// `watch` is told how many frames are done.
fn second_pass(
    reporter: &mut MultitrackReporter,
    tracks: &[Job],
    mut watch: impl FnMut(u64) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let open = |(track, job): (usize, &Job)| {
        reporter.wants(track).then(|| job.open().map(Front::new)).transpose()
    };
    let mut fronts: Vec<Option<Front>> =
        tracks.iter().enumerate().map(open).collect::<Result<_, _>>()?;
    let (threads, mut frames) = (batch::cores().min(fronts.iter().flatten().count()), 0);
    loop {
        let blocks = next_blocks(&mut fronts, threads);
        match blocks.iter().map(|[left, _]| left.len()).max() {
            Some(len @ 1..) => frames += len as u64,
            _ => return Ok(()),
        }
        reporter.process(&blocks);
        watch(frames)?;
    }
}

/// Decoding is most of this pass's work.
fn next_blocks(fronts: &mut [Option<Front>], threads: usize) -> Vec<[&[f32]; 2]> {
    let mut blocks = vec![[&[][..]; 2]; fronts.len()];
    let wanted = fronts.iter_mut().zip(&mut blocks);
    let waiting = Mutex::new(wanted.filter_map(|(front, block)| Some((front.as_mut()?, block))));
    let work = || {
        while let Some((front, block)) = waiting.lock().ok().and_then(|mut waiting| waiting.next())
        {
            *block = front.next_block();
        }
    };
    thread::scope(|scope| {
        (1..threads).for_each(|_| _ = scope.spawn(work));
        work();
    });
    blocks
}
