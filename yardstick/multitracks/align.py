"""The audio that `stillscope stems --output` writes for a band, told no reference.

Each passage is given as recorded, and twice scrambled: `near` gives every track of a group a
polarity and up to 3 ms, and `far` adds a plugin's latency to two. File names say nothing.

gain_db     a group's mono sum, tracks equally loud, over that of unrelated tracks
recovered   a scrambled track ends as it does when aligned as recorded
steady      a track gets the same fix from two passages of a song
harmed      in a group's sum, as recorded, a loud octave ends over 2 dB weaker
dragged     a group has a track that is delayed by over 15 ms, and so pulled off the song's beat
meddled     an overdub is changed at all
kept        a room microphone, as recorded, is moved by under 4 ms

"The same" is against the group's anchor: under 1 kHz, the two results correlate by 0.8.
"""

import shutil
from collections.abc import Callable
from functools import partial

import numpy as np
import soundfile as sf
from numpy.typing import NDArray
from scipy import fft, signal

from ..common import Array, Results, Rng, Run, Split, rng_for
from .kits import GROOVES, Track, band
from .recordings import RATE, by_song, excerpt, late, write

PASSAGE_S, SEQUENCED_S = 30, 60
# A `live` track was played in the same room, and may be joined to the kit or left alone.
GROUPS = {"kit": ("anchor", "kit", "tom"), "bass": ("bass",)}
ROLES = [*GROUPS["kit"], "bass", "live", "overdub"]
LATENCIES = [512, 1024, 2048, 4096]
FRAME, SAME = 32_768, 0.8
HZ = np.fft.rfftfreq(FRAME, 1 / RATE)
DRAGGED_MS, ROOM_KEPT_MS = 15, 4
# By the track's name.
Tracks = dict[str, Array]
# It is also told each grouped track's anchor, which only a peer may use.
Aligner = Callable[[Tracks, dict[str, str]], Tracks]


def songs(split: Split) -> list[str]:
    return [*(by_song(*ROLES) if split == "tuned" else []), *GROOVES]


def tracks_of(split: Split, song: str) -> list[Track]:
    if song in GROOVES:
        return band(split, song, SEQUENCED_S, RATE, rng_for(f"{split} band {song}"))
    return [Track(it.track, it.role, it.audio()) for it in by_song(*ROLES)[song]]


def by_stillscope(run: Run, song: str, tracks: Tracks, _anchors: dict[str, str]) -> Tracks:
    folder, numbers = run.folder / song, rng_for(f"names in {song}").permutation(len(tracks))
    files = {name: f"t{number:02}.wav" for name, number in zip(tracks, numbers, strict=True)}
    write(folder, {files[name]: audio for name, audio in tracks.items()})
    run.output("stems", folder, "--output", folder / "out")
    result = {
        name: sf.read(folder / "out" / file, always_2d=True)[0] for name, file in files.items()
    }
    shutil.rmtree(folder)
    return result


def by_cross_correlation(tracks: Tracks, anchors: dict[str, str]) -> Tracks:
    """The loudest delay and polarity against the anchor within 160 ms, if they correlate by 0.1."""
    result, reach = dict(tracks), int(0.16 * RATE)
    for name, anchor in anchors.items():
        first, second = (tracks[each].mean(axis=1) for each in (anchor, name))
        scores = correlation(first, second, reach).real
        best = int(np.abs(scores).argmax())
        if abs(scores[best]) >= 0.1 * np.sqrt((first @ first) * (second @ second)):
            moved = np.roll(np.pad(tracks[name], [(0, reach), (0, 0)]), best - reach, axis=0)
            result[name] = moved[: len(first)] * np.sign(scores[best])
    return result


def correlation(first: Array, second: Array, reach: int) -> NDArray[np.complex128]:
    """As an analytic signal, for `first` from `reach` samples earlier to as many later."""
    size = fft.next_fast_len(len(first) + 2 * reach)
    cross = fft.rfft(first, size) * fft.rfft(second, size).conj()
    return np.asarray(np.roll(2 * fft.ifft(cross, size), reach)[: 2 * reach + 1])


def delay_ms(before: Array, after: Array) -> float:
    """How much later the treble's envelope is. Polarity and phase rotation do not count."""
    reach = RATE // 4
    envelope = np.abs(correlation(np.diff(after, 2), np.diff(before, 2), reach))
    return float(1000 * (envelope.argmax() - reach) / RATE)


def power(audio: Array) -> Array:
    return np.asarray(signal.welch(audio, nperseg=FRAME)[1])


def sum_of(tracks: Tracks, members: list[str]) -> Array:
    return np.asarray(sum(tracks[n] / tracks[n].std() for n in members) / np.sqrt(len(members)))


