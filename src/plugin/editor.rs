//! Puts the editor in a host's window.
//!
//! This wraps the framework's egui editor to add what that lacks: a size and zoom that come from
//! the saved state, and word of when the window is shown, hidden and closed.

use super::params::{Parameters, Slot};
use crate::editor::{self, Host, MIN_SIZE, Names, View};
use crate::engine::{Controls, FeedReader, Id, Settings};
use crate::tracks::{Label, Member};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{EditorHandle, HostMethods, SpawnedEditor};
use nice_plug::prelude::{Editor, ParentWindowHandle, ResizeHint, TrackInfo};
use nice_plug_egui::baseview::{Error, HandlerError, Window, WindowSize};
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, KeyCapture, NiceEguiApp,
    RepaintNotifier, create_egui_editor,
};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What outlives each window.
struct Shared {
    params: Arc<Parameters>,
    controls: Arc<Controls>,
    repaint: RepaintNotifier,
    editor: Mutex<editor::Editor>,
    member: Arc<Member>,
    /// The system's scale factor, without the zoom.
    scale: Mutex<f64>,
}

pub(crate) struct HostedEditor(Arc<Shared>);

impl HostedEditor {
    pub(super) fn new(
        params: Arc<Parameters>,
        reader: FeedReader,
        member: Arc<Member>,
        repaint: RepaintNotifier,
    ) -> Self {
        Self(Arc::new(Shared {
            params,
            controls: reader.controls.clone(),
            repaint,
            editor: Mutex::new(editor::Editor::new(reader)),
            member,
            scale: Mutex::new(1.0),
        }))
    }
}

impl Editor for HostedEditor {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Handle>, Box<dyn std::error::Error>> {
        let shared = self.0.clone();
        let view = *shared.params.view();
        let state =
            EguiEditorState::from_size(LogicalSize::new(view.size[0], view.size[1]), view.zoom);
        let settings =
            EguiNiceSettings::new().with_tile("Stillscope").with_resize_hint(self.resize_hint());
        let app = App {
            shared: shared.clone(),
            context: context.clone(),
            loads: shared.params.loads(),
            #[cfg(target_os = "linux")]
            keys: None,
        };
        let inner =
            create_egui_editor(state, shared.repaint.clone(), settings, app).ok_or("no editor")?;
        let SpawnedEditor { handle, window } =
            inner.spawn(parent, wait_for_parent, fallback_scale, context, host)?;
        *lock(&shared.scale) = window.size().scale_factor;
        shared.controls.watch(true);
        Ok(SpawnedEditor { handle: Handle { inner: handle, shared }, window })
    }

    fn size(&self) -> NativeSize<u32> {
        let view = *self.0.params.view();
        let [width, height] = view.size.map(|points| points * view.zoom);
        NativeSize::from_size(LogicalSize::new(width, height).into(), *lock(&self.0.scale))
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable().with_min_logical_size(LogicalSize::new(MIN_SIZE[0], MIN_SIZE[1]))
    }

    fn track_info_updated(&self, info: TrackInfo) {
        let colour = info.color().map(|colour| colour.rgba()).filter(|&(.., alpha)| alpha > 0);
        *self.0.params.track() =
            Label { name: info.name().to_owned(), colour: colour.map(|(r, g, b, _)| [r, g, b]) };
        self.0.repaint.request_repaint();
    }
}

pub(crate) struct Handle {
    inner: EguiEditorHandle,
    shared: Arc<Shared>,
}

impl EditorHandle for Handle {
    type Window = Window;
    type Error = Error;

    fn run_until_closed(window: Window) -> Result<(), Error> {
        EguiEditorHandle::run_until_closed(window)
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &Window) -> Result<(), Error> {
        self.inner.set_parent(parent, window)
    }

    fn show(&self, window: &Window) -> Result<(), Error> {
        self.shared.controls.watch(true);
        self.inner.show(window)
    }

