"""A synthesised drum kit on seven microphones, of which some are late or inverted."""

import numpy as np
from numpy.typing import NDArray

Audio = NDArray[np.float64]

SOUND_M_PER_S = 343
STEP_S = 0.13
# Each drum's place in metres, its pitch, its decay, its share of noise, and its chance on each step.
DRUMS = [
    ((0.0, 0.0, 0.3), 55, 0.09, 0.1, [1, 0, 0, 0.3, 0, 0, 0.6, 0]),
    ((0.4, 0.4, 0.7), 190, 0.06, 1.0, [0, 0, 0.2, 0, 1, 0, 0, 0.3]),
    ((-0.3, 0.2, 0.9), 120, 0.12, 0.3, [0, 0.3, 0, 0.2, 0, 0.3, 0, 0.2]),
    ((0.8, 0.4, 1.0), 900, 0.02, 3.0, [0.9, 0.1, 0.9, 0.1, 0.9, 0.1, 0.9, 0.1]),
]
# Each microphone's place, its polarity, and the samples by which its track is late.
MICROPHONES = {
    "Kick": ((0.0, -0.15, 0.3), 1, 0),
    "Snare top": ((0.4, 0.4, 0.8), 1, 0),
    "Snare bottom": ((0.4, 0.4, 0.55), -1, 0),
    "Tom": ((-0.3, 0.2, 1.05), 1, 1024),
    "Hats": ((0.8, 0.4, 1.2), -1, 300),
    "Overhead 1": ((0.6, 0.3, 1.7), 1, 2700),
    "Overhead 2": ((-0.3, 0.3, 1.7), -1, 2700),
}


def scrambled_kit(length: int, rate: int) -> dict[str, Audio]:
    """All are equally loud, as Stillscope's figures for a group take them to be."""
    rng, age_s = np.random.default_rng(1), np.arange(rate // 2) / rate
    tracks = {name: np.zeros(length + rate) for name in MICROPHONES}
    for place, pitch_hz, decay_s, noise, chances in DRUMS:
        for step in range(int(length / rate / STEP_S)):
            if rng.random() >= chances[step % len(chances)]:
                continue
            tone = np.sin(2 * np.pi * pitch_hz * rng.uniform(0.97, 1.03) * age_s)
            rattle = noise * rng.uniform(-1, 1, len(age_s)) * np.exp(-age_s / decay_s)
            hit = rng.uniform(0.5, 1) * (tone + rattle) * np.exp(-age_s / decay_s)
            start_s = step * STEP_S + rng.uniform(0, 0.008)
            for name, (microphone, polarity, late) in MICROPHONES.items():
                metres = float(np.linalg.norm(np.subtract(place, microphone)))
                start = round((start_s + metres / SOUND_M_PER_S) * rate) + late
                tracks[name][start : start + len(hit)] += polarity * hit / metres
    return {name: 0.02 * it[:length] / it[:length].std() for name, it in tracks.items()}
