"""Random melodies on random timbres, far more varied than the scored ones, to fit the weights on."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import uniform_filter1d

from ..common import Array, Rng
from . import voices
from .clips import Clip, at_peak, faded, hz, joined, rms, seconds, while_loud

TABLE = 2048
HARMONICS = np.arange(1, 121)


def spread(rng: Rng, low: float, high: float) -> float:
    """Evenly on a logarithmic scale."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def timbre(pitch_hz: float, rng: Rng) -> Array:
    """The levels of the harmonics. Those that tell it from a higher note always have a share."""
    levels = HARMONICS ** -rng.choice([rng.uniform(0.3, 2.2), 1, 2, 5], p=[0.65, 0.15, 0.1, 0.1])
    levels *= np.exp(rng.choice([0, 0.4, 0.9]) * rng.standard_normal(len(levels)))
    for _ in range(rng.choice([0, 0, 1, 3])):
        formant = spread(rng, 250, 3000) if pitch_hz < 500 else pitch_hz * spread(rng, 1, 4)
        width = formant / rng.uniform(3, 10)
        levels *= 1 + spread(rng, 2, 10) / (1 + ((HARMONICS * pitch_hz - formant) / width) ** 2)
    levels[rng.integers(2) :: 2] *= rng.choice([1, 1, 1, 0.3, 0.05])
    levels[: rng.choice([0, 0, 0, 0, 1, 1, 2]) if pitch_hz < 900 else 0] *= rng.choice([0, 0.2])
    levels[HARMONICS * pitch_hz > 9000] *= 0.1
    for multiple in (2, 3, 4, 5):
        telling = (HARMONICS % multiple > 0) & (HARMONICS < 10) & (HARMONICS * pitch_hz < 5000)
        # At the pitch of hum, a weak share would make it the same as a higher note over hum.
        share = spread(rng, 0.12, 0.3) if 46 < pitch_hz < 65 else spread(rng, 0.03, 0.15)
        least = share * (multiple - 1) * np.sum(levels[:20] ** 2)
        levels[telling] *= np.sqrt(max(1, least / max(np.sum(levels[telling] ** 2), 1e-12)))
    return np.asarray(levels)


def oscillator(pitch: Array, rate: int, rng: Rng) -> Array:
    """One timbre turning into a like one, and at times two detuned copies of it."""
    levels = timbre(float(np.median(pitch)), rng) * (HARMONICS * pitch.max() < 0.45 * rate)
    first = levels * np.exp(1j * rng.choice([0, 6.3]) * rng.random(len(levels)))
    change = rng.standard_normal(len(levels)) + 2j * rng.standard_normal(len(levels))
    second = first * np.exp(rng.choice([0, 0.15, 0.5]) * change)
    time, cycles = seconds(len(pitch) / rate, rate), np.cumsum(pitch) / rate
    blend = 0.5 - 0.5 * np.cos(2 * np.pi * spread(rng, 0.3, 4) * time)
    detune = 2 ** (rng.uniform(3, 14) / 1200)
    copies = [(1.0, 1.0), (0.6, detune), (0.6, 1 / detune)][: rng.choice([1] * 7 + [3])]
    audio = np.zeros(len(pitch))
    for spectrum, share in ((first, 1 - blend), (second, blend)):
        table = np.fft.irfft(np.append(0, -1j * spectrum), TABLE)
        for index, (gain, ratio) in enumerate(copies):
            at = (cycles * ratio + 0.37 * index) % 1 * TABLE
            audio += gain * share * np.interp(at, np.arange(TABLE + 1), np.append(table, table[0]))
    return audio / rms(audio)


def wander(count: int, rate: int, per_s: float, rng: Rng) -> Array:
    """A random line of about unit size, which turns `per_s` times a second."""
    corners = rng.standard_normal(int(count / rate * per_s) + 2)
    return np.asarray(np.interp(np.arange(count) / rate * per_s, range(len(corners)), corners))


def melody(key: float, rate: int, is_rough: bool, rng: Rng) -> Array:
    """One note or a few, joined by leaps or glides."""
    notes = []
    for _ in range(rng.choice([1, 1, 1, 2, 4])):
        length = max(spread(rng, 0.08, 0.8), 6 / hz(key))
        notes.append(np.full(round(length * rate), key))
        key = float(np.clip(key + rng.choice([-1, 1]) * rng.choice([*range(1, 13), 12]), 20, 107))
    glide_s = rng.choice([0, 0, 0, 0.04, 0.15]) + 0.06 * is_rough
    keys = uniform_filter1d(np.concatenate(notes), 1 + round(glide_s * rate), mode="nearest")
    time = seconds(len(keys) / rate, rate)
    keys += rng.choice([0, 0, 0, 0.3, 0.9]) * np.sin(2 * np.pi * rng.uniform(4, 7) * time)
    if is_rough:
        keys += rng.uniform(0, 0.7) * wander(len(keys), rate, 15, rng)
        keys += rng.uniform(0, 0.25) * wander(len(keys), rate, 150, rng)
    return np.asarray(440 * 2 ** ((keys - 69) / 12))


