//! The editor in a host's X11 window. A host calls a view on its UI thread only.
//!
//! It may call back from within any call to it, so no `RefCell` is borrowed across one.

use super::siblings;
use super::timer::Timer;
use crate::plugin::editor::{Handle, HostedEditor};
use crate::plugin::entry::vst3::controller::Controller;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{NativeSize, Size};
use nice_plug::editor::{
    EditorHandle, HostCallbacks, HostMainThreadCaller, HostMethods, SpawnedEditor,
};
use nice_plug::prelude::{Editor, ParentWindowHandle};
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper};
use std::cell::{Cell, RefCell};
use std::error::Error;
use std::ffi::{CStr, c_void};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// About one frame. Longer delays the editor's edits; shorter wakes the host for nothing.
const POLL_MS: u64 = 16;

pub(super) struct View {
    editor: HostedEditor,
    controller: Arc<Controller>,
    is_editor_open: Arc<AtomicBool>,
    frame: Rc<Frame>,
    window: RefCell<Option<Rc<SpawnedEditor<Handle>>>>,
    timer: Cell<Option<Timer>>,
}

/// The host's frame around a view.
#[derive(Default)]
struct Frame {
    host: RefCell<Option<ComPtr<IPlugFrame>>>,
    /// Not counted, or the view would never be freed. Valid while `host` is set.
    view: Cell<*mut IPlugView>,
}

struct Resizer(Rc<Frame>);

impl HostCallbacks for Resizer {
    /// If the host refuses, the window keeps its new size, or a zoom would be undone.
    fn request_resize(&mut self, size: Size, scale: f64) -> Result<(), Box<dyn Error>> {
        let host = self.0.host.borrow().clone();
        let mut rect = rect(NativeSize::from_size(size, scale));
        // SAFETY: see `Frame::view`.
        host.inspect(|host| _ = unsafe { host.resizeView(self.0.view.get(), &mut rect) });
        Ok(())
    }

    /// VST3 has no call for this.
    fn destroyed(&mut self) {}
}

/// The timer calls the editor whether or not it has asked.
struct Polled;

impl HostMainThreadCaller for Polled {
    fn call_main_thread(&mut self) {}
}

fn rect(size: NativeSize<u32>) -> ViewRect {
    ViewRect { left: 0, top: 0, right: size.width as i32, bottom: size.height as i32 }
}

/// `None` if it is empty.
fn size(rect: &ViewRect) -> Option<NativeSize<u32>> {
    let length = |from: i32, to: i32| (to > from).then(|| to.abs_diff(from));
    Some(NativeSize {
        width: length(rect.left, rect.right)?,
        height: length(rect.top, rect.bottom)?,
    })
}

fn result(is_done: bool) -> tresult {
    if is_done { kResultOk } else { kResultFalse }
}

impl View {
    /// With one reference, which is the host's.
    pub(super) fn create(
        editor: HostedEditor,
        controller: Arc<Controller>,
        is_editor_open: Arc<AtomicBool>,
    ) -> *mut IPlugView {
        let (frame, window, timer) = Default::default();
        let view =
            ComWrapper::new(Self { editor, controller, is_editor_open, frame, window, timer });
        view.frame.view.set(view.to_com_ptr().map_or(std::ptr::null_mut(), ComPtr::into_raw));
        view.frame.view.get()
    }

    fn window(&self) -> Option<Rc<SpawnedEditor<Handle>>> {
        self.window.borrow().clone()
    }

    fn open(&self, parent: ParentWindowHandle) -> Result<(), Box<dyn Error>> {
        let context = GuiContext::new(self.controller.clone());
        let callbacks = Box::new(Resizer(self.frame.clone()));
        let host = HostMethods { callbacks, main_thread_caller: Box::new(Polled) };
        let spawned = self.editor.spawn(Some(parent), false, None, context, Some(host))?;
        spawned.handle.show(&spawned.window)?;
        self.window.replace(Some(Rc::new(spawned)));
        self.is_editor_open.store(true, Relaxed);
        self.timer.set(self.start_timer());
        Ok(())
    }

