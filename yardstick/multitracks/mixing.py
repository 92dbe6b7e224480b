"""What happens to stems on their way to a master, none of which the product is told."""

import numpy as np
from scipy import ndimage, signal

from ..common import Array, Rng
from ..signals import at_level
from .recordings import RATE, late

# The dynamics work out their gain once in this many samples.
STEP = 32


def filtered(audio: Array, order: int, hz: float | list[float], kind: str) -> Array:
    sections = signal.butter(order, hz, kind, fs=RATE, output="sos")
    return np.asarray(signal.sosfilt(sections, audio, axis=0))


def panned(audio: Array, position: float) -> Array:
    """From 0 for left to 1 for right. A stereo track gets a balance control."""
    angle = position * np.pi / 2
    return np.asarray(audio * [np.cos(angle), np.sin(angle)])


def automated(audio: Array, rng: Rng) -> Array:
    """A fader that wanders by 3 dB either way, with a new goal every three seconds."""
    knots = np.arange(0, len(audio) + 3 * RATE, 3 * RATE)
    db = np.interp(np.arange(len(audio)), knots, rng.uniform(-3, 3, len(knots)))
    return np.asarray(audio * 10 ** (db[:, None] / 20))


def with_reverb(mix: Array, rng: Rng) -> Array:
    """A return that is in no stem: a hall of two seconds, 12 dB under the mix."""
    decay = 10 ** (-3 * np.arange(2 * RATE) / (2 * RATE))
    hall = filtered(rng.standard_normal((2 * RATE, 2)) * decay[:, None], 1, [250, 5000], "bandpass")
    wet = signal.fftconvolve(mix.mean(axis=1, keepdims=True), hall, axes=0)[: len(mix)]
    return mix + at_level(wet, mix, -12)


def compressed(mix: Array, over_rms_db: float, ratio: float, release_s: float) -> Array:
    """A linked peak compressor that looks 3 ms ahead. With an infinite ratio it is a limiter."""
    starts = np.arange(0, len(mix), STEP)
    peaks = np.maximum.reduceat(np.abs(mix).max(axis=1), starts) / mix.std()
    over_db = np.maximum(0, 20 * np.log10(ndimage.maximum_filter1d(peaks, 9) + 1e-9) - over_rms_db)
    reduction_db, kept = over_db * (1 - 1 / ratio), np.exp(-STEP / (release_s * RATE))
    for step in range(1, len(reduction_db)):
        reduction_db[step] = max(reduction_db[step], kept * reduction_db[step - 1])
    db = np.interp(np.arange(len(mix)), starts, ndimage.uniform_filter1d(reduction_db, 5))
    return np.asarray(mix * 10 ** (-db[:, None] / 20))


def lightly_mastered(mix: Array) -> Array:
    """A high-pass, a shelf, saturation and a limiter's latency."""
    mix = filtered(mix, 2, 30, "highpass")
    mix = mix + 0.4 * filtered(mix, 1, 4000, "highpass")
    return late(np.tanh(0.25 * mix / mix.std()), 256)


def heavily_mastered(mix: Array, rng: Rng) -> Array:
    """Three bells of up to 5 dB, a compressor at 4:1, and a limiter 8 dB over the RMS."""
    for hz in (90, 600, 4000):
        bell = filtered(mix, 1, [0.6 * hz, hz / 0.6], "bandpass")
        mix = mix + (10 ** (rng.uniform(-5, 5) / 20) - 1) * bell
    mix = compressed(compressed(filtered(mix, 2, 30, "highpass"), 2, 4, 0.15), 8, np.inf, 0.04)
    return late(0.9 * mix / np.abs(mix).max(), 2048)


def spoiled(audio: Array, kind: str) -> Array:
    """A stem that is `inverted` on one side, or `widened` by a Haas delay."""
    mid = audio.mean(axis=1)
    return np.asarray(np.c_[mid, -mid if kind == "inverted" else late(mid, int(0.011 * RATE))])


def spoiled_on_bus(mix: Array, kind: str) -> Array:
    """A mix with one side `inverted` or `late`, or a `widened` one, with more side than mid."""
    left, right = mix.T
    if kind == "widened":
        mid = left + right
        side = at_level(left - right, mid, 3)
        return np.asarray(np.c_[mid + side, mid - side])
    return np.asarray(np.c_[left, -right if kind == "inverted" else late(right, int(0.004 * RATE))])
