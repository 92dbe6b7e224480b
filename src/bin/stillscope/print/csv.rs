//! The readings as CSV. Its columns are promised to scripts.
//!
//! The digits are written here, because `write!` would cost as much as the pitch in each row.

use stillscope::Readings;

pub(crate) const HEADER: &str = "time,freq_hz,has_freq,clarity,note,cents,period_samples,trigger_sample,correlation,mono_gain_db,signal,verdict";

#[derive(Default)]
pub(crate) struct Row {
    text: Vec<u8>,
}

impl Row {
    /// The line, with its end.
    pub(crate) fn of(&mut self, time_s: f64, readings: &Readings) -> &[u8] {
        let wide = |value: Option<f32>| value.map(f64::from);
        self.text.clear();
        self.number::<6>(Some(time_s));
        self.number::<4>(Some(readings.freq_hz.into()));
        self.word(if readings.has_freq { "1" } else { "0" });
        self.number::<3>(wide(readings.clarity));
        self.word(&readings.note.map(|note| note.to_string()).unwrap_or_default());
        self.number::<2>(wide(readings.note.map(|note| note.cents)));
        self.number::<4>(wide(readings.period_samples));
        self.number::<4>(readings.trigger_sample);
        self.number::<4>(wide(readings.correlation));
        self.number::<2>(wide(readings.mono_gain_db));
        self.word(&readings.signal.to_string());
        self.word(
            readings.is_safe_in_mono.map_or("", |is_safe| if is_safe { "safe" } else { "fault" }),
        );
        self.text.pop();
        self.text.push(b'\n');
        &self.text
    }

    fn word(&mut self, word: &str) {
        self.text.extend_from_slice(word.as_bytes());
        self.text.push(b',');
    }

    /// A number with `DECIMALS` places and never -0, or nothing.
    fn number<const DECIMALS: u32>(&mut self, value: Option<f64>) {
        if let Some(value) = value {
            let mut rest = (value.abs() * f64::from(10u32.pow(DECIMALS)) + 0.5) as u64;
            if value < 0.0 && rest > 0 {
                self.text.push(b'-');
            }
            // The last digit comes first.
            let (start, mut digits) = (self.text.len(), 0);
            while rest > 0 || digits <= DECIMALS {
                if digits == DECIMALS {
                    self.text.push(b'.');
                }
                self.text.push(b'0' + (rest % 10) as u8);
                (rest, digits) = (rest / 10, digits + 1);
            }
            self.text[start..].reverse();
        }
        self.text.push(b',');
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_rounded_and_padded_and_never_minus_zero() {
        let mut row = Row::default();
        for value in [Some(-1_234.567), Some(0.05), Some(-0.004), None, Some(9.999)] {
            row.number::<2>(value);
        }
        assert_eq!(row.text, b"-1234.57,0.05,0.00,,10.00,");
    }
}
