//! What the sum of some tracks gains or loses in each band, now and after the fix.

use crate::editor::band_axis::{BandAxis, band_name};
use crate::editor::layout::{cut_bottom, cut_left};
use crate::editor::text::signed;
use crate::editor::theme::{self, font};
use crate::editor::widgets::{Explain, area, caption, text, text_width};
use crate::multitrack::pair::Sum;
use egui::{Align2, Rect, Sense, Ui, pos2, remap_clamp};

/// The top and the bottom of the chart. Two copies gain 3 dB over unrelated tracks, and eight gain 9.
pub(super) const PAIR_RANGE_DB: [f32; 2] = [3.0, -12.0];
pub(super) const GROUP_RANGE_DB: [f32; 2] = [9.0, -6.0];

/// `top` is for the reading.
pub(super) fn show(
    ui: &Ui,
    top: Rect,
    mut plot: Rect,
    [high_db, low_db]: [f32; 2],
    now: Option<&Sum>,
    after: Option<&Sum>,
) {
    let labels = cut_bottom(&mut plot, 10.0);
    let scale = cut_left(&mut plot, 18.0);
    let y_of = |db: f32| remap_clamp(db, high_db..=low_db, plot.y_range());
    for db in [high_db, 0.0, low_db] {
        let label = if db == 0.0 { "0".to_owned() } else { signed(db, 0) };
        ui.painter().hline(
            plot.x_range(),
            y_of(db),
            (1.0, if db == 0.0 { theme::AXIS } else { theme::GRID }),
        );
        caption(ui, pos2(scale.right() + 2.0, y_of(db)), Align2::RIGHT_CENTER, label);
    }
    let axis = BandAxis(plot);
    axis.label(ui, labels.center().y);
    let help =
        "Bars that point down cancel between the tracks. The violet marks show them after the fix.";
    let pointed = area(ui, plot, "Sum", Sense::hover())
        .explain(help)
        .hover_pos()
        .map(|at| axis.band_at(at.x));
    let Some(now) = now else { return };

    for (index, band) in now.bands.iter().enumerate() {
        let column = axis.column(index);
        if pointed == Some(index) {
            ui.painter().rect_filled(column.expand(1.0), 2.0, theme::HOVER);
        }
        let colour = match band.gain_db {
            _ if !band.matters => theme::PANEL.lerp_to_gamma(theme::MUTED, 0.25),
            ..-1.0 => theme::BAD,
            ..0.5 => theme::MUTED,
            _ => theme::GOOD,
        };
        let (a, b) = (y_of(0.0), y_of(band.gain_db));
        ui.painter().rect_filled(
            column.with_min_y(a.min(b)).with_max_y(a.max(b).max(a.min(b) + 1.5)),
            1.0,
            colour,
        );
        if let Some(after) = after.filter(|_| band.matters) {
            ui.painter().hline(
                column.x_range(),
                y_of(after.bands[index].gain_db),
                (2.5, theme::ACTIVE),
            );
        }
    }

    let gain = |sum: &Sum| signed(pointed.map_or(sum.gain_db, |band| sum.bands[band].gain_db), 1);
    let band = pointed.map(|band| band_name(band) + "  ").unwrap_or_default();
    let after = after.map(|after| (format!("{} dB after the fix", gain(after)), theme::ACTIVE));
    let mut x = top.left();
    for (words, colour) in
        [(format!("{band}{} dB now", gain(now)), theme::TEXT)].into_iter().chain(after)
    {
        if x + text_width(ui, &words, font(11.5)) < top.right() {
            x = text(ui, pos2(x, top.center().y), Align2::LEFT_CENTER, words, font(11.5), colour)
                .right()
                + 12.0;
        }
    }
}
