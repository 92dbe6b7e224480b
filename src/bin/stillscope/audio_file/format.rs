//! How a file's samples are laid out.

/// The kind of sample that holds a file's audio without loss.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Depth {
    /// Of 8, 16, 24 or 32 bits.
    Integer(u16),
    /// Of 32 or 64 bits. Lossy formats decode to this.
    Float(u16),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Format {
    pub(crate) sample_rate_hz: u32,
    pub(crate) channels: usize,
    pub(crate) depth: Depth,
    /// The speakers, as WAV's channel mask; 0 if the file names none.
    pub(crate) speakers: u32,
}

impl std::fmt::Display for Format {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{} Hz ", self.sample_rate_hz)?;
        if let Depth::Integer(bits) = self.depth {
            write!(out, "{bits}-bit ")?;
        }
        match self.channels {
            1 => write!(out, "mono"),
            2 => write!(out, "stereo"),
            channels => write!(out, "with {channels} channels"),
        }
    }
}
