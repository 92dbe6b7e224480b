//! Hands the keyboard back to the host under Windows.
//!
//! A click gives the editor the focus, and the window library then takes its keys out of the
//! thread's queue before the host can see them. So the focus goes back as soon as the click is over,
//! and the host gets its keys as it would with no editor, shortcuts and all.

use super::activity::Activity;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use std::num::NonZeroIsize;
use windows_sys::Win32::Foundation::HWND;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::{GetFocus, SetFocus};
use windows_sys::Win32::UI::WindowsAndMessaging::GetParent;

pub(crate) struct KeyRelay {
    window: NonZeroIsize,
}

impl KeyRelay {
    pub(crate) fn new(window: &impl HasWindowHandle) -> Option<Self> {
        match window.window_handle().ok()?.as_raw() {
            RawWindowHandle::Win32(handle) => Some(Self { window: handle.hwnd }),
            _ => None,
        }
    }

    /// Call this on every frame; getting the focus causes one.
    #[allow(unsafe_code, reason = "only the system's C interface moves the focus")]
    pub(crate) fn process(&self, activity: Activity) {
        let window = self.window.get() as HWND;
        // SAFETY: these read no memory of ours, and check the handles that they are given.
        unsafe {
            let parent = GetParent(window);
            if !activity.needs_focus() && GetFocus() == window && !parent.is_null() {
                SetFocus(parent);
            }
        }
    }
}
