"""Align a scrambled kit in headless Ardour: check_ardour_kit.py BUNDLE STILLSCOPE"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from ardour_process import ardour, export_session, install, run
from check_ardour import read
from check_vst3 import RATE, check
from kit import MICROPHONES, Audio, scrambled_kit
from pedalboard.io import AudioFile

SCRIPT = Path(__file__).resolve().with_name("ardour_kit.lua")
# Ardour fades the two ends of a region, and a move takes some of the end away.
INNER = slice(RATE // 2, 10 * RATE)


def write(path: Path, samples: Audio) -> None:
    with AudioFile(str(path), "w", RATE, 1, bit_depth=32) as file:
        file.write(samples.astype(np.float32))


def level_db(samples: Audio) -> float:
    return float(10 * np.log10(np.mean(samples[INNER] ** 2)))


def record(home: Path, session: Path, stems: Path) -> dict[str, Audio]:
    """Ardour's scripts cannot import audio, so the kit takes the place of what was recorded."""
    run(home, f"{ardour().name}-lua", SCRIPT, session, "record", *MICROPHONES)
    paths = {name: next(session.glob(f"interchange/**/*{name}-*.wav")) for name in MICROPHONES}
    kit = scrambled_kit(max(read(path).shape[1] for path in paths.values()), RATE)
    stems.mkdir()
    for name, samples in kit.items():
        write(paths[name], samples)
        write(stems / f"{name}.wav", samples)
    return kit


def main(bundle: Path, program: Path, home: Path) -> None:
    install(home, bundle)
    session, stems, fixed = home / "kit", home / "stems", home / "fixed"
    kit = record(home, session, stems)
    run(home, f"{ardour().name}-lua", SCRIPT, session, "align", program)
    applied, replayed = (
        json.loads((session / f"{when}.json").read_text()) for when in ("applied", "replayed")
    )
    for seen, when in ((applied, "before"), (replayed, "after")):
        names = [track["name"] for track in seen["tracks"] if track["group"] == 0]
        is_kit = names == list(kit) and len(seen["tracks"]) == len(kit) + 2
        check(is_kit, f"the group is the kit, without the bus and the master, {when}: {names}")
    advised = [track["id"] for track in applied["tracks"] if track["advised"]]
    check(len(advised) >= 5 and applied["changed"] == advised, "each advised track answered")
    check(not any(track["advised"] for track in replayed["tracks"]), "then there is no advice")

    command: list[str | Path] = [program, "stems", stems, "--json", "--output", fixed]
    (predicted,) = json.loads(subprocess.check_output(command))["groups"]
    export_session(home, session, home / "kit.wav")
    # The plugin makes each track stereo, so Ardour's panner lowers none.
    exported = read(home / "kit.wav")[0].astype(np.float64)
    unrelated_db = level_db(kit["Kick"]) + 10 * np.log10(len(kit))
    gain_db, before_db = level_db(exported) - unrelated_db, predicted["gain_db"]
    check(
        gain_db > before_db + 2 and abs(gain_db - predicted["fixed_gain_db"]) < 0.5,
        f"the export's sum is {gain_db:.2f} dB: {predicted}",
    )
    expected = np.stack([read(path)[0] for path in fixed.iterdir()]).astype(np.float64).sum(axis=0)
    rest_db = level_db(exported[: INNER.stop] - expected[: INNER.stop]) - level_db(expected)
    check(rest_db < -15, f"it differs from the sum of what `stems` writes by {rest_db:.0f} dB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), Path(sys.argv[2]).resolve(), Path(scratch))
