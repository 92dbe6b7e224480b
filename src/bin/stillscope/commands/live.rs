//! `stillscope live`: the window on an audio device or JACK.

use crate::failure::Failure;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The audio system; by default JACK if it is running, else the system's own
    #[arg(long, value_name = "NAME", value_parser = ["jack", "alsa", "core-audio", "wasapi"])]
    backend: Option<String>,
    /// The input device. For JACK, the ports to connect, such as system:capture_1,system:capture_2
    #[arg(long, value_name = "NAME")]
    input: Option<String>,
    /// The output device, which plays the input. Not used with JACK
    #[arg(long, value_name = "NAME")]
    output: Option<String>,
    /// Not used with JACK
    #[arg(long, value_name = "HZ", default_value_t = 48_000, value_parser = clap::value_parser!(u32).range(8_000..=384_000))]
    sample_rate: u32,
}

#[cfg(feature = "standalone")]
pub(crate) fn run(options: &Options) -> Result<(), Failure> {
    let Options { backend, input, output, sample_rate } = options;
    stillscope::live(backend.as_deref(), input.as_deref(), output.as_deref(), *sample_rate)
        .map_err(|error| Failure::Input(error.to_string()))
}

#[cfg(not(feature = "standalone"))]
pub(crate) fn run(_: &Options) -> Result<(), Failure> {
    Err(Failure::Usage(
        "this build has no audio input; build it with `--features standalone`".to_owned(),
    ))
}
