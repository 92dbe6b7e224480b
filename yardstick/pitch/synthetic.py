"""The classes whose pitch is exact by construction. The two sets differ in every random draw."""

from __future__ import annotations

import numpy as np

from ..common import Array, Rng, Split, sample
from . import voices
from .clips import (
    UNSCORED,
    Clip,
    Recipe,
    at_peak,
    faded,
    hz,
    joined,
    rms,
    seconds,
    unpitched,
    while_loud,
)
from .voices import Voice

RATES = [44100, 48000, 44100, 48000, 96000]
# Kicks and toms are left out, because they do have a pitch.
DRUMS = {
    "tuned": "drum_cymbal_closed drum_cymbal_open drum_cymbal_pedal drum_cymbal_soft "
    "drum_cymbal_hard drum_snare_hard drum_snare_soft perc_snap perc_snap2 vinyl_hiss",
    "frozen": "drum_splash_hard drum_splash_soft sn_dolf sn_generic sn_zome perc_swash "
    "perc_swoosh elec_cymbal drum_roll",
}


def rate_of(rng: Rng) -> int:
    return int(rng.choice(RATES))


def tone(audio: Array, pitch: Array, rate: int, db: float) -> Clip:
    return while_loud(at_peak(faded(audio, rate), db), pitch, rate)


def held(key: float, rate: int, rng: Rng, vibrato_cents: float = 0) -> Array:
    """0.9 s of a pitch near the key, off the tempered grid."""
    wobble = np.sin(2 * np.pi * rng.uniform(4.5, 6.5) * seconds(0.9, rate))
    return hz(key + rng.uniform(-0.4, 0.4)) * 2 ** (vibrato_cents / 1200 * wobble)


def keys(low: int, high: int, count: int, rng: Rng) -> Array:
    """One key from each of `count` equal parts of the range, shuffled."""
    return rng.permutation(low + (np.arange(count) + rng.random(count)) * (high - low) / count)


def scale(voice: Voice, low: int, high: int, vibrato_cents: float = 0) -> Recipe:
    def recipe(rng: Rng) -> Clip:
        rate = rate_of(rng)
        pitches = [held(key, rate, rng, vibrato_cents) for key in keys(low, high, 10, rng)]
        notes = (tone(voice(p, rate, rng), p, rate, rng.uniform(-26, -8)) for p in pitches)
        return joined(notes, rng)

    return recipe


def eight_o_eight(drive: float, slides: bool) -> Recipe:
    """Decaying sines that start sharp. With `slides` they then sink by up to an octave."""

    def recipe(rng: Rng) -> Clip:
        rate, notes = rate_of(rng), []
        for base in map(hz, keys(26 if slides else 21, 40, 10, rng)):
            time = seconds(rng.uniform(0.6, 1.5), rate)
            pitch = base * (1 + rng.uniform(0.3, 1.2) * np.exp(-time / rng.uniform(0.012, 0.035)))
            if slides:
                pitch *= max(25 / base, 0.5) ** np.clip((time / time[-1] - 0.3) / 0.6, 0, 1)
            audio = voices.sine(pitch, rate, rng) * np.exp(-time / rng.uniform(0.25, 0.7))
            notes.append(tone(np.tanh(drive * audio), pitch, rate, rng.uniform(-10, -2)))
        return joined(notes, rng)

    return recipe


def level_notes(voice: Voice, pitches: list[Array], rate: int, rng: Rng) -> Clip:
    """Notes of RMS 0.1."""
    notes = [(faded(voice(pitch, rate, rng), rate), pitch) for pitch in pitches]
    return joined((Clip(0.1 * audio / rms(audio), pitch, rate) for audio, pitch in notes), rng)


def noisy(voice: Voice, slope: float, vibrato_cents: float = 0) -> Recipe:
    """Notes in noise 10 dB under them."""

    def recipe(rng: Rng) -> Clip:
        rate = rate_of(rng)
        pitches = [held(key, rate, rng, vibrato_cents) for key in keys(26, 96, 12, rng)]
        clip = level_notes(voice, pitches, rate, rng)
        hiss = voices.noise(len(clip.audio), rate, rng, slope)
        return clip._replace(audio=clip.audio + 0.1 * 10 ** (-10 / 20) * hiss)

    return recipe


