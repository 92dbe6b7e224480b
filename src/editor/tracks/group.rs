//! One group: a hit of all its tracks overlaid, before and after, and their sum.

use super::card::{back_button, card, top_button};
use super::plot::{legend, points, time_axis};
use super::sums;
use crate::editor::layout::{cut_bottom, cut_left, cut_right, cut_top};
use crate::editor::scene::Scene;
use crate::editor::theme::{self, GAP, font};
use crate::editor::widgets::{Explain, Look, area, fitted, placeholder, title};
use crate::fix::TrackFixSettings;
use crate::multitrack::Hits;
use crate::sharing::{Action, GroupRow, Overview, Row};
use egui::{Align2, Color32, Rect, Sense, Ui};

/// From this width the sum has room beside the hits.
const WIDE: f32 = 860.0;
/// For tracks whose own colours would not tell them apart.
const PALETTE: [Color32; 8] = [
    theme::RIGHT,
    theme::LEFT,
    theme::SIDE,
    theme::GOOD,
    theme::TEXT,
    theme::BAD,
    theme::ACTIVE,
    Color32::from_rgb(0xa8, 0xd8, 0x60),
];
/// A line darker than this is lost on the panel.
const LEAST_BRIGHTNESS: u8 = 120;

/// The host's, if each track has a bright one of its own.
fn colours(tracks: &[&Row]) -> Vec<Color32> {
    let given: Vec<[u8; 3]> = tracks.iter().filter_map(|row| row.label.colour).collect();
    let serves = |(index, colour): (usize, &[u8; 3])| {
        !given[..index].contains(colour) && colour.iter().any(|&it| it >= LEAST_BRIGHTNESS)
    };
    match given.len() == tracks.len() && given.iter().enumerate().all(serves) {
        true => given.into_iter().map(|[r, g, b]| Color32::from_rgb(r, g, b)).collect(),
        false => PALETTE.into_iter().cycle().take(tracks.len()).collect(),
    }
}

/// Whether to go back to all the tracks, which `is_alone` offers.
pub(super) fn show(
    ui: &Ui,
    scene: &mut Scene,
    rect: Rect,
    overview: &Overview,
    index: usize,
    is_alone: bool,
) -> bool {
    let GroupRow { rows, text, now, after, has_advice, hits } = &overview.groups[index];
    let tracks: Vec<&Row> = rows.iter().map(|&row| &overview.rows[row]).collect();
    let (mut top, mut body) = card(ui, rect, "");
    let is_back = is_alone && back_button(ui, &mut top);
    let name = title(ui, top.left_center(), Align2::LEFT_CENTER, &format!("Group {}", index + 1));
    cut_left(&mut top, name.width() + 4.0);
    buttons(ui, scene, &mut top, overview.alignment(Some(index)), &tracks);

    let write = |width: f32, rows| fitted(ui, text, font(12.5), theme::TEXT, width, rows);
    let (beside, below) = (write(top.width(), 1), write(body.width(), 2));
    body.min.y -= 4.0;
    let (place, galley) = match beside.elided {
        true => (cut_top(&mut body, below.size().y - 4.0).min, below),
        false => (Align2::LEFT_CENTER.anchor_size(top.left_center(), beside.size()).min, beside),
    };
    ui.painter().galley(place, galley, theme::TEXT);

    if rect.width() >= WIDE {
        let mut plot = cut_right(&mut body, (0.3 * rect.width()).round());
        let top = cut_top(&mut plot, 16.0);
        sums::show(ui, top, plot, sums::GROUP_RANGE_DB, Some(now), has_advice.then_some(after));
        body.max.x -= GAP;
    }
    let colours = colours(&tracks);
    let names = tracks.iter().map(|row| &*row.label.name);
    legend(ui, cut_top(&mut body, 16.0), names.zip(colours.iter().copied()));
    body.min.y -= 4.0;
    match hits {
        Some(hits) => show_hits(ui, body, hits, &colours),
        None => placeholder(ui, body, "No shared hit to show yet"),
    }
    is_back
}

fn buttons(ui: &Ui, scene: &mut Scene, top: &mut Rect, alignment: Option<Action>, tracks: &[&Row]) {
    let help = "Sets the polarity and timing of this group's tracks, each in its own Stillscope.";
    if alignment.is_some() && top_button(ui, top, "Align group", help, Look::Filled(theme::BAD)) {
        scene.actions.extend(alignment);
    }
    let off = TrackFixSettings::default();
    let fixed = tracks.iter().filter(|row| row.fix != off && !row.is_held);
    let cleared: Vec<_> = fixed.map(|row| (row.id.clone(), off)).collect();
    let help = "Takes the flips, delays and rotations off this group's tracks.";
    if !cleared.is_empty() && top_button(ui, top, "Reset", help, Look::Plain) {
        scene.actions.push(Action::SetFixes(cleared));
    }
}

fn show_hits(ui: &Ui, mut rest: Rect, hits: &Hits, colours: &[Color32]) {
    let help =
        "One hit on every track, at equal height. Lined up, they rise together and the same way.";
    area(ui, rest, "Hits", Sense::hover()).explain(help);
    let half = 0.5 * (rest.width() - GAP);
    let plots = match hits.before == hits.after {
        true => vec![("Now", &hits.after, rest)],
        false => {
            vec![("Before", &hits.before, cut_left(&mut rest, half)), ("After", &hits.after, rest)]
        }
    };
    for (name, waves, mut plot) in plots {
        let axis = cut_bottom(&mut plot, 10.0);
        ui.painter().rect_filled(plot, 2.0, theme::BACKGROUND);
        time_axis(ui, plot, axis.center().y, hits.span_s, hits.lead_s);
        for (wave, colour) in waves.iter().zip(colours) {
            let points = points(wave, plot, 0.48 * plot.height());
            ui.painter().line(points, (1.2, colour.gamma_multiply(0.85)));
        }
        title(ui, plot.shrink(4.0).right_top(), Align2::RIGHT_TOP, name);
    }
}
