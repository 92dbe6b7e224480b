//! Where each part goes, at any size of window.

use super::theme::GAP;
use super::view::{Panel, View};
use egui::{Rect, pos2};

/// Under this there is only room for the meter and the verdict. It is under half the default
/// height, so that the settings stay in reach at 200% in a host that will not grow the window.
const STRIP_HEIGHT: f32 = 318.0;
/// Under this the panels take turns.
const ALL_PANELS: [f32; 2] = [680.0, 290.0];
/// From this width the lowest row has room for the map beside the bands and the findings.
const THREE_ABREAST: f32 = 900.0;
const DRAWER_WIDTH: f32 = 312.0;

pub(super) struct TracksLayout {
    /// `None` where the drawer covers it.
    pub(super) body: Option<Rect>,
    pub(super) bar: Rect,
    pub(super) is_strip: bool,
}

#[derive(Default)]
pub(super) struct Layout {
    /// `None` in the strip.
    pub(super) header: Option<Rect>,
    /// Where panels that take turns are chosen.
    pub(super) tabs: Option<Rect>,
    /// The findings come before the map, which marks the one that is pointed at.
    pub(super) panels: Vec<(Panel, Rect)>,
    pub(super) meter: Option<Rect>,
    pub(super) verdict: Option<Rect>,
    pub(super) tracks: Option<TracksLayout>,
    pub(super) transport: Option<Rect>,
    pub(super) drawer: Option<Rect>,
}

/// Each cuts a slice and a gap off one side of `rect`, and returns the slice.
pub(super) fn cut_top(rect: &mut Rect, height: f32) -> Rect {
    let slice = rect.with_max_y(rect.top() + height);
    rect.min.y = (slice.bottom() + GAP).min(rect.bottom());
    slice
}

pub(super) fn cut_bottom(rect: &mut Rect, height: f32) -> Rect {
    let slice = rect.with_min_y(rect.bottom() - height);
    rect.max.y = (slice.top() - GAP).max(rect.top());
    slice
}

pub(super) fn cut_left(rect: &mut Rect, width: f32) -> Rect {
    let slice = rect.with_max_x(rect.left() + width);
    rect.min.x = (slice.right() + GAP).min(rect.right());
    slice
}

pub(super) fn cut_right(rect: &mut Rect, width: f32) -> Rect {
    let slice = rect.with_min_x(rect.right() - width);
    rect.max.x = (slice.left() - GAP).max(rect.left());
    slice
}

impl Layout {
    pub(super) fn new(window: Rect, view: &View, has_drawer: bool, has_transport: bool) -> Self {
        let mut rest = Rect::from_min_max(
            window.min + egui::Vec2::splat(GAP),
            pos2(window.right() - GAP, window.bottom() - GAP),
        );
        let (mut layout, expanded) = (Self::default(), view.expanded);
        if window.height() < STRIP_HEIGHT + if has_transport { 32.0 } else { 0.0 } {
            if view.shows_tracks {
                let bar = cut_bottom(&mut rest, 56.0);
                layout.tracks = Some(TracksLayout { body: Some(rest), bar, is_strip: true });
                return layout;
            }
            let height = (0.5 * rest.height()).min(96.0).round();
            layout.verdict = Some(cut_bottom(&mut rest, height));
            layout.meter = Some(rest);
            return layout;
        }
        layout.header = Some(cut_top(&mut rest, 28.0));
        layout.transport = has_transport.then(|| cut_bottom(&mut rest, 24.0));
        let verdict_height = if rest.width() < 900.0 { 62.0 } else { 46.0 };
        let bar = cut_bottom(&mut rest, verdict_height);
        match view.shows_tracks {
            true => layout.tracks = Some(TracksLayout { body: None, bar, is_strip: false }),
            false => layout.verdict = Some(bar),
        }
        if has_drawer {
            if rest.width() < DRAWER_WIDTH + 404.0 + GAP {
                layout.drawer = Some(rest);
                return layout;
            }
            layout.drawer = Some(cut_right(&mut rest, DRAWER_WIDTH));
        }
        if let Some(tracks) = &mut layout.tracks {
            tracks.body = Some(rest);
            return layout;
        }

        let meter_height = (0.1 * rest.height()).clamp(60.0, 84.0).round();
        let has_room =
            rest.width() >= ALL_PANELS[0] - 2.0 * GAP && rest.height() >= ALL_PANELS[1] + 140.0;
        if expanded.is_some() || !has_room {
            layout.meter = Some(cut_bottom(&mut rest, meter_height));
            layout.tabs = (!has_room).then(|| cut_top(&mut rest, 24.0));
            layout.panels = match expanded.unwrap_or(Panel::Scope) {
                Panel::Findings => findings_with_map(rest),
                panel => vec![(panel, rest)],
            };
            return layout;
        }
        let lower_height = (0.31 * rest.height()).max(124.0).round();
        let mut lower = cut_bottom(&mut rest, lower_height);
        layout.meter = Some(cut_bottom(&mut rest, meter_height));
        let side_width = (0.27 * rest.width()).clamp(224.0, 440.0).round();
        let mut side = cut_right(&mut rest, side_width);
        let pitch_height = (0.4 * side.height()).max(112.0).round();
        layout.panels = vec![
            (Panel::Scope, rest),
            (Panel::Pitch, cut_top(&mut side, pitch_height)),
            (Panel::Field, side),
        ];
        let width = lower.width();
        if width >= THREE_ABREAST {
            layout.panels.extend([
                (Panel::Bands, cut_left(&mut lower, (0.3 * width).max(284.0).round())),
                (Panel::Findings, cut_right(&mut lower, (0.35 * width).round())),
                (Panel::History, lower),
            ]);
        } else {
            let bands = cut_left(&mut lower, (0.46 * width).round());
            layout.panels.extend([(Panel::Bands, bands), (Panel::Findings, lower)]);
        }
        layout
    }
}

/// The list, with the map beside or above it if there is room.
fn findings_with_map(mut rect: Rect) -> Vec<(Panel, Rect)> {
    let (width, height) = (rect.width(), rect.height());
    let map = if height >= 260.0 {
        cut_top(&mut rect, (0.48 * height).round())
    } else if width >= 640.0 {
        cut_left(&mut rect, (0.5 * width).round())
    } else {
        return vec![(Panel::Findings, rect)];
    };
    vec![(Panel::Findings, rect), (Panel::History, map)]
}
