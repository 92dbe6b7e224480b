//! Maps that start at different times and differ in column length, resampled to one grid.

use crate::dsp::bands::{BAND_COUNT, center_hz};
use crate::findings::{Finding, LossMap};
use std::ops::Range;

/// Instances cut their blocks up to a quarter second apart, which shorter columns would feel.
const LEAST_COLUMN_S: f64 = 0.5;
/// With fewer columns, one track can stand in for another. With more, a mute is averaged away.
const LEAST_COLUMNS: usize = 24;
/// More only cost time.
const MOST_COLUMNS: f64 = 192.0;

/// Equal spans of time, one after the other.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    start_s: f64,
    column_s: f64,
    columns: usize,
}

impl Grid {
    /// Covers `span_s`, and as much around it as a fit needs, within the `mix`. No column is shorter
    /// than the mix's, or than one of `columns_s`.
    pub(super) fn around(
        span_s: Range<f64>,
        mix: &LossMap,
        columns_s: impl Iterator<Item = f64>,
    ) -> Self {
        let least_s = columns_s.fold(mix.column_s().max(LEAST_COLUMN_S), f64::max);
        let joined = ((span_s.end - span_s.start) / least_s / MOST_COLUMNS).ceil().max(1.0);
        let whole = Self::new(mix.span_s(), joined * least_s);
        let inside = whole.columns_in(span_s);
        let columns = inside.len().max(LEAST_COLUMNS).min(whole.columns);
        let centred = inside.start.saturating_sub((columns - inside.len()) / 2);
        Self { start_s: whole.edge_s(centred.min(whole.columns - columns)), columns, ..whole }
    }

    fn new(span_s: Range<f64>, column_s: f64) -> Self {
        let columns = ((span_s.end - span_s.start) / column_s).ceil() as usize;
        Self { start_s: span_s.start, column_s, columns }
    }

    fn edge_s(&self, column: usize) -> f64 {
        self.start_s + column as f64 * self.column_s
    }

    /// The indices in a [`Spectrogram`] of a finding's time and range.
    pub(super) fn cells_in(&self, finding: &Finding) -> Vec<usize> {
        let range_hz = finding.low_hz..finding.high_hz;
        let bands = (0..BAND_COUNT).filter(|&band| range_hz.contains(&center_hz(band)));
        let cells = |column: usize| bands.clone().map(move |band| column * BAND_COUNT + band);
        self.columns_in(finding.start_s..finding.end_s).flat_map(cells).collect()
    }

    /// Those that overlap the span.
    fn columns_in(&self, span_s: Range<f64>) -> Range<usize> {
        let position = |time_s: f64| (time_s - self.start_s) / self.column_s;
        let end = (position(span_s.end).ceil() as usize).min(self.columns);
        (position(span_s.start) as usize).min(end)..end
    }
}

/// Power by time and third octave: for each column of a grid, its bands from the lowest up.
#[derive(Clone)]
pub(super) struct Spectrogram {
    /// Mid and side together, which is the mean power of the two channels.
    pub(super) level: Vec<f32>,
    /// What mono loses of that.
    pub(super) side: Vec<f32>,
}

impl Spectrogram {
    pub(super) fn new(map: &LossMap, grid: Grid) -> Self {
        let powers = |column| map.powers(grid.edge_s(column)..grid.edge_s(column + 1));
        let cells = (0..grid.columns).flat_map(powers);
        let (level, side) = cells.map(|[level, mid]| (level, (level - mid).max(0.0))).unzip();
        Self { level, side }
    }
}
