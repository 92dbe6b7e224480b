"""Delay and polarity, from `stillscope report`.

Advice is right if the polarity is, and the delay is within the class's tolerance. For unrelated
channels and steady tones, no advice is right. The tones are counted apart from the rest.
"""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np
import soundfile as sf

from ..common import Array, Run, in_parallel, rng_for, show
from . import peers
from .cases import Advice, Case, recorded, steady
from .sources import names

RATES = [44_100, 48_000, 88_200, 96_000]
TOLERANCE_SAMPLES = {"clean": 0.1, "coloured": 0.25, "room": 1.0}
TONES = 12
# Deeper than this, the mono gain is that of the file's rounding.
LEAST_GAIN_DB = -20


@dataclass(frozen=True)
class Scored:
    kind: str
    rate: int
    # By tool: right, wrong or declined.
    verdicts: dict[str, str]
    correlation_error: float
    gain_error_db: float


def judge(advice: Advice | None, case: Case) -> str:
    if advice is None or case.truth is None:
        return "wrong" if advice else "declined" if case.truth else "right"
    is_close = abs(advice.delay_samples - case.truth.delay_samples) <= TOLERANCE_SAMPLES[case.kind]
    return "right" if is_close and advice.is_inverted == case.truth.is_inverted else "wrong"


def exact_readings(left: Array, right: Array) -> tuple[float, float]:
    """The correlation and the mono gain in dB of two signals without DC."""
    cross, left_power, right_power = map(float, (left @ right, left @ left, right @ right))
    mono_gain = 0.5 + cross / (left_power + right_power)
    return cross / np.sqrt(left_power * right_power), 10 * np.log10(max(mono_gain, 1e-6))


def score(run: Run, name: str, rate: int, case: Case) -> Scored:
    file, pair = run.folder / f"{name}.wav", np.column_stack([case.left, case.right])
    sf.write(file, 0.8 * pair / np.abs(pair).max(), rate, subtype="PCM_24")
    report = json.loads(run.output("report", "--json", file))
    left, right = (side - side.mean() for side in sf.read(file)[0].T)
    file.unlink()

    delay = report["delay_samples"]
    ours = None if delay is None else Advice(delay, report["polarity"] == "inverted")
    advice = {"Stillscope": ours} | (peers.advise(left, right, rate) if run.with_peers else {})
    correlation, gain_db = exact_readings(left, right)
    return Scored(
        case.kind,
        rate,
        {tool: judge(answer, case) for tool, answer in advice.items()},
        abs(report["correlation"] - correlation),
        abs(report["mono_gain_db"] - gain_db) if gain_db > LEAST_GAIN_DB else 0.0,
    )


def score_source(run: Run, index: int) -> list[Scored]:
    sources = names(run.split)
    name, rate = sources[index], RATES[index % len(RATES)]
    other = rng_for(f"beside {name}").choice([other for other in sources if other != name])
    return [score(run, name, rate, case) for case in recorded(name, other, rate)]


def score_tone(run: Run, index: int) -> Scored:
    name, rate = f"tone_{run.split}_{index}", RATES[index % len(RATES)]
    return score(run, name, rate, steady(name, rate))


def shares(tool: str, cases: Iterable[Scored]) -> dict[str, float]:
    verdicts = [case.verdicts[tool] for case in cases]
    kinds = ("right", "wrong", "declined")
    return {f"{kind} %": 100 * verdicts.count(kind) / len(verdicts) for kind in kinds}


def measure(run: Run) -> None:
    by_source = in_parallel(partial(score_source, run), range(len(names(run.split))))
    cases = [case for group in by_source for case in group]
    tones = in_parallel(partial(score_tone, run), range(TONES))

    groups = {"all": cases}
    for case in cases + tones:
        groups.setdefault(case.kind, []).append(case)
    for case in cases:
        groups.setdefault(f"{case.rate / 1000:g} kHz", []).append(case)
    for tool in cases[0].verdicts:
        rows = {f"{name} ({len(group)})": shares(tool, group) for name, group in groups.items()}
        show(f"Delay and polarity, {run.split} set: {tool}", rows)
    print(
        f"\nLargest errors: correlation {max(case.correlation_error for case in cases):.4f},",
        f"mono gain {max(case.gain_error_db for case in cases):.3f} dB",
    )
