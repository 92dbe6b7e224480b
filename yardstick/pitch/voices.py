"""Synthesised sounds. Each voice plays a pitch, given for every sample, with a random timbre."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..common import Array, Rng
from .clips import rms, seconds

Voice = Callable[[Array, int, Rng], Array]


def phase_of(pitch: Array, rate: int) -> Array:
    return 2 * np.pi * np.cumsum(pitch) / rate


def additive(
    pitch: Array, rate: int, level: Callable[[int], NDArray[np.inexact] | complex]
) -> Array:
    """Up to 100 harmonics under 18 kHz. A complex level also sets the harmonic's phase."""
    turn, audio = np.exp(1j * phase_of(pitch, rate)), np.zeros(len(pitch))
    harmonic = np.ones_like(turn)
    for k in range(1, min(100, int(18000 / pitch.min())) + 1):
        harmonic *= turn
        audio += (level(k) * harmonic).imag * np.clip((18000 - k * pitch) / 1000, 0, 1)
    return audio


def sine(pitch: Array, rate: int, _: Rng) -> Array:
    return np.sin(phase_of(pitch, rate))


def saw(pitch: Array, rate: int, _: Rng) -> Array:
    return additive(pitch, rate, lambda k: 1 / k)


def square(pitch: Array, rate: int, _: Rng) -> Array:
    return additive(pitch, rate, lambda k: k % 2 / k)


def triangle(pitch: Array, rate: int, _: Rng) -> Array:
    return additive(pitch, rate, lambda k: (0, 1, 0, -1)[k % 4] / k**2)


def pwm(pitch: Array, rate: int, rng: Rng) -> Array:
    lfo = np.sin(2 * np.pi * rng.uniform(0.5, 2) * seconds(len(pitch) / rate, rate))
    width = 0.5 + rng.uniform(0.2, 0.42) * lfo
    return additive(pitch, rate, lambda k: 1j * np.sin(np.pi * k * width) / k)


def fm(pitch: Array, rate: int, rng: Rng) -> Array:
    phase, index = phase_of(pitch, rate), np.linspace(rng.uniform(2, 4), 0.5, len(pitch))
    return np.asarray(np.sin(phase + index * np.sin(rng.integers(1, 4) * phase)))


def no_fundamental(pitch: Array, rate: int, rng: Rng) -> Array:
    first = int(rng.integers(2, 4))
    return additive(pitch, rate, lambda k: (first <= k <= first + 6) / k)


def organ(pitch: Array, rate: int, rng: Rng) -> Array:
    """Any of its harmonics may be the strongest, and the first is often 12 dB under it."""
    bars = {k: rng.uniform(0.2, 1) * np.exp(6.3j * rng.random()) for k in (2, 3, 4, 6, 8)}
    bars[1] = rng.uniform(0.25, 0.6)
    return additive(pitch, rate, lambda k: bars.get(k, 0))


def acid(pitch: Array, rate: int, rng: Rng) -> Array:
    """A saw through a resonant low-pass filter that closes."""
    cutoff, q = np.geomspace(rng.uniform(8, 20), 2, len(pitch)), rng.uniform(2, 6)
    return additive(pitch, rate, lambda k: 1 / k / (1 - (k / cutoff) ** 2 + 1j * k / cutoff / q))


def unison(pitch: Array, rate: int, rng: Rng) -> Array:
    spread = 2 ** (rng.uniform(5, 12) / 1200)
    sides = (np.roll(saw(pitch * by, rate, rng), rng.integers(9999)) for by in (spread, 1 / spread))
    return saw(pitch, rate, rng) + 0.6 * sum(sides, np.zeros(len(pitch)))


def noise(count: int, rate: int, rng: Rng, slope: float, low_hz: float = 20) -> Array:
    """Unit-RMS noise whose power goes as frequency ** slope: 0 is white, -1 pink, -2 brown."""
    size = 1 << count.bit_length()
    freqs = np.fft.rfftfreq(size, 1 / rate)
    shape = np.maximum(freqs, 1) ** (slope / 2) * ((freqs >= low_hz) & (freqs <= 20000))
    audio = np.fft.irfft(np.fft.rfft(rng.standard_normal(size)) * shape)[:count]
    return audio / rms(audio)


def hum(count: int, rate: int, mains_hz: float, rng: Rng) -> Array:
    """Five harmonics of the mains, of unit RMS."""
    levels = {k: rng.uniform(0.3, 1) / k * np.exp(6.3j * rng.random()) for k in range(1, 6)}
    turn = np.exp(2j * np.pi * (mains_hz + rng.uniform(-0.05, 0.05)) * np.arange(count) / rate)
    audio = np.polyval([*reversed(levels.values()), 0], turn).imag
    return np.asarray(audio / rms(audio))
