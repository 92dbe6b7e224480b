"""Real multitracks, which tuned.tsv lists by git blob. Two blobs are left and right.

docs/yardstick.md has the credits and terms.
"""

import csv
import io
import subprocess
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile as sf

from ..common import Array
from ..sources import git

RATE = 44_100


@dataclass(frozen=True)
class Recording:
    song: str
    track: str
    role: str
    repository: str
    blobs: str

    def audio(self) -> Array:
        """With a column for each channel."""
        return np.hstack([decoded(self.repository, blob) for blob in self.blobs.split()])


def decoded(repository: str, blob: str) -> Array:
    """By ffmpeg, since some are AAC. An MP4 cannot be read from a pipe."""
    with tempfile.NamedTemporaryFile() as file:
        file.write(git(repository, "cat-file", "blob", blob))
        file.flush()
        output = ["-ar", str(RATE), "-c:a", "pcm_f32be", "-f", "au", "-"]
        audio = subprocess.check_output(["ffmpeg", "-v", "error", "-i", file.name, *output])
    return np.asarray(sf.read(io.BytesIO(audio), always_2d=True)[0])


def by_song(*roles: str) -> dict[str, list[Recording]]:
    songs: dict[str, list[Recording]] = {}
    with Path(__file__).with_name("tuned.tsv").open() as file:
        for row in csv.DictReader(file, delimiter="\t"):
            if row["role"] in roles:
                songs.setdefault(row["song"], []).append(Recording(**row))
    return songs


def late(audio: Array, samples: int) -> Array:
    return np.concatenate([np.zeros_like(audio[:samples]), audio[: len(audio) - samples]])


def excerpt(audio: Array, start_s: float, seconds: float) -> Array:
    """A copy, filled up with silence."""
    start, length = int(start_s * RATE), int(seconds * RATE)
    part = audio[start : start + length]
    return np.pad(part, [(0, length - len(part)), (0, 0)])


def write(folder: Path, tracks: Mapping[str, Array]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, audio in tracks.items():
        sf.write(folder / name, audio, RATE, subtype="FLOAT")
