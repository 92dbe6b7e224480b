"""Check sharing between DawDreamer processes: check_tracks.py BUNDLE STILLSCOPE"""

import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from multiprocessing.synchronize import Event
from pathlib import Path
from typing import Any

import numpy as np
from check_vst3 import RATE, check
from numpy.typing import NDArray

SECONDS = 20
LATE_SAMPLES = 120


def drums(seed: int) -> NDArray[np.float32]:
    age_s = np.arange(SECONDS * RATE) / RATE % 0.25
    noise = np.random.default_rng(seed).uniform(-0.5, 0.5, len(age_s))
    return np.array([noise * np.exp(-30 * age_s)] * 2, np.float32)


def host(bundle: str, tracks: list[NDArray[np.float32]], block: int, played: Event) -> None:
    """Play each track through an instance of its own, then stay open as a DAW would."""
    import dawdreamer  # type: ignore[import-untyped]

    engine = dawdreamer.RenderEngine(RATE, block)
    graph: list[tuple[Any, list[str]]] = []
    names = [f"stillscope{index}" for index in range(len(tracks))]
    for name, audio in zip(names, tracks, strict=True):
        graph.append((engine.make_playback_processor(f"for_{name}", audio), []))
        graph.append((engine.make_plugin_processor(name, bundle), [f"for_{name}"]))
    engine.load_graph([*graph, (engine.make_add_processor("sum", [1.0] * len(tracks)), names)])
    engine.render(SECONDS)
    if np.array_equal(engine.get_audio(), sum(tracks)):
        played.set()
        time.sleep(600)


def main(bundle: str, program: str, folder: Path) -> None:
    def look() -> Any:
        return json.loads(subprocess.check_output([program, "tracks", "--json"]))

    sound = drums(1)
    tone = np.array([0.2 * np.sin(np.arange(SECONDS * RATE) * 0.05)] * 2, np.float32)
    late = -np.roll(sound, LATE_SAMPLES, axis=1)
    context, hosts = multiprocessing.get_context("spawn"), []
    for tracks, block in (([sound, tone], 512), ([late], 100)):
        played = context.Event()
        hosts.append(
            context.Process(target=host, args=(bundle, tracks, block, played), daemon=True)
        )
        hosts[-1].start()
        check(played.wait(120), f"the audio passes in blocks of {block}")

    seen = look()
    processes = [track["process_id"] for track in seen["tracks"]]
    check(processes == [hosts[0].pid, hosts[0].pid, hosts[1].pid], "three tracks in two processes")
    advice = [(pair["invert"], pair["delay_ms"]) for pair in seen["pairs"]]
    check(advice == [(True, -1000 * LATE_SAMPLES / RATE)], f"the one related pair: {advice}")

    hosts[1].kill()
    hosts[1].join()
    seen = look()
    check(len(seen["tracks"]) == 2 and not seen["pairs"], "a killed host's track is gone")
    check(len(list(folder.iterdir())) == 4 and hosts[0].is_alive(), "and so are its files")
    hosts[0].kill()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["STILLSCOPE_SHARE_DIR"] = scratch
        main(str(Path(sys.argv[1]).resolve()), sys.argv[2], Path(scratch))
