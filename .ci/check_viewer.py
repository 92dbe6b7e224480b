"""Listen to the viewer, and open and save in its window: check_viewer.py STILLSCOPE [SECONDS]

SECONDS is how long it must play with no dropout.
"""

import shutil
import sys
import tempfile
import wave
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from check_vst3 import check
from viewer_desktop import RATE, Audio, Desktop, wait_until

# In the transport row of the default window.
ROW = 620
OPEN, SAVE, DEMO_SOUND = 909, 967, 800


def noise(seed: int, top_hz: int = 20_000) -> Audio:
    """Twelve seconds that loop smoothly, in steps that a 16-bit file and a sum keep exactly."""
    spectrum = np.fft.rfft(np.random.default_rng(seed).normal(size=12 * RATE))
    samples = np.fft.irfft(spectrum[: 12 * top_hz], 12 * RATE)
    steps = np.round(8000 * samples / np.abs(samples).max())
    return np.asarray(steps / 32768, np.float32)


def write(path: Path, *channels: Audio, rate: int = RATE) -> Audio:
    audio = np.column_stack(channels)
    with wave.open(str(path), "wb") as file:
        file.setparams((len(channels), 2, rate, 0, "NONE", ""))
        file.writeframes((audio * 32768).astype("<i2").tobytes())
    return audio


def read(path: Path) -> Audio:
    data = path.read_bytes()
    samples = np.frombuffer(data[data.index(b"data") + 8 :], "<i2")
    return np.asarray(samples.reshape(-1, 2) / 32768, np.float32)


def place_of(heard: Audio, looped: Audio) -> int | None:
    """Where in the loop it starts, if every sample is that loop's."""
    # Adding zero turns -0 into 0.
    start = (np.tile(looped, (2, 1)) + 0).tobytes().find((heard[:256] + 0).tobytes()) // 8
    expected = np.resize(np.roll(looped, -start, axis=0), heard.shape)
    return start if start >= 0 and np.array_equal(heard, expected) else None


def expect(desktop: Desktop, looped: Audio, what: str) -> None:
    wait_until(lambda: place_of(desktop.listen(1), looped) is not None, what)
    print(f"ok: {what}")


def steepest(audio: Audio) -> float:
    return float(np.abs(np.diff(audio, axis=0)).max())


def check_sound(desktop: Desktop, song: Audio, seconds: float) -> None:
    expect(desktop, song, "a file plays aloud")
    is_exact = place_of(desktop.listen(seconds), song) is not None
    check(is_exact and desktop.is_drawing(), f"{seconds:g} s are the file's, as the window draws")
    desktop.xdotool("key", "m")
    expect(desktop, song.mean(axis=1, keepdims=True).repeat(2, axis=1), "mono is its sum")
    desktop.xdotool("key", "m")
    expect(desktop, song, "the same key brings stereo back")

    start = desktop.now()
    for x in (400, 120, 300, 180):
        desktop.click(x, ROW)
    desktop.xdotool("key", "space", "sleep", "1", "key", "space", "sleep", "1")
    heard = desktop.since(start)
    has_moved = place_of(heard[: 3 * RATE], song) is None
    check(has_moved and steepest(heard) < 1.2 * steepest(song), "seeks and a pause do not click")


def check_files(desktop: Desktop, home: Path) -> None:
    (home / "bad.wav").write_text("not audio\n" * 50)
    tone = np.sin(2 * np.pi * 1000 * np.arange(44_100, dtype=np.float32) / 44_100) / 4
    write(home / "tone.wav", tone.astype(np.float32), rate=44_100)
    desktop.click(OPEN, ROW)
    desktop.enter("bad.wav")
    desktop.enter("~/tone.wav")

    def is_in_tune() -> bool:
        power = np.abs(np.fft.rfft(desktop.listen(1)[:RATE, 1])) ** 2
        return bool(power[1000] > 0.999 * power.sum())

    wait_until(is_in_tune, "the tone")
    print("ok: after a bad file, a mono file at 44.1 kHz opens and plays in tune")

    flipped = write(home / "flipped.wav", noise(3), -noise(3))
    desktop.click(OPEN, ROW)
    desktop.enter("flipped.wav")
    expect(desktop, flipped, "a typed path opens")
    for name in ("flipped fixed", "flipped fixed 2"):
        save(desktop, home / name)
        left, right = read(home / name / "flipped.wav").T
        check(np.array_equal(left, right) and left.any(), f"'{name}' has the mended file")
    check(np.array_equal(read(home / "flipped.wav"), flipped), "the input is as it was")

    stems = home / "stems"
    stems.mkdir()
    total = write(stems / "lead.wav", noise(4), -noise(4)) + write(stems / "bass.wav", noise(5))
    desktop.click(OPEN, ROW)
    desktop.enter("stems")
    expect(desktop, total, "a folder plays as its sum")
    save(desktop, home / "stems fixed")
    names = sorted(path.name for path in (home / "stems fixed").iterdir())
    check(names == ["bass.wav", "lead.wav", "report.html"], "each of its tracks is saved")


def save(desktop: Desktop, expected: Path) -> None:
    desktop.click(SAVE, ROW)
    desktop.xdotool("key", "Return")
    wait_until((expected / "report.html").exists, f"the page in '{expected.name}'")
    desktop.xdotool("sleep", "1", "key", "Escape", "sleep", "0.5")


def main(program: str, seconds: float, home: Path, stack: ExitStack) -> None:
    desktop = Desktop(home, stack)
    # It is smooth, so that a click stands out.
    song = write(home / "song.wav", noise(1, top_hz=200), noise(2, top_hz=200))
    launcher = shutil.copy(program, home / "stillscope-viewer")
    viewer = desktop.show(str(launcher), "song.wav")
    check_sound(desktop, song, seconds)
    check_files(desktop, home)
    viewer.terminate()
    viewer.wait()

    viewer = desktop.show(program)
    wait_until(desktop.is_drawing, "the demo")
    check(not desktop.listen(2).any(), "the demo starts muted")
    desktop.click(DEMO_SOUND, ROW)
    wait_until(lambda: desktop.listen(0.5).any(), "the demo's sound")
    desktop.server.terminate()
    desktop.server.wait()
    is_drawing = [desktop.is_drawing() for _ in range(3)][-1]
    check(is_drawing and viewer.poll() is None, "without its sound server it carries on")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as processes:
        duration_s = float(sys.argv[2]) if len(sys.argv) > 2 else 15
        main(str(Path(sys.argv[1]).resolve()), duration_s, Path(scratch), processes)
