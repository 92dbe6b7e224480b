//! The unit in which audio is shared: 1024 samples in 16-bit block floating point, their position
//! in the song, and a checksum.
//!
//! The checksum is all the synchronisation there is. A chunk that was read while it was being
//! overwritten, or that is plain rubbish, fails it and is left out.

pub(super) const SAMPLES: usize = 1024;
/// The checksum, the serial number, the index in the song, the latency with the scale, then four
/// samples to a word.
pub(super) const WORDS: usize = HEAD + SAMPLES / 4;
const HEAD: usize = 4;
/// Cleaned audio never needs a larger scale.
const MAX_SCALE: f32 = 1.0;
/// No song is this many chunks long, and sums of such indices cannot overflow.
const MAX_INDEX: i64 = 1 << 40;

pub(super) type Words = [u64; WORDS];

fn checksum(words: &[u64]) -> u64 {
    let mix =
        |sum: u64, &word: &u64| (sum.rotate_left(23) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    words.iter().fold(0x5ca1_ab1e, mix)
}

/// `serial` counts the chunks of one track from 1, and `chunk_index` from the start of the song.
/// `latency` is what the plugin reported meanwhile, in these samples. `peak` is their largest magnitude.
pub(super) fn encode(
    serial: u64,
    chunk_index: i64,
    latency: u16,
    samples: &[f32; SAMPLES],
    peak: f32,
) -> Words {
    let scale = (peak / f32::from(i16::MAX)).max(1e-20);
    let (mut words, gain) = ([0; WORDS], scale.recip());
    for (word, four) in words[HEAD..].iter_mut().zip(samples.as_chunks::<4>().0) {
        // Adding 1.5 × 2²³ leaves the rounded integer in a float's lowest bits.
        let [a, b, c, d] = four.map(|x| u64::from((x * gain + 12_582_912.0).to_bits() & 0xffff));
        *word = a | b << 16 | c << 32 | d << 48;
    }
    words[1..HEAD].copy_from_slice(&[
        serial,
        chunk_index as u64,
        u64::from(latency) << 32 | u64::from(scale.to_bits()),
    ]);
    words[0] = checksum(&words[1..]);
    words
}

/// The serial number and the index in the song, unchecked.
pub(super) fn place(words: &Words) -> (u64, i64) {
    (words[1], words[2] as i64)
}

/// A chunk that has passed its checks.
pub(super) struct Chunk(Words);

impl Chunk {
    pub(super) fn new(words: Words) -> Option<Self> {
        let chunk = Self(words);
        let is_valid = words[0] == checksum(&words[1..])
            && (0.0..=MAX_SCALE).contains(&chunk.scale())
            && (-MAX_INDEX..MAX_INDEX).contains(&chunk.chunk_index());
        is_valid.then_some(chunk)
    }

    pub(super) fn chunk_index(&self) -> i64 {
        place(&self.0).1
    }

    pub(super) fn latency(&self) -> u16 {
        (self.0[3] >> 32) as u16
    }

    fn scale(&self) -> f32 {
        f32::from_bits(self.0[3] as u32)
    }

    pub(super) fn append_to(&self, samples: &mut Vec<f32>) {
        let scale = self.scale();
        let four =
            |&word: &u64| [0, 16, 32, 48].map(|shift| f32::from((word >> shift) as i16) * scale);
        samples.extend(self.0[HEAD..].iter().flat_map(four));
    }
}
