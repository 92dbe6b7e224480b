"""Which stem `stillscope stems --mix` blames. Two are spoiled, and one of those is muted.

plain     faders that are not told, and light mastering
produced  moving faders, a reverb that is in no stem, and heavy mastering
panned    the same, with the healthy stems panned after they were bounced
quiet     as produced, with the spoiled stem far down in the mix
bus       as produced, with both spoiled stems muted, and the mix itself spoiled

warned     the mix has a fault
named      its worst finding is a fault, with the spoiled stem as its first track
slandered  a finding names a muted stem
acquitted  where the mix itself is spoiled and has a fault, its worst finding names no track
"""

import json
import shutil
from pathlib import Path
from typing import Any

import numpy as np

from ..common import Array, Results, Rng, Run, Scores, rng_for
from ..signals import at_level
from . import mixing
from .recordings import write
from .stems import passages

# Of the loudest stems, since a fault in a quiet one is not heard.
CANDIDATES = 4
PANS = [0, 0.25, 0.5, 0.5, 0.75, 1]
BUS_FAULTS = {"inverted": ["inverted", "late"], "widened": ["widened"]}


def mixed(healthy: list[Array], culprit: Array | None, style: str, rng: Rng) -> Array:
    stems = [stem * 10 ** (rng.uniform(-6, 2) / 20) for stem in healthy]
    if style == "panned":
        stems = [mixing.panned(stem, rng.choice(PANS)) for stem in stems]
    if culprit is not None:
        level_db = rng.uniform(-14, -4) if style == "quiet" else rng.uniform(-4, 0)
        stems.append(at_level(culprit, np.sum(stems, axis=0), level_db))
    if style == "plain":
        return mixing.lightly_mastered(np.sum(stems, axis=0))
    mix = np.sum([mixing.automated(stem, rng) for stem in stems], axis=0)
    return mixing.heavily_mastered(mixing.with_reverb(mix, rng), rng)


def score(result: dict[str, Any], culprit: str | None, muted: set[str]) -> Scores:
    findings = result["mix"]["findings"]
    named = [[Path(track["file"]).name for track in finding["tracks"]] for finding in findings]
    warned = bool(findings) and findings[0]["severity"] == "fault"
    scores: Scores = {"warned": warned, "slandered": any(muted & set(names) for names in named)}
    if culprit is None:
        return scores | ({"acquitted": not named[0]} if warned else {})
    # A baseline: the stem that loses most in mono by itself, as soloing each one would find.
    soloed = Path(min(result["tracks"], key=lambda track: track["mono_gain_db"])["file"]).name
    return scores | {
        "named": warned and named[0][:1] == [culprit],
        "soloing: named": warned and soloed == culprit,
        "soloing: slandered": bool(findings) and soloed in muted,
    }


def score_passage(run: Run, name: str, stems: list[Array], kind: str) -> Results:
    rng, folder = rng_for(f"{name} {kind}"), run.folder / name.replace("/", "-")
    files = [f"t{number:02}.wav" for number in rng.permutation(len(stems))]
    tracks = dict(zip(files, stems, strict=True))
    culprit, muted = (files[index] for index in rng.choice(CANDIDATES, 2, replace=False))
    healthy = [audio for file, audio in tracks.items() if file not in (culprit, muted)]
    tracks |= {file: mixing.spoiled(tracks[file], kind) for file in (culprit, muted)}
    write(folder, tracks)

    def result(mix: Array) -> dict[str, Any]:
        write(folder, {"mix.wav": mix})
        return dict(json.loads(run.output("stems", folder, "--mix", folder / "mix.wav", "--json")))

    results = {}
    for style in ("plain", "produced", "panned"):
        mix = mixed(healthy, tracks[culprit], style, rng)
        results[f"{name}/{kind}/{style}"] = score(result(mix), culprit, {muted})
    for fault in BUS_FAULTS[kind]:
        mix = mixing.spoiled_on_bus(mixed(healthy, None, "produced", rng), fault)
        results[f"{name}/{fault}/bus"] = score(result(mix), None, {culprit, muted})
    mix = mixed(healthy, tracks[culprit], "quiet", rng)
    results[f"{name}/{kind}/quiet"] = score(result(mix), culprit, {muted})
    shutil.rmtree(folder)
    return results


def score_song(run: Run, name: str) -> Results:
    results: Results = {}
    for start_s, stems in passages(run.split, name.removeprefix("blame/")).items():
        for kind in BUS_FAULTS:
            results |= score_passage(run, f"{name}/{start_s}", stems, kind)
    return results
