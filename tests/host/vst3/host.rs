//! What a VST3 can call: the component handler, the editor's frame and Linux's run loop.

use crate::host::{CHANGES, Calls};
use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, Interface};
use std::sync::Mutex;

#[derive(Default)]
pub struct Host {
    pub calls: Calls,
    gestures: Mutex<Vec<&'static str>>,
    /// On their way to the processor.
    edits: Mutex<Vec<(ParamID, ParamValue)>>,
    /// From the processor.
    outputs: Mutex<Vec<(ParamID, ParamValue)>>,
    event_handlers: Mutex<Vec<ComPtr<IEventHandler>>>,
    timers: Mutex<Vec<ComPtr<ITimerHandler>>>,
}

impl Host {
    pub fn gestures(&self) -> Vec<&'static str> {
        self.gestures.lock().unwrap().clone()
    }

    pub(super) fn queue_edit(&self, id: ParamID, value: ParamValue) {
        self.edits.lock().unwrap().push((id, value));
    }

    pub(super) fn take_edits(&self) -> Vec<(ParamID, ParamValue)> {
        std::mem::take(&mut self.edits.lock().unwrap())
    }

    pub(super) fn note_output(&self, id: ParamID, value: ParamValue) {
        self.outputs.lock().unwrap().push((id, value));
    }

    pub fn take_outputs(&self) -> Vec<(ParamID, ParamValue)> {
        std::mem::take(&mut self.outputs.lock().unwrap())
    }

    pub fn handler_count(&self) -> usize {
        self.event_handlers.lock().unwrap().len() + self.timers.lock().unwrap().len()
    }

    /// One turn, in which every descriptor counts as ready and every timer as due.
    pub fn run_loop(&self) {
        let event_handlers = self.event_handlers.lock().unwrap().clone();
        event_handlers.iter().for_each(|handler| unsafe { handler.onFDIsSet(0) });
        let timers = self.timers.lock().unwrap().clone();
        timers.iter().for_each(|timer| unsafe { timer.onTimer() });
    }

    fn gesture(&self, name: &'static str) -> tresult {
        self.calls.check_thread(name);
        self.gestures.lock().unwrap().push(name);
        kResultOk
    }

    unsafe fn register<I: Interface>(&self, all: &Mutex<Vec<ComPtr<I>>>, new: *mut I) -> tresult {
        self.calls.check_thread("IRunLoop");
        all.lock().unwrap().extend(unsafe { ComRef::from_raw(new) }.map(|it| it.to_com_ptr()));
        kResultOk
    }

    fn unregister<I: Interface>(&self, all: &Mutex<Vec<ComPtr<I>>>, old: *mut I) -> tresult {
        self.calls.check_thread("IRunLoop");
        all.lock().unwrap().retain(|handler| handler.as_ptr() != old);
        kResultOk
    }
}

pub fn size_of(rect: &ViewRect) -> [u32; 2] {
    [rect.right - rect.left, rect.bottom - rect.top].map(|pixels| pixels as u32)
}

impl Class for Host {
    type Interfaces = (IComponentHandler, IComponentHandler2, IPlugFrame, IRunLoop);
}

impl IComponentHandlerTrait for Host {
    unsafe fn beginEdit(&self, _: ParamID) -> tresult {
        self.gesture("beginEdit")
    }

    unsafe fn performEdit(&self, id: ParamID, value: ParamValue) -> tresult {
        self.queue_edit(id, value);
        self.gesture("performEdit")
    }

    unsafe fn endEdit(&self, _: ParamID) -> tresult {
        self.gesture("endEdit")
    }

    unsafe fn restartComponent(&self, flags: int32) -> tresult {
        self.calls.check_thread("restartComponent");
        if flags & RestartFlags_::kLatencyChanged != 0 {
            self.calls.request_restart();
        }
        kResultOk
    }
}

impl IComponentHandler2Trait for Host {
    unsafe fn setDirty(&self, is_dirty: TBool) -> tresult {
        self.calls.check_thread("setDirty");
        CHANGES.set(CHANGES.get() + usize::from(is_dirty));
        kResultOk
    }

    unsafe fn requestOpenEditor(&self, _: FIDString) -> tresult {
        kNotImplemented
    }

    unsafe fn startGroupEdit(&self) -> tresult {
        kNotImplemented
    }

    unsafe fn finishGroupEdit(&self) -> tresult {
        kNotImplemented
    }
}

impl IPlugFrameTrait for Host {
    unsafe fn resizeView(&self, view: *mut IPlugView, rect: *mut ViewRect) -> tresult {
        self.calls.check_thread("resizeView");
        self.calls.request_size(size_of(unsafe { &*rect }));
        unsafe { ComRef::from_raw(view).unwrap().onSize(rect) }
    }
}

impl IRunLoopTrait for Host {
    unsafe fn registerEventHandler(&self, new: *mut IEventHandler, _: FileDescriptor) -> tresult {
        unsafe { self.register(&self.event_handlers, new) }
    }

    unsafe fn unregisterEventHandler(&self, old: *mut IEventHandler) -> tresult {
        self.unregister(&self.event_handlers, old)
    }

    unsafe fn registerTimer(&self, new: *mut ITimerHandler, _: TimerInterval) -> tresult {
        unsafe { self.register(&self.timers, new) }
    }

    unsafe fn unregisterTimer(&self, old: *mut ITimerHandler) -> tresult {
        self.unregister(&self.timers, old)
    }
}
