//! What the user did in a frame, as far as it bears on who gets the keys.
#![allow(dead_code, reason = "each system reads its own part")]

#[derive(Clone, Copy, Default)]
pub(crate) struct Activity {
    /// As the frame began.
    pub(crate) was_typing: bool,
    pub(crate) is_typing: bool,
    pub(crate) is_pressing: bool,
}

impl Activity {
    /// A press counts, as it is only at the release that a click begins the typing.
    pub(super) fn needs_focus(self) -> bool {
        self.is_typing || self.is_pressing
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_focus_is_kept_from_the_press_until_the_typing_ends() {
        let idle = Activity::default();
        let frames = [
            idle,
            Activity { is_pressing: true, ..idle },
            Activity { is_typing: true, ..idle },
            Activity { was_typing: true, ..idle },
        ];
        assert_eq!(frames.map(Activity::needs_focus), [false, true, true, false]);
    }
}
