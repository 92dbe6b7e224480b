//! Writes recordings again as WAV files, through their fixes.

use crate::audio_file::{AudioChange, AudioFile, WavWriter, WriteNotice, failure};
use crate::batch::Job;
use crate::failure::Failure;
use std::collections::HashSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use stillscope::{Fixer, TrackFixer};

/// Silence is added in blocks of this many frames.
const PADDING_LEN: u64 = 8192;

/// What happens to a recording on its way. The default leaves the same samples.
#[derive(Default)]
pub(crate) struct Changes {
    pub(crate) stereo: Option<Fixer>,
    pub(crate) track: Option<TrackFixer>,
    /// How much later the track's fix makes it. A stereo fix delays at most one channel, so markers
    /// and loops stay with the other.
    pub(crate) delay_s: f32,
    /// A shorter recording is filled up with silence.
    pub(crate) least_frames: u64,
}

/// Writes each of the job's files to its own of the `outputs`, in its own format and with its own
/// metadata. `watch` sees the input after each block, and may call the work off. It gives the
/// notices of what clips or is dropped.
pub(crate) fn rewrite(
    job: &Job,
    outputs: &[PathBuf],
    changes: Changes,
    mut watch: impl FnMut(&AudioFile) -> Result<(), Failure>,
) -> Result<Vec<WriteNotice>, Failure> {
    let Changes { mut stereo, mut track, delay_s, least_frames } = changes;
    let is_changed = stereo.is_some() || track.is_some();
    let change = if is_changed { AudioChange::Processed { delay_s } } else { AudioChange::None };
    let create = |(source, output): (&Path, &PathBuf)| {
        WavWriter::create(output, AudioFile::open(source)?.format(), source, change)
    };
    let writers: Result<Vec<_>, _> = job.paths().into_iter().zip(outputs).map(create).collect();
    let (mut writers, mut file, mut frames) = (writers?, job.open()?, 0);
    let channels = file.channels;
    let mut write = |planes: &[Vec<f64>]| {
        let own_planes = planes.chunks(channels / outputs.len());
        writers.iter_mut().zip(own_planes).try_for_each(|(writer, planes)| writer.write(planes))
    };
    loop {
        let mut silence;
        let planes = match file.next_exact_block() {
            Some(planes) => planes,
            None if frames < least_frames => {
                silence =
                    vec![vec![0.0; (least_frames - frames).min(PADDING_LEN) as usize]; channels];
                &mut silence[..]
            }
            None => break,
        };
        frames += planes[0].len() as u64;
        if let (Some(fixer), [left, right, ..]) = (&mut stereo, &mut *planes) {
            fixer.process(left, right);
        }
        if let Some(fixer) = &mut track {
            fixer.process(planes);
        }
        write(planes)?;
        watch(&file)?;
    }
    write(&track.map(TrackFixer::finish).unwrap_or_default())?;
    Ok(writers.into_iter().map(WavWriter::finish).collect::<Result<Vec<_>, _>>()?.concat())
}

pub(crate) fn create_folder(folder: &Path) -> Result<(), Failure> {
    std::fs::create_dir_all(folder)
        .map_err(|error| failure(folder, format_args!("cannot be the output folder: {error}")))
}

pub(crate) fn stem(path: &Path) -> &OsStr {
    path.file_stem().unwrap_or_default()
}

/// `<stem>.wav` for each track; where that is taken, `<stem>-2.wav` and so on. Names that differ
/// only in case count as the same, as they do on many disks.
pub(crate) fn output_names(tracks: &[impl AsRef<Path>]) -> Vec<PathBuf> {
    let key = |stem: &OsStr| stem.to_string_lossy().to_lowercase();
    let own: HashSet<_> = tracks.iter().map(|track| key(stem(track.as_ref()))).collect();
    let mut given = HashSet::new();
    let mut name = |track: &Path| {
        let (mut name, mut count) = (stem(track).to_owned(), 1);
        while (count > 1 && own.contains(&key(&name))) || !given.insert(key(&name)) {
            count += 1;
            name = stem(track).to_owned();
            name.push(format!("-{count}"));
        }
        name.push(".wav");
        PathBuf::from(name)
    };
    tracks.iter().map(|track| name(track.as_ref())).collect()
}
