//! The audio thread's side of a VST3.

use super::host::Host;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper};
use std::cell::RefCell;
use std::mem::zeroed;
use std::ptr::null_mut;

pub struct Block {
    pub channels: [Vec<f32>; 2],
    /// It follows the edits that the host has been given.
    pub automation: Vec<(ParamID, ParamValue)>,
    pub is_offline: bool,
    /// In samples, if the song is playing. It is at 48 kHz.
    pub position: Option<usize>,
}

impl Block {
    pub fn new(left: &[f32], right: &[f32]) -> Self {
        Self {
            channels: [left.to_vec(), right.to_vec()],
            automation: Vec::new(),
            is_offline: false,
            position: None,
        }
    }
}

pub struct Processor {
    processor: ComPtr<IAudioProcessor>,
    host: ComWrapper<Host>,
}

impl Processor {
    pub(super) fn new(processor: ComPtr<IAudioProcessor>, host: ComWrapper<Host>) -> Self {
        Self { processor, host }
    }

    pub fn set_processing(&self, is_on: bool) {
        assert_eq!(unsafe { self.processor.setProcessing(is_on.into()) }, kResultOk);
    }

    pub fn process(
        &self,
        Block { mut channels, automation, is_offline, position }: Block,
    ) -> Vec<Vec<f32>> {
        let [changes, sent] = [(); 2].map(|()| ComWrapper::new(Changes::default()));
        for (id, value) in self.host.take_edits().into_iter().chain(automation) {
            changes.queue(id).points.borrow_mut().push(value);
        }
        let mut pointers = channels.each_mut().map(|channel| channel.as_mut_ptr());
        let mode = if is_offline { ProcessModes_::kOffline } else { ProcessModes_::kRealtime };
        unsafe {
            let mut bus = AudioBusBuffers { numChannels: 2, ..zeroed() };
            bus.__field0.channelBuffers32 = pointers.as_mut_ptr();
            let mut context = position.map(|position| ProcessContext {
                state: ProcessContext_::StatesAndFlags_::kPlaying as _,
                sampleRate: 48_000.0,
                projectTimeSamples: position as _,
                ..zeroed()
            });
            let mut data = ProcessData {
                processMode: mode as _,
                numSamples: channels[0].len() as _,
                numInputs: 1,
                numOutputs: 1,
                inputs: &raw mut bus,
                outputs: &raw mut bus,
                inputParameterChanges: changes.as_com_ref().unwrap().as_ptr(),
                outputParameterChanges: sent.as_com_ref().unwrap().as_ptr(),
                processContext: context.as_mut().map_or(null_mut(), std::ptr::from_mut),
                ..zeroed()
            };
            assert_eq!(self.processor.process(&mut data), kResultOk);
        }
        for queue in sent.0.borrow().iter() {
            queue.points.borrow().iter().for_each(|&value| self.host.note_output(queue.id, value));
        }
        channels.into()
    }
}

#[derive(Default)]
struct Changes(RefCell<Vec<ComWrapper<Queue>>>);

impl Changes {
    fn queue(&self, id: ParamID) -> ComWrapper<Queue> {
        let mut queues = self.0.borrow_mut();
        queues.iter().find(|queue| queue.id == id).cloned().unwrap_or_else(|| {
            queues.push(ComWrapper::new(Queue { id, points: RefCell::default() }));
            queues[queues.len() - 1].clone()
        })
    }
}

impl Class for Changes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> int32 {
        self.0.borrow().len() as int32
    }

    unsafe fn getParameterData(&self, index: int32) -> *mut IParamValueQueue {
        self.0.borrow()[index as usize].as_com_ref().unwrap().as_ptr()
    }

    unsafe fn addParameterData(&self, id: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        self.queue(unsafe { *id }).as_com_ref().unwrap().as_ptr()
    }
}

/// All its points are at the block's first sample.
struct Queue {
    id: ParamID,
    points: RefCell<Vec<ParamValue>>,
}

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> ParamID {
        self.id
    }

    unsafe fn getPointCount(&self) -> int32 {
        self.points.borrow().len() as int32
    }

    unsafe fn getPoint(&self, index: int32, offset: *mut int32, value: *mut ParamValue) -> tresult {
        unsafe { (*offset, *value) = (0, self.points.borrow()[index as usize]) };
        kResultOk
    }

    unsafe fn addPoint(&self, _: int32, value: ParamValue, _: *mut int32) -> tresult {
        self.points.borrow_mut().push(value);
        kResultOk
    }
}
