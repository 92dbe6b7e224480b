//! What the window outside a DAW plays.

/// Audio that [`view`](super::view) can show.
pub trait Recording: Send + 'static {
    /// Constant, and from 8 to 384 kHz.
    fn sample_rate_hz(&self) -> f32;

    /// The whole length.
    fn duration_s(&self) -> f64;

    /// What stands in place of a track name at this time.
    fn caption(&self, time_s: f64) -> String;

    /// The red, green and blue that mark it in a list of tracks.
    fn colour(&self) -> Option<[u8; 3]> {
        None
    }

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

    /// Tracks at the same rate that start with it. Each has fixes of its own, and is then added to
    /// what [`Self::read`] gives, which may be nothing. They are asked for once.
    fn take_tracks(&mut self) -> Vec<Box<dyn Recording>> {
        Vec::new()
    }

    /// Appends the next few milliseconds; nothing at the end. One channel leaves `right` alone.
    fn read(&mut self, left: &mut Vec<f32>, right: &mut Vec<f32>);

    /// Moves to `time_s` or anywhere before it, and says where.
    fn seek(&mut self, time_s: f64) -> f64;
}
