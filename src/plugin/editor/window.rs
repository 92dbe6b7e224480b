//! An open window, as the host's main thread holds it: its place in the host's frame, and its end.

use super::callbacks::{Callbacks, Caller};
use super::courier::Courier;
use super::shared::{Shared, lock};
use super::thread::WindowThread;
use crate::editor::{graphics, system};
use nice_plug::editor::HostCallbacks;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::prelude::ParentWindowHandle;
use nice_plug_egui::baseview::{Error, Window};
use std::cell::Cell;
use std::sync::{Arc, TryLockError};

pub(crate) struct HostedWindow {
    /// `None` only while it closes.
    window: Option<Window>,
    thread: Arc<WindowThread>,
    shared: Arc<Shared>,
    courier: Arc<Courier>,
    host: Option<(Callbacks, Caller)>,
    has_parent: Cell<bool>,
}

impl HostedWindow {
    pub(super) fn new(
        window: Window,
        thread: Arc<WindowThread>,
        shared: Arc<Shared>,
        courier: Arc<Courier>,
        host: Option<(Callbacks, Caller)>,
    ) -> Self {
        let window =
            Self { window: Some(window), thread, shared, courier, host, has_parent: false.into() };
        window.known_scale().inspect(|&scale| window.shared.set_scale(scale));
        window
    }

    pub(super) fn inner(&self) -> &Window {
        self.window.as_ref().expect("only closing takes the window")
    }

    /// Where the system has to be asked, a window knows nothing until it has a parent.
    fn known_scale(&self) -> Option<f64> {
        (self.has_parent.get() || system::scale(None).is_none())
            .then(|| self.inner().size().scale_factor)
    }

    pub(super) fn suggest_scale(&self, scale: f64) -> Result<(), Error> {
        self.inner().suggest_fallback_scale_factor(scale)?;
        self.shared.set_scale(self.known_scale().unwrap_or(scale));
        Ok(())
    }

    /// Once it is in `parent`: gives it the saved size at that display's scale, and the frame too.
    pub(super) fn settle_in(&self, parent: &ParentWindowHandle) {
        let (window, wanted) = (self.inner(), self.shared.size());
        self.has_parent.set(true);
        // A window that will not be resized is still better than none.
        if let Some(scale) = system::scale(Some(parent)) {
            window.suggest_fallback_scale_factor(scale).ok();
        }
        let size = window.size();
        if size.physical != wanted.to_physical(size.scale_factor) {
            window.resize(wanted).ok();
        }
        self.shared.set_scale(size.scale_factor);
        let NativeSize { width, height } = self.shared.native_size();
        let is_misfit = lock(&self.shared.opening).place([width, height]);
        if let Some((_, caller)) = self.host.as_ref().filter(|_| is_misfit) {
            caller.call_later();
        }
    }

    pub(super) fn resize(&self, size: NativeSize<u32>) -> Result<(), Error> {
        if !lock(&self.shared.opening).accept([size.width, size.height]) {
            return Ok(());
        }
        self.inner().resize(size)?;
        // The host may ask for the size before the window has reported it.
        let size: LogicalSize<f32> = size.cast().to_logical(self.shared.scale());
        let mut view = self.shared.params.view();
        view.size = [size.width / view.zoom, size.height / view.zoom];
        Ok(())
    }

    /// Does what was waiting for the host's main thread.
    pub(super) fn catch_up(&self) {
        self.inner().host_main_thread_callback();
        self.courier.deliver_waiting();
        let is_misfit = lock(&self.shared.opening).finish();
        if let Some((callbacks, _)) = self.host.as_ref().filter(|_| is_misfit) {
            callbacks.clone().request_resize(self.shared.size().into(), self.shared.scale()).ok();
        }
    }

    pub(super) fn run_until_closed(mut self) -> Result<(), Error> {
        self.window.take().map_or(Ok(()), Window::run_until_closed)
    }

    /// Ends any gesture, and tells the host of what it has not yet heard.
    fn finish_edits(&self) {
        self.courier.drop_waiting_values();
        self.courier.deliver_waiting();
        match self.shared.editor.try_lock() {
            Ok(mut editor) => editor.close(&*self.courier),
            Err(TryLockError::Poisoned(editor)) => editor.into_inner().close(&*self.courier),
            // The host is closing the window from within one of its frames.
            Err(TryLockError::WouldBlock) => {}
        }
        self.courier.report_changes();
    }
}

impl Drop for HostedWindow {
    fn drop(&mut self) {
        self.shared.controls.watch(false);
        graphics::contained(|| drop(self.window.take()));
        self.thread.wait();
        // The wrapper panics at a gesture if the host has let go of the plugin before its window.
        graphics::contained(|| self.finish_edits());
    }
}
