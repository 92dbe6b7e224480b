//! Colours, fonts and spacing.
//!
//! Left and right are blue and gold, and good and bad are teal and orange: pairs that stay apart
//! with any kind of colour blindness. A letter, a direction or a word always says the same.

use egui::{Color32, Context, FontData, FontDefinitions, FontFamily, FontId, Stroke, Theme};
use std::sync::Arc;

pub(super) const BACKGROUND: Color32 = Color32::from_rgb(0x0d, 0x10, 0x14);
pub(super) const PANEL: Color32 = Color32::from_rgb(0x16, 0x1a, 0x20);
pub(super) const CONTROL: Color32 = Color32::from_rgb(0x20, 0x26, 0x30);
pub(super) const HOVER: Color32 = Color32::from_rgb(0x2a, 0x32, 0x3f);
pub(super) const SELECTED: Color32 = Color32::from_rgb(0x36, 0x44, 0x58);
pub(super) const GRID: Color32 = Color32::from_rgb(0x26, 0x2d, 0x37);
pub(super) const AXIS: Color32 = Color32::from_rgb(0x56, 0x61, 0x70);
pub(super) const TEXT: Color32 = Color32::from_rgb(0xe9, 0xed, 0xf2);
pub(super) const MUTED: Color32 = Color32::from_rgb(0x93, 0x9e, 0xae);

pub(super) const GOOD: Color32 = Color32::from_rgb(0x4f, 0xd1, 0xb5);
pub(super) const BAD: Color32 = Color32::from_rgb(0xff, 0x7a, 0x59);
/// A fault elsewhere in the song.
pub(super) const WARNING: Color32 = Color32::from_rgb(0xe8, 0xa8, 0x5c);
/// Anything that changes the audio or holds the display.
pub(super) const ACTIVE: Color32 = Color32::from_rgb(0xc7, 0x9c, 0xff);
pub(super) const LEFT: Color32 = Color32::from_rgb(0x52, 0xb4, 0xff);
pub(super) const RIGHT: Color32 = Color32::from_rgb(0xf2, 0xc4, 0x58);
pub(super) const SIDE: Color32 = Color32::from_rgb(0xe0, 0x6c, 0xa8);

pub(super) const GAP: f32 = 8.0;
pub(super) const PADDING: f32 = 12.0;
pub(super) const CONTROL_HEIGHT: f32 = 24.0;
pub(super) const ROUNDING: f32 = 6.0;

pub(super) fn font(size: f32) -> FontId {
    FontId::proportional(size)
}

/// The editor has no use for a monospace family, so that slot holds the bold face.
pub(super) fn bold(size: f32) -> FontId {
    FontId::monospace(size)
}

/// Around zero is mere width, which is neither good nor bad.
pub(super) fn correlation_colour(correlation: f32) -> Color32 {
    match correlation {
        ..-0.25 => BAD,
        ..0.0 => MUTED,
        _ => GOOD,
    }
}

/// Call this once for each window.
pub(crate) fn install_theme(context: &Context) {
    // Noto Sans has digits of equal width, so numbers do not jiggle. The stock fonts stay as a
    // fallback for track names.
    let mut fonts = FontDefinitions::default();
    let faces = [
        ("regular", notosans::REGULAR_TTF, FontFamily::Proportional),
        ("bold", notosans::BOLD_TTF, FontFamily::Monospace),
    ];
    for (name, bytes, family) in faces {
        fonts.font_data.insert(name.to_owned(), Arc::new(FontData::from_static(bytes)));
        fonts.families.entry(family).or_default().insert(0, name.to_owned());
    }
    context.set_fonts(fonts);
    context.set_theme(Theme::Dark);
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.all_styles_mut(|style| {
        style.spacing.tooltip_width = 280.0;
        style.spacing.scroll = egui::style::ScrollStyle::solid();
        style.interaction.selectable_labels = false;
        let visuals = &mut style.visuals;
        visuals.override_text_color = Some(TEXT);
        (visuals.window_fill, visuals.window_stroke) = (CONTROL, Stroke::new(1.0, SELECTED));
        (visuals.extreme_bg_color, visuals.selection.bg_fill) = (BACKGROUND, SELECTED);
    });
}
