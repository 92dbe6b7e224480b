"""Passages of songs as stereo stems, the loudest first.

The tuned ones are real. The frozen ones are Frets on Fire's songs, whose guitar is apart from the
rest, with some of sonic-pi's loops added; and songs of those loops alone.
"""

from pathlib import Path

import numpy as np

from ..common import SONIC_PI, Array, Rng, Split, load, rng_for
from ..music import MULDJORD, SECTOID
from ..signals import at_level
from .mixing import panned
from .recordings import RATE, by_song, excerpt

SECONDS = 15
LEAST_STEMS, MOST_STEMS = 4, 12
# A stem with less than this share of the loudest one's RMS does not play in a passage.
RESTING = 0.05
GAME_START_S = 45
LOOP_SONGS = 4
LOOPS = ("loop_*", "ambi_*", "guit_*", "bass_*")


def games() -> dict[str, list[Path]]:
    songs: dict[str, list[Path]] = {}
    for file in MULDJORD.songs() + SECTOID.songs():
        songs.setdefault(file.parent.name, []).append(file)
    return songs


def songs(split: Split) -> list[str]:
    if split == "tuned":
        return list(by_song("stem"))
    return [*games(), *(f"loops-{number}" for number in range(LOOP_SONGS))]


def recorded(song: str) -> dict[int, list[Array]]:
    """Every other passage. Only the loudest stems are kept, as all would fill the memory."""
    passages: dict[int, list[Array]] = {}
    for recording in by_song("stem")[song]:
        audio = recording.audio()
        for start_s in range(0, max(1, len(audio) // RATE - SECONDS + 1), 2 * SECONDS):
            stems = [*passages.get(start_s, []), excerpt(audio, start_s, SECONDS)]
            passages[start_s] = sorted(stems, key=lambda stem: -stem.std())[:MOST_STEMS]
    return passages


def assembled(song: str, rng: Rng) -> dict[int, list[Array]]:
    stems = [excerpt(load(file, RATE), GAME_START_S, SECONDS) for file in games().get(song, [])]
    files = sorted(file for pattern in LOOPS for file in SONIC_PI.glob(f"{pattern}.flac"))
    for index in rng.permutation(len(files))[: 4 if stems else 10]:
        loop = load(files[index], RATE)
        stem = loop[(np.arange(SECONDS * RATE) + rng.integers(len(loop))) % len(loop)]
        stems.append(at_level(stem, stems[0], rng.uniform(-9, 0)) if stems else stem)
    return {GAME_START_S: sorted(stems, key=lambda stem: -stem.std())}


def passages(split: Split, song: str) -> dict[int, list[Array]]:
    """By where each starts, in seconds."""
    rng, found = rng_for(f"stems of {song}"), {}
    for start_s, stems in (recorded(song) if split == "tuned" else assembled(song, rng)).items():
        playing = [stem for stem in stems if stem.std() > RESTING * stems[0].std()]
        if len(playing) >= LEAST_STEMS:
            found[start_s] = [
                stem if stem.shape[1] == 2 else panned(stem, rng.uniform(0.2, 0.8))
                for stem in playing
            ]
    return found
