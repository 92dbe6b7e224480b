//! One group: a hit of all its tracks overlaid, before and after, and their sum.

use super::card::{back_button, card, top_button};
use super::plot::{legend, points, time_axis};
use super::sums;
use crate::editor::layout::{cut_bottom, cut_left, cut_right, cut_top};
use crate::editor::scene::Scene;
use crate::editor::theme::{self, GAP, font};
use crate::editor::widgets::{Explain, Icon, Look, area, fitted, icon_button, placeholder, title};
use crate::fix::TrackFixSettings;
use crate::multitrack::Hits;
use crate::sharing::{Action, GroupRow, Overview, Row};
use egui::{Align2, Color32, Rect, Sense, Ui, vec2};

/// From this width the sum has room beside the hits.
const WIDE: f32 = 860.0;
/// Once they are lined up, this much after the onset is shown. More hides it among the cycles.
const AFTER_ONSET_S: f32 = 0.025;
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
    let (mut row, lanes) = (cut_top(&mut body, 16.0), &mut scene.view.hit_lanes);
    let (place, help) =
        (cut_right(&mut row, 24.0).expand(2.0), "Gives each track a lane of its own.");
    *lanes ^= icon_button(ui, place, Icon::Lanes, "Lanes", help, *lanes);
    legend(ui, row, names.zip(colours.iter().copied()));
    body.min.y -= 4.0;
    match hits {
        Some(hits) => show_hits(ui, body, hits, &colours, *lanes),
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

fn show_hits(ui: &Ui, mut rest: Rect, hits: &Hits, colours: &[Color32], has_lanes: bool) {
    let help =
        "One hit on every track, at equal height. Lined up, they rise together and the same way.";
    area(ui, rest, "Hits", Sense::hover()).explain(help);
    let half = 0.5 * (rest.width() - GAP);
    let after_s = hits.span_s.min(hits.lead_s + AFTER_ONSET_S);
    let plots = match hits.before == hits.after {
        true => vec![("Now", &hits.after, after_s, rest)],
        false => vec![
            ("Before", &hits.before, hits.span_s, cut_left(&mut rest, half)),
            ("After", &hits.after, after_s, rest),
        ],
    };
    for (name, waves, span_s, mut plot) in plots {
        let axis = cut_bottom(&mut plot, 10.0);
        ui.painter().rect_filled(plot, 2.0, theme::BACKGROUND);
        time_axis(ui, plot, axis.center().y, span_s, hits.lead_s);
        let step = if has_lanes { plot.height() / (waves.len() + 1) as f32 } else { 0.0 };
        for (index, (wave, colour)) in waves.iter().zip(colours).enumerate() {
            let shown = &wave[..(wave.len() as f32 * (span_s / hits.span_s)) as usize];
            let lane =
                plot.translate(vec2(0.0, step * (index as f32 - 0.5 * (waves.len() - 1) as f32)));
            let points = points(shown, lane, if has_lanes { step } else { 0.48 * plot.height() });
            ui.painter().line(points, (1.1, colour.gamma_multiply(0.8)));
        }
        let label = Align2::RIGHT_TOP.anchor_size(plot.right_top(), vec2(52.0, 17.0));
        ui.painter().rect_filled(label, 2.0, theme::BACKGROUND);
        title(ui, label.center(), Align2::CENTER_CENTER, name);
    }
}
