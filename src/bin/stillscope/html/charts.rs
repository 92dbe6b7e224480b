//! The map and the bands, as SVG.

use std::collections::BTreeMap;
use stillscope::{Band, GroupReport, MapCell, Report, Severity};

/// The plots' place in the drawings, which are 800 wide.
const LEFT: f64 = 40.0;
const WIDTH: f64 = 756.0;
const MAP_HEIGHT: f64 = 210.0;
const BANDS_HEIGHT: f64 = 90.0;
/// The loss at the bottom of the bands' chart.
const DEEPEST_DB: f32 = 18.0;
/// The gain at the top of a group's chart, which is as deep.
const GROUP_TOP_DB: f32 = 6.0;
/// Sound this far under the loudest fades into the paper, in this many steps.
const RANGE_DB: f32 = 54.0;
const FADE_STEPS: f32 = 4.0;
/// The colour up to each loss in dB. Worse is darker, so that it prints in grey too.
const SCALE: [(f32, &str); 6] = [
    (1.5, "#a9e0d3"),
    (4.0, "#c2ccd9"),
    (6.0, "#f3c49b"),
    (10.0, "#ef8452"),
    (20.0, "#cf3f1c"),
    (f32::MAX, "#7a1a08"),
];

fn shade_of(mono_gain_db: f32) -> usize {
    SCALE.iter().position(|&(most_db, _)| -mono_gain_db < most_db).unwrap_or(0)
}

pub(super) fn colour_of(mono_gain_db: f32) -> &'static str {
    SCALE[shade_of(mono_gain_db)].1
}

/// Where a band's centre or edge lies, in bands from the bottom of the lowest.
fn position_of(hz: f32, bands: &[Band]) -> f64 {
    let below = bands.partition_point(|band| band.center_hz() < hz);
    let is_centre = bands.get(below).is_some_and(|band| band.center_hz() == hz);
    below as f64 + if is_centre { 0.5 } else { 0.0 }
}

fn label(x: f64, y: f64, anchor: &str, text: &str) -> String {
    format!("<text x={x:.1} y={y:.1} text-anchor={anchor}>{text}</text>")
}

/// One path for each shade, of runs along each band, in units of columns and bands.
fn cells(report: &Report) -> String {
    let columns: Vec<_> = report.map.columns().collect();
    let levels = columns.iter().flatten().flatten().map(|cell| cell.level_db);
    let loudest_db = levels.fold(f32::MIN, f32::max);
    let look = |cell: MapCell| {
        let presence = (1.25 + 1.25 * (cell.level_db - loudest_db) / RANGE_DB).clamp(0.0, 1.0);
        (shade_of(cell.mono_gain_db), (presence * FADE_STEPS).round() as u8)
    };
    let mut paths = BTreeMap::<(usize, u8), String>::new();
    for band in 0..report.bands.len() {
        let looks: Vec<_> = columns.iter().map(|cells| cells[band].map(look)).collect();
        let mut x = 0;
        for run in looks.chunk_by(PartialEq::eq) {
            if let Some(look) = run[0].filter(|&(_, presence)| presence > 0) {
                let y = (report.bands.len() - band) as f64 - 0.5;
                *paths.entry(look).or_default() += &format!("M{x} {y}h{}", run.len());
            }
            x += run.len();
        }
    }
    let path = |((shade, presence), data): ((usize, u8), String)| {
        let opacity = f32::from(presence) / FADE_STEPS;
        format!("<path stroke='{}' stroke-opacity={opacity} d='{data}'/>", SCALE[shade].1)
    };
    paths.into_iter().map(path).collect()
}

pub(super) fn map(report: &Report) -> String {
    let duration_s = report.duration_s.max(1e-3);
    let x_of = |time_s: f64| LEFT + WIDTH * time_s / duration_s;
    let band_count = report.bands.len() as f64;
    let y_of = |hz: f32| MAP_HEIGHT * (1.0 - position_of(hz, &report.bands) / band_count);
    let mut svg = format!(
        "<svg x={LEFT} width={WIDTH} height={MAP_HEIGHT} viewBox='0 0 {:.3} {band_count}' preserveAspectRatio=none shape-rendering=crispEdges>{}</svg>\
         <rect class=frame x={LEFT} width={WIDTH} height={MAP_HEIGHT} />",
        duration_s / report.map.column_s(),
        cells(report)
    );
    for (hz, name) in [(100.0, "100"), (1_000.0, "1k"), (10_000.0, "10k")] {
        svg += &label(LEFT - 6.0, y_of(hz) + 4.0, "end", name);
    }
    let steps_s = [1, 2, 5, 10, 15, 30].into_iter().chain((1..).map(|minutes| 60 * minutes));
    let step_s = steps_s.into_iter().find(|&step_s| 10.0 * step_s as f64 > duration_s).unwrap_or(1);
    for time_s in (0..=(0.97 * duration_s) as usize).step_by(step_s) {
        let x = x_of(time_s as f64);
        svg += &format!("<path class=frame d='M{x:.1} {MAP_HEIGHT}v5'/>");
        svg +=
            &label(x, MAP_HEIGHT + 18.0, "middle", &format!("{}:{:02}", time_s / 60, time_s % 60));
    }
    for (index, finding) in report.findings.iter().enumerate().rev() {
        let (x, y) = (x_of(finding.start_s), y_of(finding.high_hz));
        let (width, height) = ((x_of(finding.end_s) - x).max(2.0), y_of(finding.low_hz) - y);
        let class = if finding.severity == Severity::Fault { "fault" } else { "note" };
        let (badge_x, badge_y) = (x.min(LEFT + WIDTH - 18.0) + 9.0, y + 9.0);
        svg += &format!(
            "<g class={class}><rect x={x:.1} y={y:.1} width={width:.1} height={height:.1} /><circle cx={badge_x:.1} cy={badge_y:.1} r=8 />{}</g>",
            label(badge_x, badge_y + 3.7, "middle", &(index + 1).to_string())
        );
    }
    let names = ["kept", "wide", "4 dB lost", "6 dB", "10 dB", "gone"];
    let key =
        |((_, colour), name)| format!("<span><i style='background:{colour}'></i>{name}</span>");
    let legend: String = SCALE.into_iter().zip(names).map(key).collect();
    format!(
        "<figure><figcaption><h3>Where it is lost</h3><span class=legend>{legend}</span></figcaption>\n\
         <svg viewBox='0 -1 800 {}' role=img aria-label='Loss in mono by time and frequency'>{svg}</svg></figure>\n",
        MAP_HEIGHT + 24.0
    )
}

