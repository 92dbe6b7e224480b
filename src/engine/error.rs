//! The library's one error.

use crate::dsp::units::SAMPLE_RATES_HZ;

/// Why a request was refused. It displays as one line for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(pub(crate) String);

impl std::fmt::Display for Error {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

pub(super) fn check_rate(sample_rate_hz: f32) -> Result<(), Error> {
    if !SAMPLE_RATES_HZ.contains(&sample_rate_hz) {
        let (low, high) = SAMPLE_RATES_HZ.into_inner();
        return Err(Error(format!(
            "the sample rate is {sample_rate_hz} Hz; Stillscope works from {low} to {high} Hz"
        )));
    }
    Ok(())
}