    fn hide(&self, window: &Window) -> Result<(), Error> {
        self.shared.controls.watch(false);
        self.inner.hide(window)
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Window) -> Result<(), Error> {
        self.inner.set_size(size, window)?;
        // The host may ask for the size before the window has reported it.
        let size: LogicalSize<f32> = size.cast().to_logical(*lock(&self.shared.scale));
        let mut view = self.shared.params.view();
        view.size = [size.width / view.zoom, size.height / view.zoom];
        Ok(())
    }

    fn host_main_thread_callback(&self, window: &Window) {
        self.inner.host_main_thread_callback(window);
    }

    fn adjust_size(&self, size: NativeSize<u32>, window: &Window) -> Option<NativeSize<u32>> {
        self.inner.adjust_size(size, window)
    }

    fn set_fallback_scale_factor(&self, scale: f64, window: &Window) -> Result<(), Error> {
        self.inner.set_fallback_scale_factor(scale, window)?;
        *lock(&self.shared.scale) = window.size().scale_factor;
        Ok(())
    }

    fn state_changed(&self) {
        self.inner.state_changed();
    }

    fn param_value_changed(&self, id: &str, value: f32) {
        self.inner.param_value_changed(id, value);
    }

    fn param_modulation_changed(&self, id: &str, offset: f32) {
        self.inner.param_modulation_changed(id, offset);
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        self.shared.controls.watch(false);
    }
}

/// One window's life.
struct App {
    shared: Arc<Shared>,
    context: GuiContext,
    loads: u32,
    #[cfg(target_os = "linux")]
    keys: Option<super::keys::KeyRelay>,
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        egui: egui::Context,
        _: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        editor::install_theme(&egui);
        frame.set_key_capture(KeyCapture::IgnoreAll);
        #[cfg(target_os = "linux")]
        {
            self.keys = super::keys::KeyRelay::new(frame.baseview_window());
        }
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        let shared = self.shared.clone();
        // A host may save the state from within an edit, so the view is not locked meanwhile.
        let before: View = *shared.params.view();
        if std::mem::replace(&mut self.loads, shared.params.loads()) != self.loads {
            ui.send_viewport_cmd(egui::ViewportCommand::InnerSize(before.size.into()));
        }
        let mut view = before;
        let mut editor = lock(&shared.editor);
        #[cfg(target_os = "linux")]
        if let Some(keys) = &self.keys {
            keys.process(editor.is_typing());
        }
        editor.ui(ui, self, &mut view);
        if view != before {
            *shared.params.view() = view;
        }
        frame.set_key_capture(if editor.is_typing() {
            KeyCapture::CaptureAll
        } else {
            KeyCapture::IgnoreAll
        });
    }

    fn resized(&mut self, size: WindowSize) {
        let mut view = self.shared.params.view();
        view.size = [size.logical.width as f32, size.logical.height as f32];
        *lock(&self.shared.scale) = size.scale_factor / f64::from(view.zoom);
    }
}

impl Drop for App {
    fn drop(&mut self) {
        lock(&self.shared.editor).close(self);
    }
}

impl Host for App {
    fn settings(&self) -> Settings {
        self.shared.params.settings()
    }

    fn begin_edit(&self, id: Id) {
        if let Slot::Hosted(parameter) = self.shared.params.slot(id) {
            parameter.begin(&self.context.param_setter());
        }
    }

    fn edit(&self, id: Id, value: f32) {
        match self.shared.params.slot(id) {
            Slot::Hosted(parameter) => parameter.set(&self.context.param_setter(), value),
            Slot::Local(slot) => slot.store(value, Relaxed),
        }
    }

    fn end_edit(&self, id: Id) {
        if let Slot::Hosted(parameter) = self.shared.params.slot(id) {
            parameter.end(&self.context.param_setter());
        }
    }

    fn track(&self) -> Label {
        self.shared.params.track().clone()
    }

    fn names(&self) -> Names {
        self.shared.params.names().clone()
    }

    fn set_names(&self, names: Names) {
        *self.shared.params.names() = names;
    }

    fn member(&self) -> Arc<Member> {
        self.shared.member.clone()
    }
}