    /// Says whether the editor was open.
    fn close(&self) -> bool {
        self.timer.set(None);
        let was_open = self.window.take().is_some();
        self.is_editor_open.fetch_and(!was_open, Relaxed);
        was_open
    }

    /// `None` without a window, or a frame that offers the run loop.
    fn start_timer(&self) -> Option<Timer> {
        let run_loop = self.frame.host.borrow().as_ref()?.cast()?;
        let window = Rc::downgrade(&self.window()?);
        // A host's dialog may run the loop from within a tick.
        let is_ticking = Rc::new(Cell::new(false));
        Timer::start(run_loop, POLL_MS, move || {
            if !is_ticking.replace(true) {
                window.upgrade().inspect(|it| it.handle.host_main_thread_callback(&it.window));
                siblings::report_all();
                is_ticking.set(false);
            }
        })
    }
}

impl Drop for View {
    fn drop(&mut self) {
        self.frame.host.take();
        self.close();
    }
}

impl Class for View {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

// SAFETY, throughout: a host's pointers are null or lead to what their types say.
impl IPlugViewTrait for View {
    unsafe fn isPlatformTypeSupported(&self, kind: FIDString) -> tresult {
        let x11 = unsafe { CStr::from_ptr(kPlatformTypeX11EmbedWindowID) };
        result(!kind.is_null() && unsafe { CStr::from_ptr(kind) } == x11)
    }

    unsafe fn attached(&self, parent: *mut c_void, kind: FIDString) -> tresult {
        if parent.is_null() || unsafe { self.isPlatformTypeSupported(kind) } != kResultOk {
            return kInvalidArgument;
        }
        if self.is_editor_open.load(Relaxed) {
            return kResultFalse;
        }
        let opened = self.open(ParentWindowHandle::XlibWindow(parent as _));
        result(opened.inspect_err(|cause| nice_plug::nice_error!("No editor: {cause}")).is_ok())
    }

    unsafe fn removed(&self) -> tresult {
        let was_open = self.close();
        // Closing sends the last edits, and no tick follows them.
        siblings::report_all();
        result(was_open)
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        self.timer.set(None);
        self.frame.host.replace(unsafe { ComRef::from_raw(frame) }.map(|it| it.to_com_ptr()));
        self.timer.set(self.start_timer());
        kResultOk
    }

    unsafe fn getSize(&self, place: *mut ViewRect) -> tresult {
        let Some(place) = (unsafe { place.as_mut() }) else { return kInvalidArgument };
        *place = rect(self.editor.size());
        kResultOk
    }

    unsafe fn onSize(&self, rect: *mut ViewRect) -> tresult {
        let request = unsafe { rect.as_ref() }.and_then(size).zip(self.window());
        result(request.is_some_and(|(size, it)| it.handle.set_size(size, &it.window).is_ok()))
    }

    unsafe fn canResize(&self) -> tresult {
        result(self.editor.resize_hint().can_resize)
    }

    unsafe fn checkSizeConstraint(&self, rect: *mut ViewRect) -> tresult {
        let adjust = |rect: &mut ViewRect| {
            let spawned = self.window()?;
            let size = spawned.handle.adjust_size(size(rect)?, &spawned.window)?;
            rect.right = rect.left.saturating_add_unsigned(size.width);
            rect.bottom = rect.top.saturating_add_unsigned(size.height);
            Some(())
        };
        result(unsafe { rect.as_mut() }.and_then(adjust).is_some())
    }

    // The window gets its input from the X server.
    unsafe fn onWheel(&self, _: f32) -> tresult {
        kNotImplemented
    }

    unsafe fn onKeyDown(&self, _: char16, _: int16, _: int16) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyUp(&self, _: char16, _: int16, _: int16) -> tresult {
        kResultFalse
    }

    unsafe fn onFocus(&self, _: TBool) -> tresult {
        kNotImplemented
    }
}

impl IPlugViewContentScaleSupportTrait for View {
    unsafe fn setContentScaleFactor(&self, scale: f32) -> tresult {
        let spawned = self.window().filter(|_| scale.is_finite() && scale > 0.0);
        result(spawned.is_some_and(|it| {
            it.handle.set_fallback_scale_factor(scale.into(), &it.window).is_ok()
        }))
    }
}
