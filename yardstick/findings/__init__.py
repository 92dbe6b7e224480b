"""Faults planted in finished songs, and what `stillscope report` makes of them.

warned   the verdict is not "Safe in mono."; on an untouched excerpt, that is an alarm
located  a finding has the time within 1 s (or covers half of a lasting fault), stays within an
         octave of a faulty range, and has a planted delay within 0.2 ms

The baseline is what a correlation meter's user does: it warns when the whole file reads under zero.
"""

import json
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import soundfile as sf

from ..common import Array, Run, in_parallel, rng_for, show
from .faults import Fault, planted
from .songs import PARTS, SECONDS, excerpts

UNTOUCHED = "untouched"
# The tuned excerpts share one random stream, from which each draws this many numbers.
TUNED_SEED, DRAWS = 3, 6


@dataclass(frozen=True)
class Scored:
    kind: str
    is_warned: bool
    is_located: bool
    is_baseline_warned: bool


def locates(finding: dict[str, Any], fault: Fault) -> bool:
    start_s, end_s, found_ms = finding["start_s"], finding["end_s"], finding["delay_ms"]
    if fault.start_s == 0:
        on_time = end_s - start_s >= fault.end_s / 2
    else:
        on_time = abs(start_s - fault.start_s) <= 1 and abs(end_s - fault.end_s) <= 1
    in_range = fault.top_hz is None or finding["low_hz"] < fault.top_hz >= finding["high_hz"] / 2
    has_delay = fault.delay_ms is None or (
        found_ms is not None and abs(found_ms - fault.delay_ms) <= 0.2
    )
    return bool(on_time and in_range and has_delay)


def score_song(run: Run, index: int) -> list[Scored]:
    (song, start_s), parts = excerpts(run.split)[index], PARTS[run.split]
    rate, file = sf.info(song).samplerate, run.folder / f"{index}.wav"
    mix, _ = sf.read(song, start=int(start_s * rate), frames=SECONDS * rate)
    rng = rng_for(song.name)
    if run.split == "tuned":
        rng = np.random.default_rng(TUNED_SEED)
        rng.random(DRAWS * index)

    def score(audio: Array, fault: Fault | None) -> Scored:
        sf.write(file, 0.9 * audio / np.abs(audio).max(), rate, subtype="PCM_16")
        report = json.loads(run.output("report", "--json", file))
        file.unlink()
        return Scored(
            fault.kind if fault else UNTOUCHED,
            not report["verdict"].startswith("Safe in mono"),
            fault is not None and any(locates(finding, fault) for finding in report["findings"]),
            bool((audio - audio.mean(axis=0)).prod(axis=1).sum() < 0),
        )

    spoilt = planted(mix, rate, parts[index % len(parts)], rng)
    return [*(score(audio, fault) for audio, fault in spoilt), score(mix, None)]


def shares(run: Run, cases: list[Scored]) -> dict[str, float]:
    columns = {"warned %": [case.is_warned for case in cases]}
    if cases[0].kind != UNTOUCHED:
        columns["located %"] = [case.is_located for case in cases]
    if run.with_peers:
        columns["baseline warned %"] = [case.is_baseline_warned for case in cases]
    return {name: 100 * sum(column) / len(cases) for name, column in columns.items()}


def measure(run: Run) -> None:
    by_song = in_parallel(partial(score_song, run), range(len(excerpts(run.split))))
    cases = [case for group in by_song for case in group]
    groups = {"all faults": [case for case in cases if case.kind != UNTOUCHED]}
    for case in cases:
        groups.setdefault(case.kind, []).append(case)
    rows = {f"{name} ({len(group)})": shares(run, group) for name, group in groups.items()}
    show(f"Findings, {run.split} set", rows)
