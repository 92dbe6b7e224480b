"""How still the trigger holds synthetic waves of known phase, and recordings."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import numpy as np
import soundfile as sf

from ..common import Array, Run, in_parallel, show
from .cases import KINDS, RATES, Case, cases
from .peers import PEERS
from .score import FPS, HALF_WINDOW_S, Scores, score

OURS = "Stillscope"
COLUMNS = ["jumps %", "jitter deg", "drift deg/s", "shift deg", "picture", "failed %", "lag ms"]
# The true phase of an evolving wave is open to dispute by a few degrees.
STEADY_ONLY = {"jitter deg", "drift deg/s"}


def ours(run: Run, wav: Path) -> Array:
    span = ["--set", "span=time", "--set", f"span_ms={2000 * HALF_WINDOW_S:g}"]
    rows = run.rows("--rate", str(FPS), *span, wav)
    return np.array([float(row["trigger_sample"] or "nan") for row in rows])


def score_case(run: Run, case: Case) -> dict[str, Scores]:
    """Every trigger's scores."""
    voice, audio = case.render()
    wav = run.folder / f"{case.kind}_{case.number}.wav"
    sf.write(wav, audio, case.rate, subtype="PCM_16")
    audio = sf.read(wav)[0]
    triggers: dict[str, Callable[[Path], Array]] = {OURS: partial(ours, run)}
    triggers |= PEERS if run.with_peers else {}
    return {name: score(voice, audio, case.rate, find(wav)) for name, find in triggers.items()}


def means(scores: Iterable[Scores]) -> Scores:
    every = list(scores)
    columns = {key: [one[key] for one in every if key in one] for key in COLUMNS}
    return {key: float(np.mean(values)) if values else np.nan for key, values in columns.items()}


def headline(case: Case, scores: Scores) -> Scores:
    left_out = set() if case.kind.startswith("steady") else STEADY_ONLY
    return {key: value for key, value in scores.items() if key not in left_out}


def measure(run: Run) -> None:
    every = cases(run.split)
    results = list(zip(every, in_parallel(partial(score_case, run), every), strict=True))

    kinds = dict.fromkeys(case.kind for case in every)
    by_kind = {k: means(s[OURS] for case, s in results if case.kind == k) for k in kinds}
    show(f"Trigger, {run.split} set: {OURS} on each kind of sound", by_kind)

    rows = {name: means(headline(case, s[name]) for case, s in results) for name in results[0][1]}
    for group in ["steady", "evolving"]:
        members = (headline(case, s[OURS]) for case, s in results if case.kind.startswith(group))
        rows[f"{OURS}, {group}"] = means(members)
    for rate in RATES:
        at_rate = (headline(c, s[OURS]) for c, s in results if c.rate == rate and c.kind in KINDS)
        rows[f"{OURS}, {rate / 1000:g} kHz"] = means(at_rate)
    show(f"Trigger, {run.split} set: {len(every)} cases", rows)
