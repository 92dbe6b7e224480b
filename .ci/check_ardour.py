"""Check the VST3 on a track in headless Ardour: check_ardour.py BUNDLE STILLSCOPE"""

import base64
import json
import re
import sys
import tempfile
from pathlib import Path

import numpy as np
from ardour_process import ardour, export_session, install, run
from check_vst3 import check
from numpy.typing import NDArray
from pedalboard.io import AudioFile

SCRIPT = Path(__file__).resolve().with_name("ardour_session.lua")


def read(path: Path) -> NDArray[np.float32]:
    with AudioFile(str(path)) as file:
        return file.read(file.frames)


def leave_listen_on(session: Path) -> None:
    """Edit the saved state, as Ardour's scripts cannot reach a setting that is no parameter."""
    text = session.read_text()
    (chunk,) = re.findall(r"<chunk>(.*?)</chunk>", text, re.DOTALL)
    # The padding keeps the state's length.
    state = base64.b64decode(chunk)
    changed = state.replace(b'"listen":"stereo"', b'"listen":"side"  ')
    if changed == state:
        sys.exit("FAILED: the saved state has no Listen")
    session.write_text(text.replace(chunk, base64.b64encode(changed).decode()))


def check_tracks(program: Path, home: Path) -> None:
    session, export = home / "tracks", home / "tracks.wav"
    run(home, f"{ardour().name}-lua", SCRIPT.with_name("ardour_tracks.lua"), session, program)
    before, after = (
        json.loads((session / f"{when}.json").read_text()) for when in ("before", "after")
    )
    names = [track["name"] for track in before["tracks"]]
    check(names == ["Reference", "Late"], f"the tracks have Ardour's names: {names}")
    delays = [pair["delay_ms"] for pair in before["pairs"]]
    check(delays == [-3], f"the late track is told to move earlier: {delays}")
    texts = [pair["text"] for pair in after["pairs"]]
    check(texts == ["Adds up well with Reference."], f"the advice does not chase its fix: {texts}")

    export_session(home, session, export)
    recorded = np.stack(
        [read(path)[0] for path in sorted(session.glob("interchange/**/*Reference*.wav"))]
    )
    inner = slice(4800, 4 * 48_000)
    # Half the reference, less the whole of it.
    residue = read(export)[:, inner] + 0.5 * recorded[:, inner]
    is_null = recorded.std() > 0.01 and np.abs(residue).max() < 1e-5
    check(bool(is_null), "a track that is made earlier nulls against its reference")


def main(bundle: Path, program: Path, home: Path) -> None:
    install(home, bundle)
    for mode, right_gain, claim in (
        ("plain", 1, "the export is the recording"),
        ("fixed", -1, "the export has the fix, and not Listen"),
    ):
        session, export = home / mode, home / f"{mode}.wav"
        run(home, f"{ardour().name}-lua", SCRIPT, session, mode)
        if mode == "fixed":
            leave_listen_on(session / "session.ardour")
        export_session(home, session, export)
        left, right = (read(path)[0] for path in sorted(session.glob("interchange/**/*.wav")))
        exported = read(export)
        # Ardour fades the two ends of a region.
        inner = slice(4800, min(len(left), exported.shape[1]) - 4800)
        expected = np.stack([left, right_gain * right])[:, inner]
        if expected.std() < 0.01 or not np.array_equal(exported[:, inner], expected):
            sys.exit(f"FAILED: {claim}")
        print(f"ok: {claim}")
    check_tracks(program, home)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), Path(sys.argv[2]).resolve(), Path(scratch))
