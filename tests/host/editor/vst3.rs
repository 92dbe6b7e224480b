//! Just enough of a VST3 host to open the editor and play.
//!
//! SAFETY, throughout: the library is this package's own, and each pointer outlives its call.
#![allow(unsafe_code, reason = "VST3 is an interface of raw pointers")]

use super::desktop::Desktop;
use super::format::{Format, RATE};
use crate::host::{CHANGES, MAX_BLOCK, WANTED_SIZE, entry, library_path};
use libloading::Library;
use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper, Interface};
use std::mem::zeroed;
use std::ptr::null_mut;
use std::sync::Mutex;
use std::thread::{self, ThreadId};

#[derive(Default)]
struct Host {
    gestures: Mutex<Vec<(&'static str, ThreadId)>>,
    /// On Linux, what the plugin wants run on the main thread.
    events: Mutex<Option<ComPtr<IEventHandler>>>,
}

impl Host {
    fn note(&self, gesture: &'static str) -> tresult {
        self.gestures.lock().unwrap().push((gesture, thread::current().id()));
        kResultOk
    }
}

impl Class for Host {
    type Interfaces = (IComponentHandler, IComponentHandler2, IPlugFrame, IRunLoop);
}

impl IComponentHandlerTrait for Host {
    unsafe fn beginEdit(&self, _: ParamID) -> tresult {
        self.note("begin")
    }

    unsafe fn performEdit(&self, _: ParamID, _: ParamValue) -> tresult {
        self.note("set")
    }

    unsafe fn endEdit(&self, _: ParamID) -> tresult {
        self.note("end")
    }

    unsafe fn restartComponent(&self, _: int32) -> tresult {
        kResultOk
    }
}

impl IComponentHandler2Trait for Host {
    unsafe fn setDirty(&self, is_dirty: TBool) -> tresult {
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
        WANTED_SIZE.set(Some(size_of(unsafe { &*rect })));
        unsafe { ComRef::from_raw(view).unwrap().onSize(rect) }
    }
}

impl IRunLoopTrait for Host {
    unsafe fn registerEventHandler(
        &self,
        events: *mut IEventHandler,
        _: FileDescriptor,
    ) -> tresult {
        *self.events.lock().unwrap() =
            unsafe { ComRef::from_raw(events) }.map(|it| it.to_com_ptr());
        kResultOk
    }

    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        kResultOk
    }

    unsafe fn registerTimer(&self, _: *mut ITimerHandler, _: TimerInterval) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
        kNotImplemented
    }
}

fn size_of(rect: &ViewRect) -> [u32; 2] {
    [rect.right - rect.left, rect.bottom - rect.top].map(|pixels| pixels as u32)
}

pub struct Vst3 {
    view: Option<ComPtr<IPlugView>>,
    component: ComPtr<IComponent>,
    host: ComWrapper<Host>,
    frame: [u32; 2],
    /// Marks the blocks as a bounce's, with no restart.
    pub is_offline: bool,
}

impl Vst3 {
    /// Each with the thread that it came on.
    pub fn gestures(&self) -> Vec<(&'static str, ThreadId)> {
        self.host.gestures.lock().unwrap().clone()
    }

    fn interface<I: Interface>(&self) -> ComPtr<I> {
        self.component.cast().unwrap()
    }
}

fn create() -> ComPtr<IComponent> {
    // That keeps the library loaded, and says where it shares.
    entry();
    unsafe {
        let library = Library::new(library_path()).unwrap();
        let factory =
            library.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory");
        let factory = ComPtr::from_raw(factory.unwrap()()).unwrap();
        let (mut class, mut object): (PClassInfo, _) = (zeroed(), null_mut());
        assert_eq!(factory.getClassInfo(0, &mut class), kResultOk);
        factory.createInstance(class.cid.as_ptr(), IComponent_iid.as_ptr(), &mut object);
        ComPtr::from_raw(object.cast()).unwrap()
    }
}

impl Format for Vst3 {
    fn start() -> Self {
        let host = ComWrapper::new(Host::default());
        let this = Self { view: None, component: create(), host, frame: [0; 2], is_offline: false };
        let (processor, handler) =
            (this.interface::<IAudioProcessor>(), this.host.as_com_ref().unwrap());
        unsafe {
            let mut setup =
                ProcessSetup { maxSamplesPerBlock: MAX_BLOCK as _, sampleRate: RATE, ..zeroed() };
            let results = [
                this.component.initialize(null_mut()),
                this.interface::<IEditController>().setComponentHandler(handler.as_ptr()),
                processor.setupProcessing(&mut setup),
                this.component.setActive(1),
                processor.setProcessing(1),
            ];
            assert_eq!(results, [kResultOk; 5]);
        }
        this
    }

    fn open(&mut self, desktop: &Desktop) -> bool {
        let kind = if cfg!(windows) { kPlatformTypeHWND } else { kPlatformTypeX11EmbedWindowID };
        unsafe {
            let view = self.interface::<IEditController>().createView(ViewType::kEditor);
            let (view, mut rect) = (self.view.insert(ComPtr::from_raw(view).unwrap()), zeroed());
            view.setFrame(self.host.as_com_ref().unwrap().as_ptr());
            view.getSize(&mut rect);
            self.frame = size_of(&rect);
            // Some hosts then press the size that they were first told on the window.
            view.attached(desktop.handle(), kind) == kResultOk
                && view.onSize(&mut rect) == kResultOk
        }
    }

    fn close(&mut self) {
        let view = self.view.take().unwrap();
        unsafe {
            view.removed();
            view.setFrame(null_mut());
        }
    }

    fn idle(&mut self, desktop: &Desktop) {
        desktop.idle();
        let events = self.host.events.lock().unwrap().clone();
        events.inspect(|events| unsafe { events.onFDIsSet(0) });
        self.frame = WANTED_SIZE.take().unwrap_or(self.frame);
    }

    fn frame(&self) -> [u32; 2] {
        self.frame
    }

    fn block(&mut self, left: &[f32], right: &[f32]) -> Vec<Vec<f32>> {
        let mut channels = [left.to_vec(), right.to_vec()];
        let mut pointers = channels.each_mut().map(|channel| channel.as_mut_ptr());
        let mode = if self.is_offline { ProcessModes_::kOffline } else { ProcessModes_::kRealtime };
        unsafe {
            let mut bus = AudioBusBuffers { numChannels: 2, ..zeroed() };
            bus.__field0.channelBuffers32 = pointers.as_mut_ptr();
            let mut data = ProcessData {
                processMode: mode as _,
                numSamples: left.len() as _,
                numInputs: 1,
                numOutputs: 1,
                inputs: &raw mut bus,
                outputs: &raw mut bus,
                ..zeroed()
            };
            assert_eq!(self.interface::<IAudioProcessor>().process(&mut data), kResultOk);
        }
        channels.into()
    }
}
