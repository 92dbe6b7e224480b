"""A small synthesiser that knows the phase of what it plays."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import signal

from ..common import Array, Rng

Harmonics = NDArray[np.complex128]

SECONDS = 4.0
# The phase is exactly linear over this many samples.
STEP = 16
TABLE = 1 << 16
TAU = 2 * np.pi
K = np.arange(1, 2049)
# A saw that steps upward at phase 0.
SAW: Harmonics = np.asarray(-1j / K, np.complex128)


@dataclass(frozen=True)
class Voice:
    """A played melody. Every array has one entry for each sample."""

    rate: int
    # Of the fundamental, in cycles, unwrapped.
    phase: Array
    note: NDArray[np.int64]
    # Seconds since the note began, and until it ends.
    age: Array
    left: Array

    @cached_property
    def time(self) -> Array:
        return np.arange(len(self.phase), dtype=np.float64) / self.rate

    @cached_property
    def gate(self) -> Array:
        """Closes for a moment between notes, which hides the oscillator's restart."""
        return np.clip((np.minimum(self.age, self.left) - 0.001) / 0.002, 0, 1)

    def lfo(self, hz: float, start: float = 0) -> Array:
        return np.sin(TAU * (hz * self.time + start))

    def decay(self, seconds: float) -> Array:
        return np.exp(-self.age / seconds)

    def wave(self, harmonics: ArrayLike, ratio: float = 1, shift: ArrayLike = 0) -> Array:
        """Plays complex amplitudes, less those that would alias on each note."""
        position = (self.phase * ratio + np.asarray(shift, np.float64)) % 1 * TABLE
        hz = np.gradient(self.phase) * self.rate * ratio * (self.gate > 0)
        out = np.zeros_like(position)
        starts = np.flatnonzero(np.diff(self.note, prepend=-1, append=-1))
        for here in map(slice, starts, starts[1:]):
            kept = np.asarray(harmonics)[: int(0.43 * self.rate / hz[here].max(initial=1))]
            table = np.fft.irfft(np.r_[0, kept], TABLE) * TABLE / 2
            out[here] = np.interp(position[here], np.arange(TABLE + 1), np.r_[table, table[0]])
        return out


def play(
    rng: Rng,
    rate: int,
    keys: tuple[int, int],
    note_s: tuple[float, float],
    bend: Callable[[Array], Array] = np.zeros_like,
) -> Voice:
    """A random melody in a range of MIDI keys, each note from a random phase.

    All its notes have one length, from the range `note_s`. `bend` maps age to semitones.
    """
    count = round(SECONDS / rng.uniform(*note_s))
    length = int(np.ceil(SECONDS * rate / count / STEP)) * STEP
    samples = np.arange(round(SECONDS * rate))
    grid = np.arange(0, len(samples) + STEP, STEP)
    note = grid // length
    melody = rng.integers(*keys, size=count + 1, endpoint=True) + rng.uniform(-0.3, 0.3)
    pitch = melody[note] + bend(grid % length / rate)
    cycles = np.cumsum(440 * 2 ** ((pitch - 69) / 12) * STEP / rate)
    cycles += np.cumsum(rng.random(count + 1))[note]
    age = samples % length / rate
    return Voice(
        rate, np.interp(samples, grid, cycles), samples // length, age, length / rate - age
    )


def scattered(rng: Rng, levels: ArrayLike) -> Harmonics:
    """Harmonics at random phases: a wave with several rising edges to a cycle."""
    sizes = np.asarray(levels, np.float64)
    return np.asarray(sizes * np.exp(1j * TAU * rng.random(len(sizes))), np.complex128)


def staircase(cycle: ArrayLike) -> Harmonics:
    """The harmonics of one cycle that is given as equally long steps."""
    heights = np.asarray(cycle, np.float64)
    steps = np.repeat(heights, 16384 // len(heights))
    return np.asarray(np.fft.rfft(steps)[1 : len(K) + 1] * 2 / len(steps), np.complex128)


def butter(x: Array, rate: int, hz: float, kind: str, order: int = 1) -> Array:
    return np.asarray(signal.sosfilt(signal.butter(order, hz, kind, fs=rate, output="sos"), x))


def swept(x: Array, rate: int, hz: Array, q: float) -> tuple[Array, Array]:
    """The low-pass and band-pass of a state-variable filter whose cutoff moves."""
    lows, bands, s1, s2 = [], [], 0.0, 0.0
    for value, g in zip(x.tolist(), np.tan(np.pi * hz / rate).tolist(), strict=True):
        band = (s1 + g * (value - s2)) / (1 + g * (g + 1 / q))
        low = s2 + g * band
        s1, s2 = 2 * band - s1, 2 * low - s2
        lows.append(low)
        bands.append(band)
    return np.array(lows), np.array(bands)


def overdrive(x: Array, gain: float) -> Array:
    """Soft clipping, oversampled four times and free of delay."""
    return np.asarray(signal.resample_poly(np.tanh(gain * signal.resample_poly(x, 4, 1)), 1, 4))


def mix(x: Array, other: Array, below_db: float) -> Array:
    return x + other * float(x.std() / other.std() * 10 ** (-below_db / 20))
