"""Audio with the true pitch of every sample, and the ways to cut and join it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from ..common import Array, Rng

UNSCORED = -1.0
# Notes that have decayed below this are not scored.
QUIET_RMS = 10 ** (-50 / 20)
FLOOR_RMS = 10 ** (-80 / 20)


class Clip(NamedTuple):
    audio: Array
    # In Hz, or 0 for no pitch, or UNSCORED.
    pitch: Array
    rate: int


Recipe = Callable[[Rng], Clip]


def hz(key: float) -> float:
    return float(440 * 2 ** ((key - 69) / 12))


def seconds(length: float, rate: int) -> Array:
    return np.arange(round(length * rate), dtype=np.float64) / rate


def rms(audio: Array) -> float:
    return float(np.sqrt(np.mean(audio**2)))


def at_peak(audio: Array, db: float) -> Array:
    return audio * float(10 ** (db / 20) / np.abs(audio).max())


def faded(audio: Array, rate: int, attack: float = 0.003, release: float = 0.008) -> Array:
    time = seconds(len(audio) / rate, rate)
    return audio * np.clip(time / attack, 0, 1) * np.clip(time[::-1] / release, 0, 1)


def unpitched(audio: Array, rate: int) -> Clip:
    return Clip(audio, np.zeros(len(audio)), rate)


def while_loud(audio: Array, pitch: Array, rate: int) -> Clip:
    power = uniform_filter1d(audio**2, rate // 25)
    return Clip(audio, np.where(power < QUIET_RMS**2, UNSCORED, pitch), rate)


def pitch_at(times: Array, label_times: Array, labels: Array) -> Array:
    """Labels, interpolated inside pitched runs and the nearest one at their edges."""
    nearest = labels[np.rint(np.interp(times, label_times, np.arange(len(labels)))).astype(int)]
    is_inside = np.interp(times, label_times, (labels > 0).astype(float)) == 1
    return np.where(is_inside, np.interp(times, label_times, labels), nearest)


def cents_off(audio: Array, nominal: float, rate: int) -> Array:
    """Every 10 ms, how far a comb of harmonics puts the audio from `nominal`, within 150 cents."""
    size = round(rate * max(6 / nominal, 0.04))
    padded, fft_size = np.pad(audio, (size // 2, size)), 2 << size.bit_length()
    cents = np.arange(-150, 151, 5.0)
    harmonics = np.arange(1, min(6, max(1, int(5000 / nominal))) + 1)
    bins = np.outer(nominal * 2 ** (cents / 1200), harmonics) * fft_size / rate
    found, window = [], np.hanning(size)
    for start in range(0, len(audio), rate // 100):
        spectrum = np.abs(np.fft.rfft(padded[start : start + size] * window, fft_size))
        found.append(cents[np.interp(bins, np.arange(len(spectrum)), spectrum).sum(1).argmax()])
    return np.array(found)


def named_note(audio: Array, key: int, rate: int, rng: Rng) -> Clip:
    """A recorded note, labelled with its name.

    Its first 40 ms, its fade, a quiet tail and what is over 30 cents off are not scored.
    """
    start = int(np.argmax(np.abs(audio) > 0.03 * np.abs(audio).max()))
    audio = audio[max(0, start - rate // 500) :][: round(1.1 * rate)]
    audio = at_peak(faded(audio, rate, 0.001, 0.03), rng.uniform(-18, -4))
    in_tune = np.repeat(np.abs(cents_off(audio, hz(key), rate)) <= 30, rate // 100)[: len(audio)]
    pitch = np.where(in_tune, hz(key), UNSCORED)
    pitch[: round(0.04 * rate)] = pitch[-round(0.03 * rate) :] = UNSCORED
    return while_loud(audio, pitch, rate)


def joined(clips: Iterable[Clip], rng: Rng, gap: tuple[float, float] = (0.15, 0.3)) -> Clip:
    """The clips with unpitched gaps between them, over a floor of noise."""
    parts: list[Clip] = []
    for clip in clips:
        parts += [clip, unpitched(np.zeros(round(rng.uniform(*gap) * clip.rate)), clip.rate)]
    rate = parts[0].rate
    parts.insert(0, unpitched(np.zeros(rate // 4), rate))
    audio = np.concatenate([part.audio for part in parts])
    floor = FLOOR_RMS * rng.standard_normal(len(audio))
    return Clip(audio + floor, np.concatenate([part.pitch for part in parts]), rate)
