//! A timeline as text for a project's state, in a bounded size: Postcard, then zlib, then Base64.
//!
//! A song that would not fit is thinned: one column then stands for a run of two, four or more, and
//! holds their worst detections.

use super::cause::Severity;
use super::column::Column;
use super::detection::Detection;
use super::song::Contents;
use super::timeline::CAPACITY;
use crate::dsp::bands::BAND_COUNT;
use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};

const MOST_BYTES: usize = 128 << 10;
/// The columns in a run. The last makes room for any 34 minutes of music.
const RUN_LENGTHS: [i64; 5] = [1, 2, 4, 8, 16];
/// Raise it with any change to the types in [`Saved`], and go on reading the older layouts.
const VERSION: u8 = 1;
/// Higher levels gain nothing on a spectrogram, and a host may save at every edit.
const ZLIB_LEVEL: u8 = 3;
/// Nothing that was saved is beyond these.
const MOST_INFLATED_BYTES: usize = CAPACITY * size_of::<Column>();
const MOST_SLOT: u64 = 1 << 33;
const MOST_DELAY_MS: f32 = 1000.0;

#[derive(Serialize, Deserialize)]
struct Saved {
    version: u8,
    take: u8,
    has_lost_faults: bool,
    runs: Vec<Run>,
}

#[derive(Serialize, Deserialize)]
struct Run {
    first: Column,
    /// The slot and the bar of each of the others.
    others: Vec<(i64, Option<(i32, u8)>)>,
}

impl Run {
    fn new(columns: &[Column]) -> Self {
        let severity = |detection: &Option<Detection>| detection.map(|it| it.severity);
        let worst =
            columns.iter().max_by_key(|it| (it.detections.iter().map(severity).max(), it.is_heard));
        let detections = std::array::from_fn(|detector| {
            columns.iter().map(|it| it.detections[detector]).max_by_key(severity).flatten()
        });
        let Column { slot, bar, .. } = columns[0];
        Self {
            first: Column { slot, bar, detections, ..*worst.unwrap_or(&columns[0]) },
            others: columns[1..].iter().map(|column| (column.slot, column.bar)).collect(),
        }
    }

    fn columns(&self) -> impl Iterator<Item = Column> {
        let places = [(self.first.slot, self.first.bar)].into_iter().chain(self.others.clone());
        places.map(|(slot, bar)| Column { slot, bar, is_loaded: true, ..self.first })
    }
}

impl Saved {
    fn to_text(&self) -> String {
        let bytes = postcard::to_extend(self, Vec::new()).unwrap_or_default();
        BASE64_STANDARD.encode(miniz_oxide::deflate::compress_to_vec_zlib(&bytes, ZLIB_LEVEL))
    }

    fn from_text(text: &str) -> Option<Self> {
        let zlib = BASE64_STANDARD.decode(text).ok()?;
        let bytes =
            miniz_oxide::inflate::decompress_to_vec_zlib_with_limit(&zlib, MOST_INFLATED_BYTES);
        postcard::from_bytes(&bytes.ok()?).ok().filter(|saved: &Self| saved.version == VERSION)
    }
}

fn is_valid(column: &Column) -> bool {
    column.slot.unsigned_abs() < MOST_SLOT
        && column.detections.iter().flatten().all(|detection| {
            let bands = detection.bands();
            bands.start <= bands.end
                && bands.end <= BAND_COUNT
                && detection.delay_ms.abs() < MOST_DELAY_MS
        })
}

impl Contents {
    /// Empty if there is nothing to keep.
    pub(crate) fn to_text(&self) -> String {
        let Self { ref columns, take, has_lost_faults } = *self;
        if !has_lost_faults && !columns.iter().any(|column| column.is_heard) {
            return String::new();
        }
        let thinned = |length: i64| {
            let run_of = |column: &Column| (column.slot.div_euclid(length), column.take);
            let runs = columns.chunk_by(|a, b| run_of(a) == run_of(b)).map(Run::new).collect();
            Saved { version: VERSION, take, has_lost_faults, runs }.to_text()
        };
        RUN_LENGTHS.into_iter().map(thinned).find(|it| it.len() <= MOST_BYTES).unwrap_or_else(
            || {
                let mut detections = columns.iter().flat_map(|it| it.detections).flatten();
                let has_lost_faults =
                    has_lost_faults || detections.any(|it| it.severity == Severity::Fault);
                Saved { version: VERSION, take, has_lost_faults, runs: Vec::new() }.to_text()
            },
        )
    }

