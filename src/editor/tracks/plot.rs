//! What the plots of several tracks' waves share: a legend, a time axis and a wave's points.

use crate::dsp::vector::extremes;
use crate::editor::text::number;
use crate::editor::theme::{self, font};
use crate::editor::widgets::{caption, line, text_width};
use egui::{Align2, Color32, Pos2, Rect, Ui, lerp, pos2};

/// Each name has a dot and a gap.
const LEGEND_SPACING: f32 = 23.0;

/// The longest names are cut short to fit, and the last are left out if even that is not enough.
pub(super) fn legend<'a>(ui: &Ui, rect: Rect, items: impl Iterator<Item = (&'a str, Color32)>) {
    let items: Vec<_> = items
        .map(|(name, colour)| (name, colour, text_width(ui, name, font(12.0)) + 1.0))
        .collect();
    let fits = |&most: &f32| {
        items.iter().map(|item| item.2.min(most) + LEGEND_SPACING).sum::<f32>() <= rect.width()
    };
    let most = [240.0, 160.0, 120.0, 90.0, 70.0].into_iter().find(fits).unwrap_or(50.0);
    let mut x = rect.left();
    for (name, colour, width) in items {
        let place = rect.with_min_x(x + 13.0).with_max_x(x + 13.0 + width.min(most));
        if place.right() > rect.right() {
            return;
        }
        ui.painter().circle_filled(pos2(x + 4.0, rect.center().y), 4.0, colour);
        line(ui, place, name, font(12.0), theme::TEXT);
        x += place.width() + LEGEND_SPACING;
    }
}

/// Zero is `lead_s` from the left edge.
pub(super) fn time_axis(ui: &Ui, plot: Rect, label_y: f32, span_s: f32, lead_s: f32) {
    let least_ms = 1000.0 * span_s * 70.0 / plot.width().max(1.0);
    let step_ms =
        [1.0, 2.0, 5.0, 10.0, 20.0, 50.0].into_iter().find(|&ms| ms >= least_ms).unwrap_or(100.0);
    for time_ms in (-8..40).map(|index| index as f32 * step_ms) {
        let x = lerp(plot.x_range(), (0.001 * time_ms + lead_s) / span_s);
        if plot.x_range().shrink(16.0).contains(x) {
            let is_trigger = time_ms == 0.0;
            ui.painter().vline(
                x,
                plot.y_range(),
                (1.0, if is_trigger { theme::AXIS } else { theme::GRID }),
            );
            let label =
                if is_trigger { "0".to_owned() } else { format!("{} ms", number(time_ms, 0)) };
            caption(ui, pos2(x, label_y), Align2::CENTER_CENTER, label);
        }
    }
    ui.painter().hline(plot.x_range(), plot.center().y, (1.0, theme::GRID));
}

/// At most two for each point across, which keep the peaks.
pub(super) fn points(wave: &[f32], plot: Rect, scale: f32) -> Vec<Pos2> {
    let run_len = (wave.len() as f32 / plot.width().max(1.0)).ceil().max(1.0) as usize;
    let mut points = Vec::new();
    for (index, run) in wave.chunks(run_len).enumerate() {
        let (low, high) = extremes(run);
        let ends = if run[0] <= run[run.len() - 1] { [low, high] } else { [high, low] };
        for (half, value) in ends.into_iter().enumerate().take(run.len()) {
            let across = (index * run_len) as f32 + half as f32 * (run.len() - 1) as f32;
            points.push(pos2(
                lerp(plot.x_range(), across / wave.len() as f32),
                plot.center().y - scale * value,
            ));
        }
    }
    points
}
