//! The song's loss in mono, against time and frequency, with the findings marked on it.

use crate::dsp::bands::BAND_COUNT;
use crate::dsp::words::clock;
use crate::editor::band_axis::band_name;
use crate::editor::layout::{cut_bottom, cut_left};
use crate::editor::scene::Scene;
use crate::editor::text::number;
use crate::editor::theme::{self, font};
use crate::editor::widgets::{Explain, area, caption, placeholder, text, text_width};
use crate::findings::{Episode, LossMap, MapCell, Song};
use egui::{
    Align2, Color32, ColorImage, Rangef, Rect, Sense, StrokeKind, TextureHandle, TextureOptions,
    Ui, lerp, pos2, remap, vec2,
};
use std::sync::Arc;

/// About one for each point of a wide map.
const MAP_COLUMNS: usize = 1024;
/// In a DAW the map shows at least this long, and grows by half whenever it is full.
const LEAST_S: f64 = 30.0;
const LOADED: &str = "not heard since loading";
const LABEL_SPACING: f32 = 64.0;
/// Sound this far under the loudest fades into the background.
const RANGE_DB: f32 = 54.0;
/// The colour for each loss in dB. Up to 3 dB is ordinary width, and stays calm.
const SCALE: [(f32, Color32); 5] = [
    (0.0, Color32::from_rgb(0x27, 0x7d, 0x70)),
    (3.0, Color32::from_rgb(0x44, 0x54, 0x6b)),
    (4.5, Color32::from_rgb(0x6e, 0x55, 0x60)),
    (8.0, theme::BAD),
    (20.0, Color32::from_rgb(0xff, 0xd9, 0xb8)),
];

fn loss_colour(loss_db: f32) -> Color32 {
    let above = SCALE.partition_point(|&(db, _)| db < loss_db).clamp(1, SCALE.len() - 1);
    let [(low_db, low), (high_db, high)] = [SCALE[above - 1], SCALE[above]];
    low.lerp_to_gamma(high, ((loss_db - low_db) / (high_db - low_db)).clamp(0.0, 1.0))
}

fn picture(map: &LossMap) -> ColorImage {
    // A texture cannot be empty.
    let mut columns: Vec<_> = map.columns().collect();
    columns.resize(columns.len().max(1), [None; BAND_COUNT]);
    let levels = columns.iter().flatten().flatten().map(|cell| cell.level_db);
    let loudest_db = levels.fold(f32::MIN, f32::max);
    let colour = |cell: MapCell| {
        let presence = (1.25 + 1.25 * (cell.level_db - loudest_db) / RANGE_DB).clamp(0.0, 1.0);
        theme::BACKGROUND.lerp_to_gamma(loss_colour(-cell.mono_gain_db), presence)
    };
    let row = |band: usize| {
        columns.iter().map(move |cells| cells[band].map_or(theme::BACKGROUND, colour))
    };
    ColorImage::new([columns.len(), BAND_COUNT], (0..BAND_COUNT).rev().flat_map(row).collect())
}

#[derive(Clone)]
struct Drawn {
    song: Arc<Song>,
    map: Arc<LossMap>,
    texture: TextureHandle,
}

/// The texture belongs to the window, so it is kept there and not in the editor, which outlives it.
fn drawn(ui: &Ui, song: &Arc<Song>) -> Drawn {
    let id = egui::Id::unique("map");
    let kept = ui.data(|data| data.get_temp::<Drawn>(id));
    kept.filter(|kept| Arc::ptr_eq(&kept.song, song)).unwrap_or_else(|| {
        let map = Arc::new(song.map(MAP_COLUMNS));
        let texture = ui.load_texture("map", picture(&map), TextureOptions::LINEAR);
        let drawn = Drawn { song: song.clone(), map, texture };
        ui.data_mut(|data| data.insert_temp(id, drawn.clone()));
        drawn
    })
}

struct Plot {
    rect: Rect,
    start_s: f64,
    span_s: f64,
}

impl Plot {
    fn x_of(&self, time_s: f64) -> f32 {
        lerp(self.rect.x_range(), ((time_s - self.start_s) / self.span_s) as f32)
    }

    fn time_at(&self, x: f32) -> f64 {
        self.start_s + self.span_s * f64::from(remap(x, self.rect.x_range(), 0.0..=1.0))
    }

    fn y_of(&self, band: f32) -> f32 {
        self.rect.bottom() - band / BAND_COUNT as f32 * self.rect.height()
    }

    fn outline(&self, episode: &Episode) -> Rect {
        let bands = episode.bands();
        let x = Rangef::new(self.x_of(episode.start.time_s), self.x_of(episode.end.time_s));
        let y = self.y_of(bands.end as f32)..=self.y_of(bands.start as f32);
        Rect::from_x_y_ranges(x.expand(1.0), y).intersect(self.rect)
    }
}

