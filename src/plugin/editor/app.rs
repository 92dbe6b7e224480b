//! One window's frames.

use super::keys::{Activity, KeyRelay};
use super::main_thread_queue::MainThreadQueue;
use super::shared::{Shared, lock};
use super::thread::WindowThread;
use crate::editor::system::FirstFrameNotifier;
use crate::editor::{Host, View, graphics, install_theme};
use nice_plug::context::gui::GuiContext;
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{Frame, KeyCapture, NiceEguiApp};
use std::sync::Arc;

pub(super) struct App {
    shared: Arc<Shared>,
    queue: Arc<MainThreadQueue>,
    thread: Arc<WindowThread>,
    loads: u32,
    keys: Option<KeyRelay>,
    first_frame: Option<FirstFrameNotifier>,
}

impl App {
    pub(super) fn new(
        shared: Arc<Shared>,
        queue: Arc<MainThreadQueue>,
        thread: Arc<WindowThread>,
    ) -> Self {
        Self { loads: shared.params.loads(), shared, queue, thread, keys: None, first_frame: None }
    }

    fn draw(&mut self, ui: &mut egui::Ui) -> Activity {
        let params = &self.shared.params;
        // A host may save the state from within an edit, so the view is not locked meanwhile.
        let before: View = *params.view();
        if std::mem::replace(&mut self.loads, params.loads()) != self.loads {
            ui.send_viewport_cmd(egui::ViewportCommand::InnerSize(before.size.into()));
        }
        let (mut view, mut editor) = (before, lock(&self.shared.editor));
        let was_typing = editor.is_typing();
        editor.ui(ui, &*self.queue, &mut view);
        if view != before {
            *params.view() = view;
            self.queue.mark_dirty();
        }
        let is_pressing = ui.input(|input| input.pointer.any_down());
        Activity { was_typing, is_typing: editor.is_typing(), is_pressing }
    }
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        egui: egui::Context,
        _: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        self.thread.enter();
        install_theme(&egui);
        frame.set_key_capture(KeyCapture::IgnoreAll);
        self.keys = KeyRelay::new(frame.baseview_window());
        self.first_frame = FirstFrameNotifier::new(frame.baseview_window());
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        self.first_frame = None;
        let activity = self.draw(ui);
        if !activity.is_pressing {
            self.queue.report_dirty();
        }
        if let Some(keys) = &self.keys {
            keys.process(activity);
        }
        frame.set_key_capture(match activity.is_typing {
            true => KeyCapture::CaptureAll,
            false => KeyCapture::IgnoreAll,
        });
        graphics::close_if_lost(ui, frame);
    }

    fn resized(&mut self, size: WindowSize) {
        let mut view = self.shared.params.view();
        view.size = [size.logical.width as f32, size.logical.height as f32];
        self.shared.set_scale(size.scale_factor / f64::from(view.zoom));
    }
}
