"""Check sharing between DawDreamer processes: check_tracks.py BUNDLE STILLSCOPE"""

import json
import multiprocessing
import os
import signal
import subprocess
import sys
import tempfile
import time
from multiprocessing.process import BaseProcess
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


def start(bundle: str, tracks: list[NDArray[np.float32]], block: int) -> BaseProcess:
    context = multiprocessing.get_context("spawn")
    played = context.Event()
    process = context.Process(target=host, args=(bundle, tracks, block, played), daemon=True)
    process.start()
    check(played.wait(120), f"the audio passes in blocks of {block}")
    return process


def ask(program: str, *flags: str) -> Any:
    return json.loads(subprocess.check_output([program, "tracks", "--json", *flags]))


def fixes(seen: Any) -> list[tuple[bool, float, bool]]:
    return [(track["invert"], track["delay_ms"], track["advised"]) for track in seen["tracks"]]


def ask_frozen(program: str, frozen: BaseProcess, inbox: Path) -> subprocess.Popen[bytes]:
    """Start `tracks --apply`, and return once its first request lies unanswered."""
    assert frozen.pid is not None
    os.kill(frozen.pid, signal.SIGSTOP)
    command = subprocess.Popen([program, "tracks", "--json", "--apply"], stdout=subprocess.PIPE)
    while not any(inbox.glob("*.request")) and command.poll() is None:
        time.sleep(0.01)
    check(command.poll() is None, "a request waits for a frozen host")
    return command


def send_rubbish(inbox: Path, track_id: str) -> None:
    fix = {"invert": True, "delay_s": 9.0, "rotation_hz": 0, "rotation_q": 0.5}
    too_far = json.dumps({"commands": [[track_id, {"set_fix": {"step": 1, "fix": fix}}]]}).encode()
    for index, request in enumerate([b"", b"[" * 9999, np.random.bytes(99_999), too_far]):
        (inbox / f"{index:024x}.request").write_bytes(request)


def main(bundle: str, program: str, folder: Path) -> None:
    sound = drums(1)
    tone = np.array([0.2 * np.sin(np.arange(SECONDS * RATE) * 0.05)] * 2, np.float32)
    late = -np.roll(sound, LATE_SAMPLES, axis=1)
    hosts = [start(bundle, [sound, tone], 512), start(bundle, [late], 100)]
    seen = ask(program)
    processes = [track["process_id"] for track in seen["tracks"]]
    check(processes == [hosts[0].pid, hosts[0].pid, hosts[1].pid], "three tracks in two processes")
    late_ms = -1000 * LATE_SAMPLES / RATE
    advice = [(pair["invert"], pair["delay_ms"]) for pair in seen["pairs"]]
    check(advice == [(True, late_ms)], f"the one related pair: {advice}")

    inboxes = sorted(folder.glob("*/inbox"))
    send_rubbish(inboxes[1], seen["tracks"][2]["id"])
    check(fixes(ask(program)) == fixes(seen), "rubbish requests change nothing")

    command = ask_frozen(program, hosts[1], inboxes[1])
    command.kill()
    command.wait()
    os.kill(processes[2], signal.SIGCONT)
    check(fixes(ask(program)) == fixes(seen), "nor does a command that is killed as it asks")

    victim = start(bundle, [np.roll(sound, 500, axis=1)], 256)
    command = ask_frozen(program, victim, max(folder.glob("*/inbox")))
    victim.kill()
    victim.join()
    command.communicate(timeout=60)
    after = ask(program)
    check(len(after["tracks"]) == 3, "a host that is killed as it is asked is gone")
    check(len(list(folder.iterdir())) == 4, "and so are its files")
    applied = [(invert, delay_ms, False) for invert, delay_ms, _ in fixes(seen)]
    check(command.returncode == 0 and fixes(after) == applied, "the others are aligned")
    check(fixes(ask(program, "--undo")) == fixes(seen), "and that is undone")
    for process in hosts:
        check(process.is_alive(), "its host lives")
        process.kill()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["STILLSCOPE_SHARE_DIR"] = scratch
        main(str(Path(sys.argv[1]).resolve()), sys.argv[2], Path(scratch))
