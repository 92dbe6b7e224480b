//! The editor's calls to the host, which the editor makes on the UI thread.

use crate::plugin::entry::vst3::controller::Controller;
use nice_plug::prelude::{GuiContextInner, ParamPtr, PluginApi, PluginState};
use nice_plug::wrapper::vst3::vst3::ComPtr;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;

/// The host's handler, and its id for the parameter.
fn target(
    controller: &Controller,
    param: ParamPtr,
) -> Option<(ComPtr<IComponentHandler>, ParamID)> {
    let is_param = |id| controller.params.parameter(id).is_some_and(|own| own.pointer() == param);
    let &(_, host_id) = controller.link.ids().iter().find(|&&(id, _)| is_param(id))?;
    Some((controller.link.handler()?, host_id))
}

// SAFETY, throughout: the counted reference keeps the handler alive.
impl GuiContextInner for Controller {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Vst3
    }

    unsafe fn raw_begin_set_parameter(&self, param: ParamPtr) {
        if let Some((handler, id)) = target(self, param) {
            unsafe { handler.beginEdit(id) };
        }
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, normalized: f32) {
        if let Some((handler, id)) = target(self, param) {
            self.edit(id, normalized.into());
            unsafe { handler.performEdit(id, normalized.into()) };
        }
    }

    unsafe fn raw_end_set_parameter(&self, param: ParamPtr) {
        if let Some((handler, id)) = target(self, param) {
            unsafe { handler.endEdit(id) };
        }
    }

    fn get_state(&self) -> PluginState {
        self.params.save()
    }

    fn set_state(&self, state: PluginState) {
        self.load(state);
        if let Some(handler) = self.link.handler() {
            unsafe { handler.restartComponent(RestartFlags_::kParamValuesChanged) };
        }
    }

    fn request_restart(&self) {
        self.latency.announce();
    }
}
