//! A VST3 instance: the framework's wrapper, with some of the host's calls answered here instead.
//!
//! A host reaches every interface from any other, so all of them have to be served from here.
//!
//! SAFETY, throughout: a host's pointers are null or lead to what their types say, and the wrapper
//! asks no more of them than the interface does.

use super::controller::Controller;
use super::link::Vst3Link;
use crate::plugin::Stillscope;
use crate::plugin::entry::construction::wrap;
use crate::plugin::tail::Tail;
use crate::sharing::Member;
use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ChannelContext::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComRef};
use std::sync::Arc;

pub(super) struct Instance {
    #[cfg(target_os = "linux")]
    ui: super::linux::Ui,
    wrapper: Wrapper<Stillscope>,
    controller: Arc<Controller>,
    member: Arc<Member>,
    tail: Arc<Tail>,
}

impl Instance {
    pub(super) fn new() -> Self {
        let link = Arc::<Vst3Link>::default();
        let plugin = Stillscope::new(link.clone());
        let controller = Arc::new(Controller::new(link, &plugin));
        let (member, tail) = (plugin.member.clone(), plugin.tail.clone());
        #[cfg(target_os = "linux")]
        let editor = plugin.editor.clone();
        let wrapper = wrap(plugin, Wrapper::<Stillscope>::new);
        let host_ids = (0..unsafe { wrapper.getParameterCount() }).map(|index| unsafe {
            let mut info = std::mem::zeroed();
            wrapper.getParameterInfo(index, &mut info);
            info.id
        });
        controller
            .link
            .set_ids(controller.params.hosted().map(|(id, _)| id).zip(host_ids).collect());
        Self {
            #[cfg(target_os = "linux")]
            ui: super::linux::Ui::new(controller.clone(), editor),
            wrapper,
            controller,
            member,
            tail,
        }
    }
}

/// From the stream's position to its end. `None` unless all of that can be read.
unsafe fn read_rest(stream: ComRef<IBStream>) -> Option<Vec<u8>> {
    use IBStream_::IStreamSeekMode_::{kIBSeekEnd, kIBSeekSet};
    let (mut start, mut end, mut read_len, mut bytes) = (0, 0, 0, Vec::<u8>::new());
    let is_measured = unsafe {
        stream.tell(&mut start) == kResultOk
            && stream.seek(0, kIBSeekEnd as _, &mut end) == kResultOk
            && stream.seek(start, kIBSeekSet as _, std::ptr::null_mut()) == kResultOk
    };
    let len = int32::try_from(end - start).ok().filter(|_| is_measured)?;
    bytes.try_reserve_exact(len.try_into().ok()?).ok()?;
    bytes.resize(len as usize, 0);
    // Some hosts report an error for reading up to the end, so only the count is trusted.
    unsafe { stream.read(bytes.as_mut_ptr().cast(), len, &mut read_len) };
    (read_len == len).then_some(bytes)
}

impl Class for Instance {
    type Interfaces = <Wrapper<Stillscope> as Class>::Interfaces;
}

/// Methods of an interface that only call the wrapper's.
macro_rules! forward {
    ($interface:ident: $($name:ident($($argument:ident: $kind:ty),*) -> $result:ty;)*) => {$(
        unsafe fn $name(&self, $($argument: $kind),*) -> $result {
            unsafe { $interface::$name(&self.wrapper, $($argument),*) }
        }
    )*};
}

impl IEditControllerTrait for Instance {
    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        self.controller
            .link
            .set_handler(unsafe { ComRef::from_raw(handler) }.map(|it| it.to_com_ptr()));
        unsafe { self.wrapper.setComponentHandler(handler) }
    }

    /// The wrapper panics at the first index past the end.
    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        match index < unsafe { self.wrapper.getParameterCount() } {
            true => unsafe { self.wrapper.getParameterInfo(index, info) },
            false => kInvalidArgument,
        }
    }

    unsafe fn setParamNormalized(&self, id: ParamID, value: ParamValue) -> tresult {
        if !self.controller.edit(id, value) {
            return kInvalidArgument;
        }
        self.controller.announce_latency_if_on_ui_thread();
        kResultOk
    }

    #[cfg(target_os = "linux")]
    unsafe fn createView(&self, _name: FIDString) -> *mut IPlugView {
        self.ui.create_view()
    }

    #[cfg(not(target_os = "linux"))]
    forward! { IEditControllerTrait:
        createView(name: FIDString) -> *mut IPlugView;
    }

    forward! { IEditControllerTrait:
        setComponentState(state: *mut IBStream) -> tresult;
        setState(state: *mut IBStream) -> tresult;
        getState(state: *mut IBStream) -> tresult;
        getParameterCount() -> int32;
        getParamStringByValue(id: ParamID, value: ParamValue, text: *mut String128) -> tresult;
        getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
        normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue;
        plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
        getParamNormalized(id: ParamID) -> ParamValue;
    }
}

