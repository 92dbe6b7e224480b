//! A Windows window for the plugin's editor to open in. It moves the real pointer and presses real keys.
//!
//! SAFETY, throughout: Windows checks each handle, and each pointer outlives its call.
#![allow(unsafe_code, reason = "Windows has only a C interface")]

use std::cell::Cell;
use std::ffi::c_void;
use std::mem::zeroed;
use std::ptr::{null, null_mut};
use windows_sys::Win32::Foundation::{HWND, RECT};
use windows_sys::Win32::Graphics::Gdi::{BLACK_BRUSH, GetStockObject};
use windows_sys::Win32::UI::HiDpi::*;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::w;

pub struct Desktop {
    window: HWND,
    has_got_space: Cell<bool>,
    /// The editor that was last drawn. Wine does not show a child's OpenGL, so no pixel is read.
    drawn: Cell<HWND>,
    has_new_frame: Cell<bool>,
}

/// As a DAW is. It can be set only once, and older systems know only the second kind.
fn become_aware_of_scale() {
    for kind in
        [DPI_AWARENESS_CONTEXT_PER_MONITOR_AWARE_V2, DPI_AWARENESS_CONTEXT_PER_MONITOR_AWARE]
    {
        unsafe { SetProcessDpiAwarenessContext(kind) };
    }
}

/// Only at the system's own, which no test may change.
pub fn at_each_scale(body: impl FnOnce(f64)) {
    become_aware_of_scale();
    let scale = f64::from(unsafe { GetDpiForSystem() }) / 96.0;
    println!("scale: {scale}");
    body(scale);
}

impl Desktop {
    pub fn new() -> Self {
        become_aware_of_scale();
        unsafe {
            let name = w!("Stillscope tests");
            RegisterClassW(&WNDCLASSW {
                lpfnWndProc: Some(DefWindowProcW),
                hbrBackground: GetStockObject(BLACK_BRUSH),
                lpszClassName: name,
                ..zeroed()
            });
            let (style, none) = (WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN, null_mut());
            let window = CreateWindowExW(
                WS_EX_TOPMOST,
                name,
                name,
                style,
                0,
                0,
                1200,
                800,
                none,
                none,
                none,
                null(),
            );
            assert!(!window.is_null(), "{}", std::io::Error::last_os_error());
            SetForegroundWindow(window);
            SetCursorPos(1190, 790);
            let desktop = Self {
                window,
                has_got_space: Cell::default(),
                drawn: Cell::default(),
                has_new_frame: Cell::default(),
            };
            desktop.idle();
            desktop
        }
    }

    pub fn handle(&self) -> *mut c_void {
        self.window
    }

    /// Like a DAW, it looks for its shortcuts in the thread's queue. It stops after one frame.
    pub fn idle(&self) {
        loop {
            unsafe {
                let mut message = zeroed();
                if PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) == 0 {
                    return;
                }
                if message.message == WM_KEYDOWN && message.wParam == usize::from(VK_SPACE) {
                    self.has_got_space.set(true);
                }
                TranslateMessage(&message);
                DispatchMessageW(&message);
                if message.message == WM_PAINT && message.hwnd == self.editor() {
                    self.drawn.set(message.hwnd);
                    return self.has_new_frame.set(true);
                }
            }
        }
    }

    fn editor(&self) -> HWND {
        unsafe { GetWindow(self.window, GW_CHILD) }
    }

    pub fn editor_size(&self) -> [u32; 2] {
        let mut rect = RECT::default();
        unsafe { GetClientRect(self.editor(), &mut rect) };
        [rect.right, rect.bottom].map(|pixels| pixels as u32)
    }

    /// Moves the pointer in the editor, and may then press or release its button.
    pub fn point(&self, [x, y]: [i16; 2], is_down: Option<bool>) {
        let button = match is_down {
            Some(true) => MOUSEEVENTF_LEFTDOWN,
            Some(false) => MOUSEEVENTF_LEFTUP,
            None => 0,
        };
        unsafe {
            SetCursorPos(x.into(), y.into());
            mouse_event(MOUSEEVENTF_MOVE, 0, 0, 0, 0);
            mouse_event(button, 0, 0, 0, 0);
        }
    }

    /// For whichever window has the focus.
    pub fn press_space(&self) {
        const SCAN_CODE: u8 = 0x39;
        for flags in [0, KEYEVENTF_KEYUP] {
            unsafe { keybd_event(VK_SPACE as u8, SCAN_CODE, flags, 0) };
        }
    }

    /// Whether one has reached the host since the last call.
    pub fn has_got_space(&self) -> bool {
        self.has_got_space.take()
    }

    pub fn is_drawn(&self) -> bool {
        !self.editor().is_null() && self.drawn.get() == self.editor()
    }

    /// Since the last call.
    pub fn has_new_frame(&self) -> bool {
        self.has_new_frame.take()
    }
}

impl Drop for Desktop {
    fn drop(&mut self) {
        unsafe {
            // A test may end in the middle of a drag.
            mouse_event(MOUSEEVENTF_LEFTUP, 0, 0, 0, 0);
            DestroyWindow(self.window);
        }
    }
}
