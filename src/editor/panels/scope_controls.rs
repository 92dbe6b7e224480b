//! The scope's top row: which traces, which trigger, how wide and how tall.

use crate::editor::layout::{cut_left, cut_right};
use crate::editor::scene::Scene;
use crate::editor::theme::{self, CONTROL_HEIGHT, font};
use crate::editor::value::{Change, field, setting_field};
use crate::editor::view::GAINS_DB;
use crate::editor::widgets::{
    Explain, Icon, Segments, area, icon_button, text, total_width, width_of,
};
use crate::engine::{Group, Id, Kind, Range, Spec};
use crate::scope::SpanUnit;
use crate::trigger::TriggerMode;
use egui::{Align2, Color32, CursorIcon, Rect, Sense, Ui, vec2};

pub(super) struct TraceStyle {
    name: &'static str,
    pub(super) letter: &'static str,
    pub(super) colour: Color32,
    help: &'static str,
}

/// In the order of [`Channel::ALL`](crate::scope::Channel::ALL).
pub(super) const TRACES: [TraceStyle; 4] = [
    TraceStyle {
        name: "Left",
        letter: "L",
        colour: theme::LEFT,
        help: "Shows or hides the left channel.",
    },
    TraceStyle {
        name: "Right",
        letter: "R",
        colour: theme::RIGHT,
        help: "Shows or hides the right channel.",
    },
    TraceStyle {
        name: "Mono",
        letter: "M",
        colour: theme::TEXT,
        help: "Shows or hides the mono sum: what is left in mono.",
    },
    TraceStyle {
        name: "Side",
        letter: "S",
        colour: theme::SIDE,
        help: "Shows or hides the side: what is lost in mono.",
    },
];

const TRIGGER_HELP: [&str; 5] = [
    "Holds the wave still by its shape; right for almost everything.",
    "Centres a level crossing, as a bench oscilloscope does.",
    "Centres the zero crossing that ends each cycle.",
    "Follows the song's beat.",
    "Scrolls without holding still.",
];

const GAIN: Spec = Spec {
    id: "gain_db",
    name: "Scope gain",
    help: "How much the picture is magnified; double-click for automatic.",
    group: Group::Scope,
    kind: Kind::Number(Range {
        min: *GAINS_DB.start(),
        max: *GAINS_DB.end(),
        decimals: 1,
        unit: "dB",
    }),
    default: 0.0,
};

/// The setting that holds the span in the current unit.
pub(super) fn span_id(scene: &Scene) -> Id {
    match scene.settings.span_unit() {
        SpanUnit::Cycles => Id::SpanCycles,
        SpanUnit::Time => Id::SpanMs,
        SpanUnit::Beats => Id::SpanBeats,
    }
}

pub(super) fn show(ui: &mut Ui, scene: &mut Scene, mut row: Rect, gain_db: f32) {
    let label = scene.view.gain_db.map_or("Auto".to_owned(), |db| GAIN.format(db));
    match field(ui, scene.edits, cut_right(&mut row, 60.0), &GAIN, GAIN.constrain(gain_db), &label)
    {
        Some(Change::To(db)) => scene.view.gain_db = Some(db),
        Some(Change::Default) => scene.view.gain_db = None,
        None => {}
    }
    setting_field(ui, scene, cut_right(&mut row, 74.0), span_id(scene));
    // As room runs out, the traces lose their names, and then the trigger goes to the drawer.
    let trigger_width = total_width(ui, TriggerMode::LABELS) - 20.0;
    if row.width() > trigger_width + 175.0 {
        trigger(ui, scene, cut_right(&mut row, trigger_width));
    }
    let is_roomy = row.width() > 255.0;
    for (style, is_on) in TRACES.iter().zip(&mut scene.view.traces) {
        let label = if is_roomy { style.name } else { style.letter };
        let place = cut_left(&mut row, width_of(ui, label) - 1.0);
        let response = area(ui, place, &format!("Show {}", style.name), Sense::click());
        *is_on ^= response.on_hover_cursor(CursorIcon::PointingHand).explain(style.help).clicked();
        let fill = if *is_on { style.colour } else { Color32::TRANSPARENT };
        ui.painter().circle(place.left_center() + vec2(4.5, 0.0), 3.5, fill, (1.0, style.colour));
        text(
            ui,
            place.left_center() + vec2(13.0, 0.0),
            Align2::LEFT_CENTER,
            label,
            font(12.5),
            if *is_on { theme::TEXT } else { theme::MUTED },
        );
    }
    let help = "Gives each trace a lane of its own.";
    scene.view.lanes ^= icon_button(
        ui,
        cut_left(&mut row, CONTROL_HEIGHT),
        Icon::Lanes,
        "Lanes",
        help,
        scene.view.lanes,
    );
}

fn trigger(ui: &Ui, scene: &mut Scene, rect: Rect) {
    let (mode, unit) = (scene.settings.trigger_mode(), scene.settings.span_unit());
    let Some(index) =
        Segments::new("Trigger", TriggerMode::LABELS, &TRIGGER_HELP, mode as usize).show(ui, rect)
    else {
        return;
    };
    scene.set(Id::Trigger, index as f32);
    // A few cycles make no sense on the beat, nor beats off it.
    match (TriggerMode::from_index(index) == TriggerMode::Beat, unit) {
        (true, SpanUnit::Cycles) => scene.set(Id::Span, SpanUnit::Beats as usize as f32),
        (false, SpanUnit::Beats) if mode == TriggerMode::Beat => {
            scene.set(Id::Span, SpanUnit::Cycles as usize as f32)
        }
        _ => {}
    }
}
