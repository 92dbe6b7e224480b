//! Queues the editor's calls to the host until the host's main thread can make them.
//!
//! On X11 the window has a thread of its own, and neither VST3's parameter gestures nor the
//! project's dirty flag may be set from there.

use super::callbacks::MainThreadCaller;
use super::shared::{Shared, lock};
use crate::editor::{Host, Names};
use crate::engine::{Id, Settings};
use crate::plugin::params::Slot;
use crate::sharing::{Label, Member};
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::PluginApi;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread::{self, ThreadId};

#[derive(Clone, Copy)]
enum Message {
    Begin(Id),
    Set(Id, f32),
    End(Id),
    MarkDirty,
}

pub(super) struct MainThreadQueue {
    shared: Arc<Shared>,
    context: GuiContext,
    main_thread: ThreadId,
    /// `None` outside a host.
    caller: Option<MainThreadCaller>,
    pending: Mutex<Vec<Message>>,
    /// Something that is saved, and is no parameter, has changed since the host was last told.
    is_dirty: AtomicBool,
}

impl MainThreadQueue {
    /// On the host's main thread.
    pub(super) fn new(
        shared: Arc<Shared>,
        context: GuiContext,
        caller: Option<MainThreadCaller>,
    ) -> Self {
        Self {
            shared,
            context,
            main_thread: thread::current().id(),
            caller,
            pending: Mutex::default(),
            is_dirty: AtomicBool::new(false),
        }
    }

    /// Call this between gestures only: a host may make a step of undo for each.
    pub(super) fn report_dirty(&self) {
        if self.is_dirty.swap(false, Relaxed) {
            self.send(Message::MarkDirty);
        }
    }

    /// On the host's main thread.
    pub(super) fn flush(&self) {
        let pending = std::mem::take(&mut *lock(&self.pending));
        pending.into_iter().for_each(|message| self.deliver(message));
    }

    fn send(&self, message: Message) {
        // The CLAP wrapper queues gestures itself.
        let is_allowed_here = thread::current().id() == self.main_thread
            || (self.context.plugin_api() == PluginApi::Clap
                && !matches!(message, Message::MarkDirty));
        match self.caller.as_ref().filter(|_| !is_allowed_here) {
            Some(caller) => {
                lock(&self.pending).push(message);
                caller.call();
            }
            None => self.deliver(message),
        }
    }

    fn deliver(&self, message: Message) {
        let (Message::Begin(id) | Message::Set(id, _) | Message::End(id)) = message else {
            return self.shared.link.mark_dirty();
        };
        let Slot::Hosted(parameter) = self.shared.params.slot(id) else { return };
        let setter = self.context.param_setter();
        match message {
            Message::Begin(_) => parameter.begin(&setter),
            Message::Set(_, value) => parameter.set(&setter, value),
            _ => parameter.end(&setter),
        }
    }
}

impl Host for MainThreadQueue {
    fn settings(&self) -> Settings {
        self.shared.params.settings()
    }

    fn begin_edit(&self, id: Id) {
        self.send(Message::Begin(id));
    }

    fn edit(&self, id: Id, value: f32) {
        match self.shared.params.slot(id) {
            Slot::Hosted(_) => self.send(Message::Set(id, value)),
            Slot::Local(slot) if slot.swap(value, Relaxed) != value => self.mark_dirty(),
            Slot::Local(_) => {}
        }
    }

    fn end_edit(&self, id: Id) {
        self.send(Message::End(id));
    }

    fn mark_dirty(&self) {
        self.is_dirty.store(true, Relaxed);
    }

    fn track(&self) -> Label {
        self.shared.params.track().clone()
    }

    fn names(&self) -> Names {
        self.shared.params.names().clone()
    }

    fn set_names(&self, names: Names) {
        if std::mem::replace(&mut *self.shared.params.names(), names.clone()) != names {
            self.mark_dirty();
        }
    }

    fn member(&self) -> Arc<Member> {
        self.shared.member.clone()
    }
}