/// Where a band's position lies in a chart of them.
fn x_of(position: f64, bands: &[Band]) -> f64 {
    LEFT + WIDTH * position / bands.len() as f64
}

/// A line and a name for each of the `levels`, which are given by height, and the octaves under them.
fn axes(levels: [(f64, &str); 4], bands: &[Band]) -> String {
    let mut svg = String::new();
    for (y, name) in levels {
        svg += &format!("<path class=frame d='M{LEFT} {y:.1}h{WIDTH}'/>");
        svg += &label(LEFT - 6.0, y + 4.0, "end", name);
    }
    for (index, band) in bands.iter().enumerate().skip(1).step_by(3) {
        let hz = band.center_hz();
        let name = if hz < 1000.0 { format!("{hz}") } else { format!("{}k", hz / 1000.0) };
        svg += &label(x_of(index as f64 + 0.5, bands), BANDS_HEIGHT + 16.0, "middle", &name);
    }
    svg
}

pub(super) fn bands(bands: &[Band]) -> String {
    let y_of = |loss_db: f32| BANDS_HEIGHT * f64::from(loss_db / DEEPEST_DB).min(1.0);
    let levels = [(0.0, "0 dB"), (6.0, "−6"), (12.0, "−12"), (DEEPEST_DB, "−18")];
    let mut svg = axes(levels.map(|(loss_db, name)| (y_of(loss_db), name)), bands);
    for (index, band) in bands.iter().enumerate() {
        let hz = band.center_hz();
        let Some(gain_db) = band.mono_gain_db() else { continue };
        svg += &format!(
            "<rect x={:.1} width={:.1} height={:.1} fill='{}' opacity={}><title>{hz} Hz: {gain_db:.1} dB</title></rect>",
            x_of(index as f64 + 0.1, bands),
            0.8 * WIDTH / bands.len() as f64,
            y_of(-gain_db).max(2.0),
            colour_of(gain_db),
            if band.matters() { 1.0 } else { 0.35 }
        );
    }
    format!(
        "<figure><figcaption><h3>Each band in mono, over the whole file</h3><span class=legend>Pale bars are too quiet to matter</span></figcaption>\n\
         <svg viewBox='0 -8 800 {}' role=img aria-label='Loss in mono by band'>{svg}</svg></figure>\n",
        BANDS_HEIGHT + 30.0
    )
}

/// A group's sum in each of the `bands`, before and after the advice.
pub(super) fn group_sum(group: &GroupReport, bands: &[Band]) -> String {
    let y_of = |gain_db: f32| {
        BANDS_HEIGHT * f64::from((GROUP_TOP_DB - gain_db) / DEEPEST_DB).clamp(0.0, 1.0)
    };
    let levels = [(GROUP_TOP_DB, "+6"), (0.0, "0 dB"), (-6.0, "−6"), (-12.0, "−12")];
    let (mut svg, mut legend) =
        (axes(levels.map(|(db, name)| (y_of(db), name)), bands), String::new());
    let sums = [("before", "Before", group.gain_db), ("after", "After", group.fixed_gain_db)];
    for (which, (class, name, gain_db)) in sums.into_iter().enumerate() {
        let point = |(index, gains_db): (usize, &Option<[f32; 2]>)| {
            Some(format!(
                "{:.1},{:.1} ",
                x_of(index as f64 + 0.5, bands),
                y_of((*gains_db)?[which])
            ))
        };
        let points: String = group.bands_db.iter().enumerate().filter_map(point).collect();
        svg += &format!("<polyline class={class} points='{points}'/>");
        legend += &format!("<span><i class={class}></i>{name}, {gain_db:+.1} dB</span>");
    }
    format!(
        "<figure><figcaption><h3>Their sum, over that of unrelated tracks</h3><span class=legend>{legend}</span></figcaption>\n\
         <svg viewBox='0 -8 800 {}' role=img aria-label='The sum by band, before and after'>{svg}</svg></figure>\n",
        BANDS_HEIGHT + 30.0
    )
}
