//! The bar at the bottom: a sentence, its detail, and the buttons that act on it.

use super::layout::cut_right;
use super::theme::{self, PADDING, ROUNDING, bold, font};
use super::widgets::{Explain, Look, area, button, fitted, width_of};
use egui::{Color32, Rect, Sense, StrokeKind, Ui, pos2, vec2};

pub(super) struct Message {
    pub(super) headline: String,
    /// From the fullest to the shortest; the first that fits is shown.
    pub(super) details: Vec<String>,
    pub(super) colour: Color32,
}

impl Message {
    /// Neither good nor bad.
    pub(super) fn plain(headline: &str, detail: &str) -> Self {
        Self {
            headline: headline.to_owned(),
            details: vec![detail.to_owned()],
            colour: theme::AXIS,
        }
    }
}

pub(super) struct Bar<'a> {
    ui: &'a Ui,
    /// What the buttons have left.
    rest: Rect,
    message: &'a Message,
    is_tight: bool,
}

impl<'a> Bar<'a> {
    pub(super) fn new(ui: &'a Ui, rect: Rect, message: &'a Message, is_tight: bool) -> Self {
        let fill = theme::BACKGROUND.lerp_to_gamma(message.colour, 0.12);
        ui.painter().rect(rect, ROUNDING, fill, (1.0, message.colour), StrokeKind::Inside);
        Self { ui, rest: rect.shrink2(vec2(PADDING, 0.0)), message, is_tight }
    }

    /// Adds a button, from the right, and says whether it was clicked.
    pub(super) fn action(&mut self, label: &str, help: &str, colour: Color32) -> bool {
        let width = width_of(self.ui, label) + if self.is_tight { 4.0 } else { 20.0 };
        let centre = cut_right(&mut self.rest, width).center();
        button(
            self.ui,
            Rect::from_center_size(centre, vec2(width, 28.0)),
            label,
            help,
            Look::Filled(colour),
        )
    }

    /// The headline and its detail, on one line if they fit and else one above the other.
    pub(super) fn write(self, help: &str) {
        let Self { ui, rest: rect, message, .. } = self;
        let headline = fitted(
            ui,
            &message.headline,
            bold(if rect.width() < 330.0 { 13.5 } else { 15.0 }),
            theme::TEXT,
            rect.width(),
            2,
        );
        let beside = rect.width() - headline.size().x - 14.0;
        let rows = ((rect.height() - headline.size().y - 4.0) / 16.0) as usize;
        let layouts = message
            .details
            .iter()
            .flat_map(|detail| [(detail, 13.0, beside, 1), (detail, 12.0, rect.width(), rows)]);
        let detail = layouts
            .filter(|&(.., width, rows)| width > 0.0 && rows > 0)
            .map(|(detail, size, width, rows)| {
                (fitted(ui, detail, font(size), theme::TEXT, width, rows), width == beside)
            })
            .find(|(galley, _)| !galley.elided)
            .filter(|(galley, _)| !galley.text().is_empty());

        let below = detail
            .as_ref()
            .filter(|(_, is_beside)| !is_beside)
            .map_or(0.0, |(galley, _)| galley.size().y);
        let top = rect.center().y - 0.5 * (headline.size().y + below);
        if let Some((galley, is_beside)) = detail {
            let place = match is_beside {
                true => pos2(rect.right() - beside, rect.center().y - 0.5 * galley.size().y + 0.5),
                false => pos2(rect.left(), top + headline.size().y),
            };
            ui.painter().galley(place, galley, theme::TEXT);
        }
        ui.painter().galley(pos2(rect.left(), top), headline, theme::TEXT);
        area(ui, rect, "Verdict", Sense::hover()).explain(help);
    }
}
