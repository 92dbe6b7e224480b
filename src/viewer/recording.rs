//! What the window outside a DAW plays.

/// Audio that [`view`](super::view) can show.
pub trait Recording: Send + 'static {
    /// Constant, and from 8 to 384 kHz.
    fn sample_rate_hz(&self) -> f32;

    /// The whole length.
    fn duration_s(&self) -> f64;

    /// What stands in place of a track name at this time.
    fn caption(&self, time_s: f64) -> String;

    /// Where correlation is lowest, if that is known before playing.
    fn worst_s(&self) -> Option<f64> {
        None
    }

    /// Whether it is a series of unrelated examples rather than one piece. A fix is then offered for
    /// each, even if it would harm the others, and findings appear only as they are played.
    fn is_medley(&self) -> bool {
        false
    }

    /// Another track of the same song, at the same rate, for the Tracks view. It is asked for once.
    fn take_companion(&mut self) -> Option<Box<dyn Recording>> {
        None
    }

    /// Appends the next few milliseconds; nothing at the end. One channel leaves `right` alone.
    fn read(&mut self, left: &mut Vec<f32>, right: &mut Vec<f32>);

    /// Moves to `time_s` or anywhere before it, and says where.
    fn seek(&mut self, time_s: f64) -> f64;
}