def phrase(key: float, rate: int, is_rough: bool, rng: Rng) -> Clip:
    pitch = melody(key, rate, is_rough, rng)
    audio, time = oscillator(pitch, rate, rng), seconds(len(pitch) / rate, rate)
    if is_rough:
        audio *= np.exp(rng.uniform(0, 0.4) * wander(len(audio), rate, 25, rng))
        audio += spread(rng, 0.02, 0.3) * voices.noise(len(audio), rate, rng, -0.7, 200)
    elif rng.random() < 0.25:
        pluck = voices.noise(len(audio), rate, rng, rng.uniform(-2, 0), 60)
        audio += spread(rng, 0.2, 2) * pluck * np.exp(-time / spread(rng, 0.003, 0.03))
    audio *= np.exp(-time / rng.choice([np.inf, max(spread(rng, 0.1, 1), 2 / pitch[0])]))
    ramps = [spread(rng, 0.001, 0.02 if is_rough else 0.008) for _ in range(2)]
    return while_loud(at_peak(faded(audio, rate, *ramps), rng.uniform(-22, -6)), pitch, rate)


def song(rng: Rng) -> Clip:
    """Twelve phrases. A rough one, like a voice, keeps to a narrow range."""
    rate, is_rough = int(rng.choice([16000, 22050, 32000, 44100, 48000])), rng.random() < 0.25
    centre = rng.uniform(42, 74) if is_rough else rng.choice([rng.uniform(20, 107), 34])
    reach = 5 if is_rough else rng.choice([7, 14, 40])
    keys = rng.uniform(max(20, centre - reach), min(107, centre + reach), 12)
    return joined((phrase(key, rate, is_rough, rng) for key in keys), rng, (0.01, 0.25))


def solo(pitches: Array, rng: Rng) -> Clip:
    """A phrase from each of these pitches."""
    return joined((phrase(key, 22050, False, rng) for key in 69 + 12 * np.log2(pitches / 440)), rng)


def beside_the_mains(rng: Rng) -> Clip:
    """Notes at and near the pitch of hum and its octaves, which must not be taken for it."""
    octaves = rng.choice([0.5, 1, 1, 1, 2], 12)
    return solo(rng.choice([50, 60], 12) * octaves * rng.normal(1, 0.01, 12), rng)


def drone(rng: Rng) -> Clip:
    """One long note, steady or fading, that sounds from the first sample on."""
    time = seconds(2.5, 22050)
    pitch = np.full(len(time), hz(rng.uniform(20, rng.choice([45, 100]))))
    fade = np.exp(-time / rng.choice([np.inf, spread(rng, 0.25, 1)]))
    return while_loud(0.3 * fade * oscillator(pitch, 22050, rng), pitch, 22050)


def kicks(rng: Rng) -> Clip:
    """Drums that are tuned: a sine that falls and dies fast, on a drifting line, and rings on."""
    rate, hits = 32000, []
    for _ in range(12):
        time, base = seconds(rng.uniform(0.3, 0.7), rate), spread(rng, 30, 110)
        pitch = base * (1 + rng.uniform(0, 1) ** 2 * np.exp(-time / spread(rng, 0.005, 0.04)))
        phase, decay = voices.phase_of(pitch, rate), np.exp(-time * base / spread(rng, 1.3, 12))
        beat = rng.uniform(0, 1.5) + np.cos(2 * np.pi * rng.uniform(2, 8) * time + rng.random())
        ring = spread(rng, 0.008, 0.06) * beat * np.exp(-time / 0.4)
        drift = rng.uniform(0, 0.5) * np.cos(2 * np.pi * rng.uniform(2, 8) * time)
        audio = (decay + ring) * np.sin(phase) + rng.uniform(0, 0.3) * (decay + 0.02) * np.sin(
            2 * phase
        )
        audio = np.tanh(spread(rng, 0.3, 3) * (audio + drift * np.exp(-time / 0.07)))
        hits.append(while_loud(at_peak(faded(audio, rate, 0.001), -3), pitch, rate))
    return joined(hits, rng, (0.02, 0.2))


def rustle(rng: Rng) -> Clip:
    """Bursts of noise of every colour."""
    rate, bursts = int(rng.choice([22050, 44100])), []
    for _ in range(12):
        time = seconds(spread(rng, 0.05, 2), rate)
        low_hz = rng.choice([20, spread(rng, 20, 5000)])
        audio = voices.noise(len(time), rate, rng, rng.uniform(-2.6, 0.5), low_hz)
        audio *= np.exp(-time / rng.choice([np.inf, spread(rng, 0.02, 0.5)]))
        bursts.append(Clip(at_peak(faded(audio, rate), rng.uniform(-30, -6)), 0 * time, rate))
    return joined(bursts, rng, (0, 0.1))
