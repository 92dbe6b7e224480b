//! Two tracks' waves and their sum, under one trigger.

use super::card::card;
use super::plot::{legend, points, time_axis};
use crate::dsp::vector::peak;
use crate::editor::layout::cut_bottom;
use crate::editor::theme;
use crate::editor::widgets::{Explain, area, placeholder};
use crate::multitrack::pair::PairWaves;
use crate::sharing::{Overview, PairResult};
use egui::{Color32, Rect, Sense, Ui};

const COLOURS: [Color32; 3] = [theme::RIGHT, theme::LEFT, theme::TEXT];

pub(super) fn show(ui: &Ui, rect: Rect, overview: &Overview, found: &PairResult) {
    let (top, mut plot) = card(ui, rect, "");
    let [reference, track] = [found.reference, found.track].map(|it| &overview.rows[it].label.name);
    let track = format!("This track: {track}");
    legend(ui, top, [reference, &track, "Sum"].into_iter().zip(COLOURS));
    let axis = cut_bottom(&mut plot, 10.0);
    area(ui, plot, "Waves", Sense::hover())
        .explain("The two tracks at equal loudness, as they are heard. Where they fight, the white sum is the smallest.");
    let Some(PairWaves { sides: [reference, track], span_s, lead_s }) = &found.waves else {
        return placeholder(ui, plot, "Play both tracks together");
    };
    time_axis(ui, plot, axis.center().y, *span_s, *lead_s);
    let sum: Vec<f32> = reference.iter().zip(track).map(|(a, b)| a + b).collect();
    // There is room for the best sum, so that a fix changes the wave and not the scale.
    let scale = 0.5 * plot.height() / (peak(reference) + peak(track)).max(1e-9);
    for ((wave, colour), width) in
        [reference, track, &sum].into_iter().zip(COLOURS).zip([1.4, 1.4, 2.0])
    {
        ui.painter().line(points(wave, plot, scale), (width, colour));
    }
}