impl IAudioProcessorTrait for Instance {
    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        let Some(&data) = (unsafe { data.as_ref() }) else { return kInvalidArgument };
        let is_offline = i64::from(data.processMode) == i64::from(ProcessModes_::kOffline);
        self.controller.link.set_offline(is_offline);
        unsafe { self.controller.automate(data.inputParameterChanges) };
        #[cfg(target_os = "linux")]
        unsafe {
            self.controller.send_edits(data.outputParameterChanges);
        }
        // Scripted hosts have only one thread.
        self.controller.announce_latency_if_on_ui_thread();
        let mut data = ProcessData { inputParameterChanges: std::ptr::null_mut(), ..data };
        unsafe { self.wrapper.process(&mut data) }
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        if let Some(setup) = unsafe { setup.as_ref() } {
            self.tail.set_sample_rate(setup.sampleRate as f32);
        }
        unsafe { self.wrapper.setupProcessing(setup) }
    }

    unsafe fn setProcessing(&self, is_on: TBool) -> tresult {
        self.controller.set_processing(is_on != 0);
        unsafe { self.wrapper.setProcessing(is_on) }
    }

    unsafe fn getLatencySamples(&self) -> uint32 {
        self.controller.latency.samples()
    }

    unsafe fn getTailSamples(&self) -> uint32 {
        self.tail.samples()
    }

    forward! { IAudioProcessorTrait:
        setBusArrangements(
            ins: *mut SpeakerArrangement, in_count: int32,
            outs: *mut SpeakerArrangement, out_count: int32
        ) -> tresult;
        getBusArrangement(way: BusDirection, bus: int32, layout: *mut SpeakerArrangement) -> tresult;
        canProcessSampleSize(size: int32) -> tresult;
    }
}

impl IPluginBaseTrait for Instance {
    unsafe fn initialize(&self, context: *mut FUnknown) -> tresult {
        #[cfg(target_os = "linux")]
        self.ui.set_host_context(unsafe { ComRef::from_raw(context) });
        unsafe { self.wrapper.initialize(context) }
    }

    unsafe fn terminate(&self) -> tresult {
        #[cfg(target_os = "linux")]
        self.ui.set_host_context(None);
        unsafe { self.wrapper.terminate() }
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // Otherwise a request could be holding the wrapper, and would be the one to drop it.
        self.member.withdraw();
        // A view may outlive its instance, and must not call the host for it then.
        self.controller.link.set_handler(None);
    }
}

impl IComponentTrait for Instance {
    unsafe fn setActive(&self, is_on: TBool) -> tresult {
        let result = unsafe { self.wrapper.setActive(is_on) };
        // Some hosts ask for the latency only when told to, even after an activation.
        if is_on != 0 {
            self.controller.announce_latency_if_on_ui_thread();
        }
        result
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        let state =
            unsafe { read_rest(stream) }.and_then(|json| serde_json::from_slice(&json).ok());
        let Some(state) = state else { return kResultFalse };
        self.controller.load(state);
        self.controller.announce_latency_if_on_ui_thread();
        kResultOk
    }

    forward! { IComponentTrait:
        getControllerClassId(id: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(media: MediaType, way: BusDirection) -> int32;
        getBusInfo(media: MediaType, way: BusDirection, bus: int32, info: *mut BusInfo) -> tresult;
        getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        activateBus(media: MediaType, way: BusDirection, bus: int32, is_on: TBool) -> tresult;
        getState(state: *mut IBStream) -> tresult;
    }
}

impl IMidiMappingTrait for Instance {
    forward! { IMidiMappingTrait:
        getMidiControllerAssignment(
            bus: int32, channel: int16, controller: CtrlNumber, id: *mut ParamID
        ) -> tresult;
    }
}

impl INoteExpressionControllerTrait for Instance {
    forward! { INoteExpressionControllerTrait:
        getNoteExpressionCount(bus: int32, channel: int16) -> int32;
        getNoteExpressionInfo(
            bus: int32, channel: int16, index: int32, info: *mut NoteExpressionTypeInfo
        ) -> tresult;
        getNoteExpressionStringByValue(
            bus: int32, channel: int16, id: NoteExpressionTypeID,
            value: NoteExpressionValue, text: *mut String128
        ) -> tresult;
        getNoteExpressionValueByString(
            bus: int32, channel: int16, id: NoteExpressionTypeID,
            text: *const TChar, value: *mut NoteExpressionValue
        ) -> tresult;
    }
}

impl IProcessContextRequirementsTrait for Instance {
    forward! { IProcessContextRequirementsTrait:
        getProcessContextRequirements() -> uint32;
    }
}

impl IUnitInfoTrait for Instance {
    forward! { IUnitInfoTrait:
        getUnitCount() -> int32;
        getUnitInfo(index: int32, info: *mut UnitInfo) -> tresult;
        getProgramListCount() -> int32;
        getProgramListInfo(index: int32, info: *mut ProgramListInfo) -> tresult;
        getProgramName(list: ProgramListID, index: int32, name: *mut String128) -> tresult;
        getProgramInfo(
            list: ProgramListID, index: int32, key: Vst::CString, value: *mut String128
        ) -> tresult;
        hasProgramPitchNames(list: ProgramListID, index: int32) -> tresult;
        getProgramPitchName(
            list: ProgramListID, index: int32, pitch: int16, name: *mut String128
        ) -> tresult;
        getSelectedUnit() -> UnitID;
        selectUnit(id: UnitID) -> tresult;
        getUnitByBus(
            media: MediaType, way: BusDirection, bus: int32, channel: int32, id: *mut UnitID
        ) -> tresult;
        setUnitProgramData(list_or_unit: int32, index: int32, data: *mut IBStream) -> tresult;
    }
}

impl IInfoListenerTrait for Instance {
    forward! { IInfoListenerTrait:
        setChannelContextInfos(list: *mut IAttributeList) -> tresult;
    }
}
