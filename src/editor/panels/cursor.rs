//! Zooming and measuring in a frozen scope.

use super::scope_controls::TRACES;
use crate::dsp::interpolate::Sinc;
use crate::dsp::units::{Note, gain_to_db};
use crate::editor::scene::Scene;
use crate::editor::text::{duration, number, signed};
use crate::editor::theme::{self, ROUNDING, font};
use crate::editor::widgets::{fitted, wheel_notches};
use crate::engine::Id;
use crate::scope::{Channel, Outline, Trace};
use egui::{Align2, PointerButton, Rect, Response, Ui, lerp, vec2};
use std::ops::Range;

const ZOOM_PER_NOTCH: f64 = 0.8;

/// Places run from 0 to 1 across the whole frame.
pub(super) struct Cursor {
    start: f64,
    width: f64,
    interval: Option<[f64; 2]>,
}

impl Default for Cursor {
    fn default() -> Self {
        Self { start: 0.0, width: 1.0, interval: None }
    }
}

impl Cursor {
    pub(super) fn view(&self) -> Range<f64> {
        self.start..self.start + self.width
    }

    pub(super) fn x_of(&self, plot: Rect, place: f64) -> f32 {
        lerp(plot.x_range(), ((place - self.start) / self.width) as f32)
    }

    fn place_at(&self, plot: Rect, x: f32) -> f64 {
        self.start
            + self.width * f64::from(((x - plot.left()) / plot.width().max(1.0)).clamp(0.0, 1.0))
    }

    pub(super) fn interact(&mut self, ui: &Ui, response: &Response, trace: &Trace) {
        let plot = response.rect;
        let Some(pointer) = response.interact_pointer_pos().or(response.hover_pos()) else {
            return;
        };
        let place = self.place_at(plot, pointer.x);
        let least = (trace.finest_span() / trace.frame().span.max(1.0)).min(1.0);
        let width = (self.width * ZOOM_PER_NOTCH.powf(f64::from(wheel_notches(ui, response))))
            .clamp(least, 1.0);
        (self.start, self.width) = (place - (place - self.start) * width / self.width, width);

        let (is_shifted, origin) =
            ui.input(|input| (input.modifiers.shift, input.pointer.press_origin()));
        if response.double_clicked() {
            *self = Self::default();
        } else if response.clicked() {
            self.interval = None;
        } else if response.dragged_by(PointerButton::Primary) && !is_shifted {
            self.interval = origin.map(|origin| [self.place_at(plot, origin.x), place]);
        } else {
            self.start -= self.width * f64::from(response.drag_delta().x / plot.width().max(1.0));
        }
        self.start = self.start.clamp(0.0, 1.0 - self.width);
    }

    pub(super) fn show(
        &self,
        ui: &Ui,
        scene: &Scene,
        response: &Response,
        channels: &[Channel],
        sinc: &Sinc,
    ) {
        let (plot, trace) = (response.rect, &scene.snapshot.trace);
        let (painter, rate_hz) =
            (ui.painter().with_clip_rect(plot), f64::from(scene.snapshot.sample_rate_hz));
        let mut lines = Vec::new();
        if let Some([from, to]) = self.interval {
            let (left, right) = (self.x_of(plot, from.min(to)), self.x_of(plot, from.max(to)));
            painter.rect_filled(
                plot.with_min_x(left).with_max_x(right),
                0.0,
                theme::ACTIVE.gamma_multiply(0.15),
            );
            let samples = ((to - from).abs() * trace.frame().span).max(0.01);
            let freq_hz = (rate_hz / samples) as f32;
            let note = Note::nearest(freq_hz, scene.settings.get(Id::A4Hz));
            let name = (0..128).contains(&note.key).then(|| {
                format!("   {} {}", note.name(scene.view.middle_c_octave), signed(note.cents, 0))
            });
            lines.push(format!(
                "{}   {samples:.1} samples   {freq_hz:.1} Hz{}",
                duration(samples / rate_hz),
                name.unwrap_or_default()
            ));
        }
        if let Some(pointer) = response.hover_pos() {
            painter.vline(pointer.x, plot.y_range(), (1.0, theme::ACTIVE));
            let place = self.place_at(plot, pointer.x);
            let level = |&channel: &Channel| {
                let value = match trace.outline(
                    channel,
                    place..place + self.width / f64::from(plot.width().max(1.0)),
                    1,
                    sinc,
                ) {
                    Outline::Line(points) => points.first().map(|point| point[1]),
                    Outline::Envelope(columns) => {
                        columns.first().map(|column| column[2].max(-column[1]))
                    }
                };
                format!(
                    "   {} {} dB",
                    TRACES[channel as usize].letter,
                    number(gain_to_db(value.unwrap_or(0.0).abs()).max(-120.0), 1)
                )
            };
            let origin = if trace.frame().sweep.is_some() { 0.0 } else { 0.5 };
            lines.push(
                duration((place - origin) * trace.frame().span / rate_hz)
                    + &channels.iter().map(level).collect::<String>(),
            );
        }
        if lines.is_empty() {
            lines.push("Wheel to zoom, drag to measure, Shift-drag to move".to_owned());
        }
        let galley = fitted(ui, &lines.join("\n"), font(11.5), theme::TEXT, plot.width() - 16.0, 3);
        let place =
            Align2::RIGHT_BOTTOM.anchor_size(plot.right_bottom() - vec2(8.0, 5.0), galley.size());
        painter.rect_filled(place.expand2(vec2(7.0, 3.0)), ROUNDING, theme::CONTROL);
        painter.galley(place.min, galley, theme::TEXT);
    }
}