/// `top` is free for a reading. `pointed` is the finding under the pointer in the list.
pub(super) fn show(
    ui: &Ui,
    scene: &mut Scene,
    top: Rect,
    mut rect: Rect,
    pointed: Option<&Episode>,
) {
    rect.min.y += 4.0;
    let axis = cut_bottom(&mut rect, 10.0);
    let scale = cut_left(&mut rect, 16.0);
    let (Drawn { map, texture, .. }, playback) = (drawn(ui, scene.song), scene.host.playback());
    let mapped_s = map.columns().len() as f64 * map.column_s();
    let (start_s, span_s) = match playback {
        Some(playback) => (0.0, playback.duration_s.max(1e-3)),
        None => {
            (map.start_s(), LEAST_S * 1.5f64.powf((mapped_s / LEAST_S).log(1.5).ceil().max(0.0)))
        }
    };
    let plot = Plot { rect, start_s, span_s };
    let painter = ui.painter_at(rect);
    painter.rect_filled(rect, 2.0, theme::BACKGROUND);
    for (band, label) in [(6.5, "100"), (16.5, "1k"), (26.5, "10k")] {
        caption(ui, pos2(scale.right() + 4.0, plot.y_of(band)), Align2::RIGHT_CENTER, label);
    }
    let help = match playback {
        Some(_) => "Teal survives mono, grey is wide, and orange is lost; click to go there.",
        None => {
            "Teal survives mono, grey is wide, and orange is lost. It fills with the window closed too."
        }
    };
    let response = area(ui, rect, "Map", Sense::click()).explain(help);
    if mapped_s == 0.0 {
        return placeholder(ui, rect, "Nothing played yet");
    }

    let x_range = plot.x_of(map.start_s())..=plot.x_of(map.start_s() + mapped_s);
    let whole = Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0));
    painter.image(
        texture.id(),
        Rect::from_x_y_ranges(x_range, rect.y_range()),
        whole,
        Color32::WHITE,
    );
    for span_s in scene.song.loaded_spans_s() {
        let [left, right] = span_s.map(|time_s| plot.x_of(time_s));
        let shade = Rect::from_x_y_ranges(left..=right, rect.y_range());
        painter.rect_filled(shade, 0.0, theme::BACKGROUND.gamma_multiply(0.55));
        if shade.width() > text_width(ui, LOADED, font(10.5)) + 8.0 {
            caption(ui, shade.center_top() + vec2(0.0, 2.0), Align2::CENTER_TOP, LOADED);
        }
    }
    for episode in scene.song.list().episodes.iter().rev() {
        let is_open = episode.is_fault() && !episode.is_accepted;
        let colour = if is_open { theme::BAD } else { theme::MUTED.gamma_multiply(0.6) };
        painter.rect_stroke(plot.outline(episode), 2.0, (1.0, colour), StrokeKind::Inside);
    }
    if let Some(outline) = pointed.map(|episode| plot.outline(episode)) {
        let around = [
            rect.with_max_x(outline.left()),
            rect.with_min_x(outline.right()),
            outline.with_min_y(rect.top()).with_max_y(outline.top()),
            outline.with_min_y(outline.bottom()).with_max_y(rect.bottom()),
        ];
        for shade in around {
            painter.rect_filled(shade, 0.0, theme::BACKGROUND.gamma_multiply(0.6));
        }
        painter.rect_stroke(outline, 2.0, (1.5, theme::TEXT), StrokeKind::Inside);
    }
    if let Some(time_s) = playback.map(|playback| playback.position_s).or(scene.snapshot.playhead_s)
    {
        painter.vline(plot.x_of(time_s), rect.y_range(), (1.0, theme::TEXT));
    }
    label_times(ui, scene, &plot, axis.center().y);

    match response.hover_pos() {
        Some(at) => read_out(ui, &map, &plot, at, top),
        None => legend(ui, top),
    }
    if let Some(at) = response.interact_pointer_pos().filter(|_| response.clicked()) {
        scene.seek(plot.time_at(at.x).clamp(start_s, start_s + span_s));
    }
}

fn label_times(ui: &Ui, scene: &Scene, plot: &Plot, y: f32) {
    let least_s = plot.span_s * f64::from(LABEL_SPACING / plot.rect.width().max(1.0));
    let round = [1.0, 2.0, 5.0, 10.0, 15.0, 30.0].into_iter().find(|&step_s| step_s >= least_s);
    let step_s = round.unwrap_or(60.0 * (least_s / 60.0).ceil());
    let first = (plot.start_s / step_s).ceil();
    let times = (0..).map(|index| (first + f64::from(index)) * step_s);
    for time_s in times.take_while(|&time_s| plot.x_of(time_s) < plot.rect.right() - 40.0) {
        let (x, bottom) = (plot.x_of(time_s), plot.rect.bottom());
        ui.painter().vline(x, bottom..=bottom + 4.0, (1.0, theme::AXIS));
        let bar = scene.song.place_at(time_s).bar;
        let label = bar.map_or_else(|| clock(time_s), |(bar, _)| format!("bar {bar}"));
        caption(ui, pos2(x, y), Align2::LEFT_CENTER, label);
    }
}

fn read_out(ui: &Ui, map: &LossMap, plot: &Plot, at: egui::Pos2, top: Rect) {
    let column = (plot.time_at(at.x) - map.start_s()) / map.column_s();
    let band = remap(at.y, plot.rect.y_range(), BAND_COUNT as f32..=0.0) as usize;
    let band = band.min(BAND_COUNT - 1);
    let cell = map.columns().nth(column as usize).and_then(|cells| cells[band]);
    let Some(cell) = cell.filter(|_| column >= 0.0) else { return };
    let loss = format!("{} dB", number(cell.mono_gain_db, 1));
    let readings = [format!("{}  {loss}", band_name(band)), loss];
    if let Some(reading) = readings.iter().find(|it| text_width(ui, it, font(11.5)) < top.width()) {
        text(ui, top.left_center(), Align2::LEFT_CENTER, reading, font(11.5), theme::TEXT);
    }
}

fn legend(ui: &Ui, top: Rect) {
    if top.width() < 190.0 {
        return;
    }
    let mut x = top.left();
    for (loss_db, label) in [(0.0, "kept"), (3.0, "wide"), (8.0, "lost in mono")] {
        let swatch = Rect::from_center_size(pos2(x + 4.0, top.center().y), vec2(8.0, 8.0));
        ui.painter().rect_filled(swatch, 2.0, loss_colour(loss_db));
        x = caption(ui, pos2(x + 12.0, top.center().y), Align2::LEFT_CENTER, label).right() + 10.0;
    }
}
