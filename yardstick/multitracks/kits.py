"""Bands that are sequenced from multi-microphone samples. The two sets share no recording.

Each has a kit, a string instrument on two tracks, and three overdubs: a second take of the same part,
and a loop and percussion on the backbeat, both with the band leaking in from headphones. The roles
are model-labelled, from the names.
"""

from typing import NamedTuple

import numpy as np
from scipy import signal

from ..common import Array, Rng, Split, sample
from ..sequencer import MULDJORD_KIT, Line, sequenced, takes
from ..signals import delayed
from ..sources import Library

GOGODZE_KIT = Library(
    "sfzinstruments/karoryfer.gogodze-phu-vol-ii", "69a0274cdc39c99c3098cde1bc3789690de86d62"
)
SHINYGUITAR = Library(
    "sfzinstruments/karoryfer.shinyguitar", "57243cca85277dbcc120ce17c6178032f93c80f3"
)
PASTABASS = Library(
    "sfzinstruments/karoryfer.pastabass", "90135cd026db5d4fa0fe538240b4203f085f5244"
)
TAKES = 12
HEADPHONE_BLEED_DB = -40
FILL = "." * 56
# Kick, snare, hi-hat and two toms.
GROOVES = {
    "rock": ["x.....?.x.?.....", "....x..?....x...", "x.", FILL + "xx?x....", FILL + "....x?xx"],
    "disco": ["x...", "....x...", "?.x.", FILL + "x..x....", FILL + "......x."],
    "tribal": ["x..?..x...x.....", "........x......?", "..?.", "..x?....?.x.", ".....x.?...x?.x."],
}


class Kit(NamedTuple):
    library: Library
    pattern: str
    drums: list[str]
    # By the name of a microphone, or of two that make a stereo track.
    roles: dict[str, str]


MULDJORD = Kit(
    MULDJORD_KIT,
    "*/{drum}/*-{microphone}.flac",
    ["KdrumR", "Snare", "HihatClosed", "Tom1", "Tom3"],
    {"OHL+OHR": "anchor", "AmbL+AmbR": "room", "Tom1": "tom", "Tom3": "tom"}
    | dict.fromkeys(["KdrumR", "Snare_top", "Snare_bottom", "Hihat"], "kit"),
)
GOGODZE = Kit(
    GOGODZE_KIT,
    "Samples/{microphone}_mic/{drum}_vl[3-6]*",
    ["ks", "sc", "hc", "th", "tl"],
    {"oh": "anchor", "wndw": "room"} | dict.fromkeys(["kick", "snare", "front", "side"], "kit"),
)


class Track(NamedTuple):
    name: str
    # `anchor`, `kit`, `tom` and `room` are the kit. Then `bass`, for both string tracks, and `overdub`.
    role: str
    audio: Array


def drums(kit: Kit, groove: str, seconds: float, rate: int, rng: Rng, seed: int) -> list[Track]:
    microphones = [name for pair in kit.roles for name in pair.split("+")]
    lines = []
    for drum, steps in zip(kit.drums, GROOVES[groove], strict=True):
        patterns = [kit.pattern.format(drum=drum, microphone=name) for name in microphones]
        lines.append(Line(takes(kit.library, patterns, TAKES, rate, rng), steps))
    widths = [kit.library.audio(kit.library.files(it)[0], rate).shape[1] for it in patterns]
    owners = np.repeat(microphones, widths)
    audio = sequenced(lines, seconds, rate, np.random.default_rng(seed))
    return [
        Track(name, role, audio[:, np.isin(owners, name.split("+"))])
        for name, role in kit.roles.items()
    ]


def strings(split: Split, seconds: float, rate: int, rng: Rng, seed: int) -> list[Track]:
    """A guitar's microphone and pickup, or a bass's DI and a simulated amplifier; and a double."""
    guitar = [f"Samples/{source}/*3_vl3_rr*" for source in ("acoustic", "electric")]
    bass = ["samples/spaghetti/*[23]_vl3_rr*.wav"]
    library, patterns = (SHINYGUITAR, guitar) if split == "frozen" else (PASTABASS, bass)
    notes = takes(library, patterns, 2 * TAKES, rate, rng)
    take, double = (
        sequenced([Line(half, "x..?x.?.", 0.4)], seconds, rate, np.random.default_rng(seed))
        for half in (notes[:TAKES], notes[TAKES:])
    )
    second = take[:, -1]
    if split == "tuned":
        cabinet = signal.butter(2, [70, 4000], "bandpass", fs=rate, output="sos")
        second = delayed(signal.sosfilt(cabinet, np.tanh(second / second.std())), 0.0013 * rate)
    return [
        Track("first", "bass", take[:, :1]),
        Track("second", "bass", 0.1 * second[:, None] / second.std()),
        Track("double", "overdub", double[:, :1]),
    ]


def band(split: Split, groove: str, seconds: float, rate: int, rng: Rng) -> list[Track]:
    """All play at one tempo, since every part's sequence starts from one seed."""
    kit, seed = GOGODZE if split == "frozen" else MULDJORD, int(rng.integers(1 << 30))
    tracks = drums(kit, groove, seconds, rate, rng, seed) + strings(split, seconds, rate, rng, seed)
    loop = sample("ambi_choir" if split == "frozen" else "loop_tabla", rate)
    cue = sum(track.audio.mean(axis=1) / track.audio.std() for track in tracks)
    bleed = 10 ** (HEADPHONE_BLEED_DB / 20) * np.roll(cue / np.std(cue), rate // 200)
    hit = sample("perc_snap" if split == "frozen" else "drum_cowbell", rate)
    hits = [signal.resample_poly(hit, 50, 44 + take)[:, None] for take in range(TAKES)]
    backbeat = [Line(hits, GROOVES[groove][1])]
    overdubs = {
        "voice": np.resize(loop, len(bleed)),
        "percussion": sequenced(backbeat, seconds, rate, np.random.default_rng(seed))[:, 0],
    }
    return tracks + [
        Track(name, "overdub", (audio + audio.std() * bleed)[:, None])
        for name, audio in overdubs.items()
    ]
