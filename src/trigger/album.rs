//! The shapes that recent notes have passed through, each seen from its trigger.
//!
//! A sound that changes as it plays begins the next note as it began the last, not as it ended it.

use super::cycle::{Cycle, EVEN, Weights};

/// Fewer, and a long note pushes out its own beginning; more take long to search.
const PAGES: usize = 24;
/// Shapes this alike share a page.
const SAME_PAGE: f32 = 0.95;
/// A page must be this many times closer than the latest shape to be preferred. Less, and a chord
/// hops between halves that look alike; more, and a note's beginning is matched to its end.
const LATEST_FAVOUR: f32 = 2.0;

#[derive(Default)]
pub(super) struct Album {
    latest: Option<Cycle>,
    /// Newest first.
    pages: [Option<Cycle>; PAGES],
}

impl Album {
    pub(super) fn add(&mut self, cycle: &Cycle) {
        self.latest = Some(*cycle);
        let is_alike = |page: &Option<Cycle>| {
            page.as_ref().is_some_and(|page| page.likeness(cycle, &EVEN).at_zero() > SAME_PAGE)
        };
        match self.pages.iter().position(is_alike).unwrap_or(PAGES - 1) {
            0 => {}
            replaced => {
                self.pages[..=replaced].rotate_right(1);
                self.pages[0] = self.latest;
            }
        }
    }

    /// The shape that is most like `cycle` at some phase.
    pub(super) fn find(&self, cycle: &Cycle, weights: &Weights) -> Option<&Cycle> {
        let latest = self.latest.iter().map(|page| (page, 1.0));
        let pages = self.pages.iter().flatten().map(|page| (page, LATEST_FAVOUR));
        // The constant stands for the error of the measurement, under which all are equally close.
        let distances = latest.chain(pages).map(|(page, handicap)| {
            (handicap * (1.003 - page.likeness(cycle, weights).top()), page)
        });
        distances.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, page)| page)
    }
}
