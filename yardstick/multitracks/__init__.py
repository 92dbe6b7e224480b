"""`stillscope stems` on whole multitracks. `align` and `blame` define the scores."""

from functools import partial

from ..common import Results, Run, Scores, means, percentages, show
from ..guard import Measure
from . import align, blame, stems
from .kits import GROOVES

ALIGN = {
    "gain_db": Measure("higher", 0.01),
    "recovered": Measure("higher"),
    "steady": Measure("higher"),
    "harmed": Measure("lower"),
    "dragged": Measure("lower"),
    "meddled": Measure("lower"),
    "kept": Measure("higher"),
}
BLAME = {
    "warned": Measure("higher"),
    "named": Measure("higher"),
    "slandered": Measure("lower"),
    "acquitted": Measure("higher"),
}
MEASURES = ALIGN | BLAME


def measure_align(run: Run) -> Results:
    names = [f"align/{song}" for song in align.songs(run.split)]
    results: Results = {}
    groups: dict[str, list[Scores]] = {}
    for name, aligners in run.each(partial(align.score_song, run), names).items():
        results |= aligners["Stillscope"]
        kind = "sequenced" if name.removeprefix("align/") in GROOVES else "recorded"
        for aligner, cases in aligners.items():
            groups.setdefault(f"{aligner}, {kind}", []).extend(cases.values())
    show(
        f"Aligning a band, {run.split} set", {k: means(cases, ALIGN) for k, cases in groups.items()}
    )
    return results


def measure_blame(run: Run) -> Results:
    names = [f"blame/{song}" for song in stems.songs(run.split)]
    songs = run.each(partial(blame.score_song, run), names).values()
    results = {case: scores for song in songs for case, scores in song.items()}
    groups: dict[str, list[Scores]] = {}
    for case, scores in results.items():
        groups.setdefault(case.split("/")[-1], []).append(scores)
    keys = [*BLAME, "soloing: named", "soloing: slandered"]
    show(f"Naming the track, {run.split} set", percentages(groups, keys))
    return results


def measure(run: Run) -> Results:
    return measure_align(run) | measure_blame(run)
