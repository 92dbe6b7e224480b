"""Check the VST3 in pedalboard: check_vst3.py BUNDLE"""

import sys
from typing import Any

import numpy as np
import pedalboard

RATE = 48_000


def check(holds: bool, claim: str) -> None:
    if not holds:
        sys.exit(f"FAILED: {claim}")
    print(f"ok: {claim}")


def main(bundle: str) -> None:
    # Its parameters become attributes, which no static type describes.
    plugin: Any = pedalboard.load_plugin(bundle)  # type: ignore[attr-defined]
    stereo = np.random.default_rng(1).uniform(-1, 1, (2, RATE)).astype(np.float32)
    for name, audio in (("stereo", stereo), ("mono", stereo[:1])):
        for block in (64, 8192):
            output = plugin.process(audio, RATE, buffer_size=block)
            check(np.array_equal(output, audio), f"{name} passes in blocks of {block}")
    check(plugin.reported_latency_samples == 0, "no latency")

    untouched = plugin.raw_state
    plugin.invert_right = True
    inverted = stereo * np.array([[1], [-1]], np.float32)
    check(np.array_equal(plugin.process(stereo, RATE), inverted), "the fix inverts right")
    fixed = plugin.raw_state
    for state, expected, name in ((untouched, stereo, "plain"), (fixed, inverted, "fixed")):
        plugin.raw_state = state
        check(np.array_equal(plugin.process(stereo, RATE), expected), f"a {name} state loads")


if __name__ == "__main__":
    main(sys.argv[1])