    /// Every column is marked as loaded. `None` for anything that was not saved whole.
    pub(crate) fn from_text(text: &str) -> Option<Self> {
        let Saved { take, has_lost_faults, runs, .. } = Saved::from_text(text)?;
        let columns: Vec<Column> = runs.iter().flat_map(Run::columns).take(CAPACITY + 1).collect();
        let is_whole = columns.len() <= CAPACITY
            && columns.iter().all(is_valid)
            && columns.is_sorted_by(|a, b| a.slot < b.slot);
        is_whole.then_some(Self { columns, take, has_lost_faults })
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Acceptances, Cause, Conditions, Song};
    use super::*;
    use crate::dsp::signals::Random;

    /// Columns of random cells, as hard to compress as any, with a fault in the 1000th to 1003rd.
    fn contents(count: i64, stride: i64) -> Contents {
        let mut random = Random(1);
        let column = |index: i64| {
            let bytes: Vec<u8> = (0..2 * BAND_COUNT).map(|_| random.below(200) as u8).collect();
            let mut column = Column {
                slot: index * stride,
                bar: Some((index as i32 / 8, 1 + (index / 2 % 4) as u8)),
                cells: postcard::from_bytes(&bytes).unwrap(),
                is_heard: true,
                is_loaded: true,
                ..Column::default()
            };
            let fault =
                Detection { severity: Severity::Fault, ..Detection::new(Cause::Inverted, 0..30) };
            column.detections[1] = (1000..1004).contains(&index).then_some(fault);
            column
        };
        Contents { columns: (0..count).map(column).collect(), take: 0, has_lost_faults: false }
    }

    fn song(contents: Contents) -> Song {
        Song::new(contents, Conditions::default(), &Acceptances::default())
    }

    #[test]
    fn five_minutes_come_back_exactly() {
        let contents = contents(1200, 1);
        assert_eq!(Contents::from_text(&contents.to_text()), Some(contents));
    }

    #[test]
    fn a_full_timeline_fits_and_keeps_a_fault_of_one_second() {
        let text = contents(CAPACITY as i64, 1).to_text();
        assert!(text.len() <= MOST_BYTES);
        let loaded = Contents::from_text(&text).unwrap();
        let again = Contents::from_text(&loaded.to_text());
        assert!(loaded.columns.len() == CAPACITY && again.is_some_and(|again| again == loaded));
        let song = song(loaded);
        let fault = song.faults().find(|fault| fault.cause == Cause::Inverted).unwrap();
        assert!(fault.start.time_s == 250.0 && (251.0..=254.0).contains(&fault.end.time_s));
    }

    #[test]
    fn what_cannot_be_thinned_to_fit_is_remembered_as_having_had_faults() {
        let loaded = Contents::from_text(&contents(CAPACITY as i64, 17).to_text()).unwrap();
        assert!(loaded.columns.is_empty() && loaded.has_lost_faults);
    }

    #[test]
    fn damaged_bytes_are_refused_or_make_a_song_without_a_panic() {
        let mut short = contents(1010, 1);
        short.columns.drain(..995);
        let saved = Saved::from_text(&short.to_text()).unwrap();
        let (bytes, mut random) = (postcard::to_extend(&saved, Vec::new()).unwrap(), Random(2));
        let mut is_loaded = |_: &usize| {
            let mut bytes = bytes.clone();
            for _ in 0..4 {
                let index = random.below(bytes.len());
                bytes[index] = random.below(256) as u8;
            }
            let saved: Option<Saved> = postcard::from_bytes(&bytes).ok();
            let song = saved.and_then(|saved| Contents::from_text(&saved.to_text())).map(song);
            song.is_some_and(|song| {
                !song.verdict().text.is_empty() && song.map(64).column_s() > 0.0
            })
        };
        assert!((300..2700).contains(&(0..3000).filter(&mut is_loaded).count()));
    }
}
