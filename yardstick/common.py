"""What every part of the yardstick shares: the run's options, recordings and tables."""

from __future__ import annotations

import csv
import math
import subprocess
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeVar

import numpy as np
import soundfile as sf
from numpy.typing import NDArray
from scipy.signal import resample_poly

Array = NDArray[np.float64]
Rng = np.random.Generator
# The product is developed on the tuned sets. The frozen ones are only scored.
Split = Literal["tuned", "frozen"]
Job = TypeVar("Job")
Result = TypeVar("Result")

SONIC_PI = Path("/usr/share/sonic-pi/samples")


@dataclass(frozen=True)
class Run:
    """One part's run: the product, the set to score, and an empty folder to build it in."""

    program: Path
    split: Split
    folder: Path
    with_peers: bool

    def output(self, *arguments: str | Path) -> str:
        """What the product prints."""
        command = [self.program, *arguments]
        return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout

    def rows(self, *arguments: str | Path) -> list[dict[str, str]]:
        """The rows of `stillscope analyze`."""
        return list(csv.DictReader(self.output("analyze", *arguments).splitlines()))


def load(file: Path, rate: int) -> Array:
    """A recording at the given rate, with a column for each channel."""
    audio, native = sf.read(file, always_2d=True)
    return np.asarray(audio if native == rate else resample_poly(audio, rate, native), np.float64)


def sample(name: str, rate: int) -> Array:
    """The first channel of one of sonic-pi's samples."""
    return load(SONIC_PI / f"{name}.flac", rate)[:, 0]


def rng_for(name: str) -> Rng:
    """A case's own random stream, so that adding a case changes no other."""
    return np.random.default_rng(list(name.encode()))


def in_parallel(work: Callable[[Job], Result], jobs: Iterable[Job]) -> list[Result]:
    with ProcessPoolExecutor() as pool:
        return list(pool.map(work, jobs))


def show(title: str, rows: Mapping[str, Mapping[str, float]]) -> None:
    """Prints a table with a column for each key of any row."""
    columns = list(dict.fromkeys(key for row in rows.values() for key in row))
    cells = [["", *columns]]
    for name, row in rows.items():
        values = [row.get(key, math.nan) for key in columns]
        cells.append([name, *("-" if math.isnan(value) else f"{value:.2f}" for value in values)])
    first, *widths = (max(map(len, column)) for column in zip(*cells, strict=True))
    print(f"\n{title}")
    for name, *texts in cells:
        print(name.ljust(first), *map(str.rjust, texts, widths), sep="  ", flush=True)