def over_hum(voice: Voice, mains_hz: float, down_db: float) -> Recipe:
    """Bass and guitar notes, those beside the mains among them. The hum alone is not scored."""

    def recipe(rng: Rng) -> Clip:
        rate = rate_of(rng)
        played = [31, 35, *np.rint(keys(28, 64, 10, rng))]
        pitches = [np.full(round(0.9 * rate), hz(key)) for key in rng.permutation(played)]
        audio, pitch, _ = level_notes(voice, pitches, rate, rng)
        hum = 0.1 * 10 ** (-down_db / 20) * voices.hum(len(audio), rate, mains_hz, rng)
        return Clip(audio + hum, np.where(pitch > 0, pitch, UNSCORED), rate)

    return recipe


def steps(voice: Voice, low: int, high: int) -> Recipe:
    """Eight phrases of four notes. Within a phrase the pitch jumps with no gap."""

    def recipe(rng: Rng) -> Clip:
        rate, phrases, key = rate_of(rng), [], int(rng.integers(low, high + 1))
        for _ in range(8):
            notes = []
            for _ in range(4):
                key = int(rng.choice([k for k in range(low, high + 1) if 2 <= abs(k - key) <= 12]))
                notes.append(np.full(round(rng.uniform(0.22, 0.38) * rate), hz(key)))
            pitch = np.concatenate(notes)
            audio = at_peak(faded(voice(pitch, rate, rng), rate), rng.uniform(-16, -6))
            phrases.append(Clip(audio, pitch, rate))
        return joined(phrases, rng)

    return recipe


def noises(rng: Rng) -> Clip:
    rate = rate_of(rng)
    kinds = [(0, 20), (-1, 20), (-2, 20), (-1.5, 60), (-2, 200), (0, 3000)]
    bursts = (0.08 * voices.noise(3 * rate, rate, rng, *kind) for kind in kinds)
    return joined((unpitched(faded(burst, rate), rate) for burst in bursts), rng)


def silence_dc_clicks(rng: Rng) -> Clip:
    rate = rate_of(rng)
    clicks = np.zeros(3 * rate)
    clicks[rng.integers(0, len(clicks), 12)] = 0.7
    return unpitched(np.concatenate([np.zeros(2 * rate), np.full(2 * rate, 0.2), clicks]), rate)


def drums(names: str) -> Recipe:
    def recipe(rng: Rng) -> Clip:
        rate = rate_of(rng)
        hits = (faded(sample(name, rate)[: 2 * rate], rate, 1e-4) for name in names.split())
        return joined((unpitched(at_peak(hit, -6), rate) for hit in hits), rng, (0.1, 0.2))

    return recipe


def recipes(split: Split) -> dict[str, Recipe]:
    return {
        "sub808/clean": eight_o_eight(0.1, False),
        "sub808/warm": eight_o_eight(2.5, False),
        "sub808/driven": eight_o_eight(7, False),
        "sub808/slides": eight_o_eight(1.5, True),
        "synth/sine": scale(voices.sine, 20, 107),
        "synth/saw": scale(voices.saw, 22, 107),
        "synth/square": scale(voices.square, 24, 105),
        "synth/triangle": scale(voices.triangle, 24, 105),
        "synth/pwm": scale(voices.pwm, 28, 88),
        "synth/fm": scale(voices.fm, 28, 88),
        "synth/no_fundamental": scale(voices.no_fundamental, 31, 81),
        "synth/organ": scale(voices.organ, 28, 88),
        "synth/acid": scale(voices.acid, 28, 64),
        "synth/unison": scale(voices.unison, 33, 84),
        "synth/vibrato": scale(voices.saw, 45, 93, vibrato_cents=70),
        "noisy/saw_white": noisy(voices.saw, 0),
        "noisy/saw_brown": noisy(voices.saw, -2),
        "noisy/sine_pink": noisy(voices.sine, -1),
        "noisy/triangle_white": noisy(voices.triangle, 0, 30),
        "noisy/square_pink": noisy(voices.square, -1, 40),
        "noisy/organ_pink": noisy(voices.organ, -1),
        "noisy/fm_white": noisy(voices.fm, 0),
        "hum/saw_50": over_hum(voices.saw, 50, 14),
        "hum/saw_60": over_hum(voices.saw, 60, 14),
        "hum/triangle_50": over_hum(voices.triangle, 50, 20),
        "hum/organ_60": over_hum(voices.organ, 60, 17),
        "steps/low_sine": steps(voices.sine, 24, 43),
        "steps/low_saw": steps(voices.saw, 24, 43),
        "steps/mid_saw": steps(voices.saw, 44, 69),
        "steps/mid_triangle": steps(voices.triangle, 36, 69),
        "steps/high_square": steps(voices.square, 64, 96),
        "unpitched/noise": noises,
        "unpitched/silence_dc_clicks": silence_dc_clicks,
        "unpitched/drums": drums(DRUMS[split]),
    }
