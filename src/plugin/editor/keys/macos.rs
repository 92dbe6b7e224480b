//! On macOS the window library itself passes on the keys that the editor declines.

use super::activity::Activity;
use raw_window_handle::HasWindowHandle;

/// There never is one.
pub(crate) enum KeyRelay {}

impl KeyRelay {
    pub(crate) fn new(_: &impl HasWindowHandle) -> Option<Self> {
        None
    }

    pub(crate) fn process(&self, _: Activity) {
        match *self {}
    }
}
