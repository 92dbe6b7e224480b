//! Correlation or mono gain for each third of an octave.

use super::card::Card;
use crate::dsp::bands::BAND_COUNT;
use crate::dsp::units::smoothing;
use crate::editor::band_axis::{BandAxis, band_name};
use crate::editor::layout::{cut_bottom, cut_left, cut_right};
use crate::editor::scene::Scene;
use crate::editor::text::{number, signed};
use crate::editor::theme::{self, correlation_colour, font};
use crate::editor::widgets::{Explain, Segments, area, caption, placeholder, text, total_width};
use crate::stereo::Signal;
use egui::{Align2, Sense, Ui, pos2};

/// The bands come twelve times a second; the bars glide between.
const GLIDE_S: f32 = 0.08;
/// The mono gain at the bottom of the chart.
const DEEPEST_DB: f32 = -18.0;

#[derive(Default)]
pub(super) struct Bands {
    /// From -1 to 1.
    heights: [f32; BAND_COUNT],
}

impl Bands {
    /// Gives the edges of the band that is held down.
    pub(super) fn show(&mut self, ui: &Ui, scene: &mut Scene, card: &Card) -> Option<[f32; 2]> {
        let (mut top, mut plot) = (card.top, card.body);
        let (labels, help) = (
            ["Correlation", "In mono"],
            ["How alike the channels are in each band.", "What each band loses in mono."],
        );
        let segments =
            Segments::new("Bands", &labels, &help, usize::from(scene.view.bands_show_gain));
        if let Some(index) = segments.show(ui, cut_right(&mut top, total_width(ui, &labels))) {
            scene.view.bands_show_gain = index == 1;
        }
        let shows_gain = scene.view.bands_show_gain;
        plot.min.y += 4.0;
        let axis = cut_bottom(&mut plot, 10.0);
        let scale = cut_left(&mut plot, 16.0);
        let y_of = |height: f32| plot.center().y - 0.5 * height * plot.height();
        let height_of_db = |db: f32| 1.0 - 2.0 * (db / DEEPEST_DB).min(1.0);
        let (zero, lines) = match shows_gain {
            true => (1.0, [(1.0, "0"), (height_of_db(-6.0), "−6"), (-1.0, "−18")]),
            false => (0.0, [(1.0, "+1"), (0.0, "0"), (-1.0, "−1")]),
        };
        for (height, label) in lines {
            ui.painter().hline(
                plot.x_range(),
                y_of(height),
                (1.0, if height == zero { theme::AXIS } else { theme::GRID }),
            );
            caption(ui, pos2(scale.right() + 2.0, y_of(height)), Align2::RIGHT_CENTER, label);
        }
        let across = BandAxis(plot);
        across.label(ui, axis.center().y);

        let help = "Bars that point down cancel in mono; hold one to hear it alone.";
        let response = area(ui, plot, "Bands", Sense::click_and_drag()).explain(help);
        if scene.signal() != Signal::Stereo {
            self.heights.fill(zero);
            placeholder(ui, plot, scene.absence());
            return None;
        }
        let is_held = response.is_pointer_button_down_on();
        let pointer = response.interact_pointer_pos().or(response.hover_pos());
        let pointed = pointer.map(|at| across.band_at(at.x));

        let bands = &scene.snapshot.diagnosed.bands;
        for (index, (band, height)) in bands.iter().zip(&mut self.heights).enumerate() {
            let Some(gain_db) = band.mono_gain_db() else { continue };
            let target =
                if shows_gain { height_of_db(gain_db) } else { band.correlation().unwrap_or(0.0) };
            *height += smoothing(scene.elapsed_s, GLIDE_S) * (target - *height);
            if (target - *height).abs() > 0.01 {
                ui.request_repaint();
            }
            // The colour is the real loss: opposite polarity at a far lower level cancels nothing.
            let colour = correlation_colour(2.0 * 10f32.powf(gain_db / 10.0) - 1.0);
            let colour = if band.matters() {
                colour
            } else {
                theme::PANEL.lerp_to_gamma(theme::MUTED, 0.25)
            };
            let column = across.column(index);
            if pointed == Some(index) {
                ui.painter().rect_filled(
                    column.expand(1.0),
                    2.0,
                    if is_held { theme::ACTIVE.gamma_multiply(0.4) } else { theme::HOVER },
                );
            }
            let (a, b) = (y_of(zero), y_of(*height));
            ui.painter().rect_filled(
                column.with_min_y(a.min(b)).with_max_y(a.max(b).max(a.min(b) + 1.5)),
                1.0,
                colour,
            );
        }

        let (band, name) = (&bands[pointed?], band_name(pointed?));
        let reading = match (band.correlation(), band.mono_gain_db()) {
            _ if is_held => format!("Hearing {name}"),
            (_, Some(db)) if shows_gain => format!("{name}  {} dB", number(db, 1)),
            (Some(correlation), _) => format!("{name}  {}", signed(correlation, 2)),
            _ => name,
        };
        text(
            ui,
            top.left_center(),
            Align2::LEFT_CENTER,
            reading,
            font(11.5),
            if is_held { theme::ACTIVE } else { theme::TEXT },
        );
        is_held.then(|| band.edges_hz().into())
    }
}
