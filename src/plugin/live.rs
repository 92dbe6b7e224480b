//! The plugin as a program of its own, on an audio device or JACK.

use super::Stillscope;
use crate::engine::Error;
use crate::viewer::check_display;
use cpal::traits::{DeviceTrait, HostTrait};
use nice_plug::prelude::nice_export_standalone_with_args;

const NATIVE_BACKEND: &str = if cfg!(target_os = "macos") {
    "core-audio"
} else if cfg!(windows) {
    "wasapi"
} else {
    "alsa"
};

/// The system's default input, by the name that it has in the list of devices.
fn default_input() -> Option<String> {
    let host = cpal::default_host();
    let id = host.default_input_device()?.id().ok()?;
    let listed =
        host.input_devices().ok()?.find(|device| device.id().is_ok_and(|own| own == id))?;
    Some(listed.description().ok()?.name().to_owned())
}

/// Runs the plugin and its window until that is closed.
///
/// `backend` is `jack` or the system's own: `alsa`, `core-audio` or `wasapi`. Without one, JACK is
/// tried first. `input` names a device, or JACK ports with commas between them.
///
/// # Errors
/// When there is no display, or no audio input can be opened.
pub fn live(
    backend: Option<&str>,
    input: Option<&str>,
    output: Option<&str>,
    sample_rate_hz: u32,
) -> Result<(), Error> {
    let _display = check_display()?;
    // The wrapper's own choice would fall back to a silent dummy, and seem to work.
    let backends = ["jack", NATIVE_BACKEND]
        .into_iter()
        .filter(|&name| backend.is_none_or(|wanted| wanted == name));
    let mut faults = Vec::new();
    for backend in backends {
        let (input_flag, fault) = match backend {
            "jack" => ("--connect-jack-inputs", "no JACK server is running"),
            _ => ("--input-device", "the audio device cannot be opened (name one with --input)"),
        };
        // Without a named input, the wrapper opens none.
        let input = match (input, backend) {
            (None, NATIVE_BACKEND) => default_input(),
            _ => input.map(str::to_owned),
        };
        if input.is_none() && backend == NATIVE_BACKEND {
            faults.push("there is no default input device (name one with --input)");
            continue;
        }
        let rate = sample_rate_hz.to_string();
        let options = [
            ("--backend", Some(backend)),
            ("--sample-rate", Some(&*rate)),
            (input_flag, input.as_deref()),
            ("--output-device", output),
        ];
        let options =
            options.into_iter().filter_map(|(flag, value)| Some(format!("{flag}={}", value?)));
        if nice_export_standalone_with_args::<Stillscope, _>(
            ["stillscope".to_owned()].into_iter().chain(options),
        ) {
            return Ok(());
        }
        faults.push(fault);
    }
    Err(Error(match faults.is_empty() {
        true => format!("this system's audio backends are jack and {NATIVE_BACKEND}"),
        false => format!("no audio input: {}", faults.join(", and ")),
    }))
}