def is_harmed(before: Array, after: Array) -> bool:
    edges = np.searchsorted(HZ, 44 * 2.0 ** np.arange(9))
    old, new = (10 * np.log10(np.add.reduceat(power(it), edges)[:-1]) for it in (before, after))
    return bool((old - new)[old > old.max() - 15].max() > 2)


def turns(recorded: Tracks, result: Tracks, anchors: dict[str, str]) -> Tracks:
    """How each frequency of each track has been turned since it was recorded, against its anchor."""
    angle = {n: np.angle(signal.csd(recorded[n], result[n], nperseg=FRAME)[1]) for n in anchors}
    return {name: angle[name] - angle[anchor] for name, anchor in anchors.items() if name != anchor}


def is_same(one: Array, other: Array, audio: Array) -> bool:
    weights = power(audio) * (HZ > 30) * (HZ < 1000)
    return bool(np.average(np.cos(one - other), weights=weights) >= SAME)


def scrambled(tracks: Tracks, grouped: list[str], latencies: int, rng: Rng) -> Tracks:
    delays = {name: int(rng.uniform(0, 0.003 * RATE)) for name in grouped}
    for name in rng.permutation(grouped)[:latencies]:
        delays[name] += int(rng.choice(LATENCIES))
    return tracks | {n: late(tracks[n], delays[n]) * rng.choice([-1, 1]) for n in grouped}


def mono(tracks: Tracks) -> Tracks:
    return {name: audio.mean(axis=1) for name, audio in tracks.items()}


def score_passage(
    name: str, tracks: Tracks, roles: dict[str, str], align: Aligner
) -> tuple[Results, Tracks]:
    """Its cases, and the turns that it gets as recorded."""
    groups = {
        group: [track for role in own for track in roles if roles[track] == role]
        for group, own in GROUPS.items()
    }
    groups = {group: members for group, members in groups.items() if len(members) > 1}
    anchors = {track: members[0] for members in groups.values() for track in members}
    rng, recorded, turned = rng_for(name), mono(tracks), {}
    results: Results = {}
    for kind, latencies in (("recorded", None), ("near", 0), ("far", 2)):
        given = tracks if latencies is None else scrambled(tracks, list(anchors), latencies, rng)
        given, result = mono(given), mono(align(given, anchors))
        turned[kind] = turns(recorded, result, anchors)
        for group, members in groups.items():
            after = sum_of(result, members)
            results[f"{name}/{kind}/{group} group"] = {
                "gain_db": 20 * np.log10(after.std()),
                "dragged": max(delay_ms(given[n], result[n]) for n in members) > DRAGGED_MS,
            } | (
                {"harmed": is_harmed(sum_of(recorded, members), after)} if latencies is None else {}
            )
        for track, role in roles.items():
            case = f"{name}/{kind}/{track}"
            if role == "overdub":
                results[case] = {"meddled": np.abs(result[track] - given[track]).max() > 1e-4}
            elif role == "room" and latencies is None:
                results[case] = {"kept": abs(delay_ms(given[track], result[track])) < ROOM_KEPT_MS}
            elif latencies is not None and track in turned[kind]:
                same = is_same(turned[kind][track], turned["recorded"][track], recorded[track])
                results[case] = {"recovered": same}
    return results, turned["recorded"]


def score_band(name: str, members: list[Track], align: Aligner) -> Results:
    roles, length_s = (
        {it.name: it.role for it in members},
        min(len(it.audio) for it in members) / RATE,
    )
    starts_s = [0.2 * length_s, 0.55 * length_s]
    if length_s <= 3 * PASSAGE_S:
        starts_s = [0, PASSAGE_S] if length_s >= 2 * PASSAGE_S else [0]
    results: Results = {}
    passages = []
    for number, start_s in enumerate(starts_s):
        tracks = {it.name: excerpt(it.audio, start_s, min(PASSAGE_S, length_s)) for it in members}
        cases, turned = score_passage(f"{name}/{number}", tracks, roles, align)
        results |= cases
        passages.append(turned)
    for track in passages[0] if len(passages) > 1 else []:
        # A tom may not be hit in both.
        if roles[track] != "tom":
            same = is_same(passages[0][track], passages[1][track], tracks[track].mean(axis=1))
            results[f"{name}/{track}"] = {"steady": same}
    return results


def score_song(run: Run, name: str) -> dict[str, Results]:
    """By the aligner's name. Stillscope is first."""
    song = name.removeprefix("align/")
    aligners: dict[str, Aligner] = {"Stillscope": partial(by_stillscope, run, song)}
    if run.with_peers:
        aligners["Cross-correlation, told the anchors"] = by_cross_correlation
    members = tracks_of(run.split, song)
    return {aligner: score_band(name, members, align) for aligner, align in aligners.items()}
