"""A desktop of our own for the viewer: Xvfb, and a PulseAudio server with a null sink."""

import os
import subprocess
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import IO

import numpy as np
from numpy.typing import NDArray

RATE = 48_000
FRAME_BYTES = 8
Audio = NDArray[np.float32]


def wait_until(is_done: Callable[[], object], what: str, limit_s: float = 90) -> None:
    deadline = time.monotonic() + limit_s
    while not is_done():
        if time.monotonic() > deadline:
            raise SystemExit(f"FAILED: waited in vain for {what}")
        time.sleep(0.1)


class Desktop:
    """All that it starts ends with `stack`, and knows of no socket outside `home`."""

    def __init__(self, home: Path, stack: ExitStack) -> None:
        self.home, self.stack, self.window = home, stack, ""
        no_bus = f"unix:path={home}/no-bus"
        self.environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(home),
            "XDG_RUNTIME_DIR": str(home),
            "PULSE_SERVER": f"unix:{home}/sound",
            "DBUS_SESSION_BUS_ADDRESS": no_bus,
            "DBUS_SYSTEM_BUS_ADDRESS": no_bus,
        }
        display = home / "display"
        with display.open("wb") as file:
            screen = ["-screen", "0", "1000x640x24", "-fbdir", str(home), "-noreset"]
            self.start("Xvfb", "-displayfd", "1", *screen, output=file)
        wait_until(display.read_text, "Xvfb")
        self.environment["DISPLAY"] = f":{display.read_text().strip()}"

        self.server = self.start(
            *["pulseaudio", "-n", "--exit-idle-time=-1", "--log-level=error", "--disable-shm"],
            *["-L", f"module-null-sink format=float32le rate={RATE}"],
            *["-L", f"module-native-protocol-unix socket={home}/sound"],
        )
        wait_until((home / "sound").exists, "the sound server")
        self.recording = home / "recording"
        with self.recording.open("wb") as file:
            form = ["--format=float32le", f"--rate={RATE}", "--latency-msec=30"]
            self.start("parec", "--device=null.monitor", *form, output=file)
        wait_until(self.now, "the recorder")

    def start(self, *command: str, output: IO[bytes] | None = None) -> subprocess.Popen[bytes]:
        process = subprocess.Popen(command, env=self.environment, stdout=output, cwd=self.home)
        self.stack.callback(process.wait)
        self.stack.callback(process.terminate)
        return process

    def show(self, *command: str) -> subprocess.Popen[bytes]:
        """Starts a program, and waits for its window."""
        process = self.start(*command)
        self.window = self.xdotool("search", "--sync", "--onlyvisible", "--name", "^Stillscope$")
        self.xdotool("windowfocus", "--sync", self.window)
        return process

    def xdotool(self, *words: str) -> str:
        command = ["xdotool", *words]
        return subprocess.check_output(command, env=self.environment, text=True, timeout=90).strip()

    def click(self, x: int, y: int) -> None:
        self.xdotool("mousemove", "--window", self.window, str(x), str(y), "sleep", "0.3")
        self.xdotool("click", "1", "sleep", "0.7")

    def enter(self, text: str) -> None:
        """Replaces what is in the field, and presses Enter."""
        self.xdotool("key", "ctrl+a", "type", text)
        self.xdotool("sleep", "0.3", "key", "Return", "sleep", "0.7")

    def is_drawing(self) -> bool:
        screen = self.home / "Xvfb_screen0"
        before = screen.read_bytes()
        time.sleep(1)
        return screen.read_bytes() != before

    def now(self) -> int:
        """In recorded frames."""
        return self.recording.stat().st_size // FRAME_BYTES

    def since(self, start: int) -> Audio:
        count, offset = 2 * (self.now() - start), FRAME_BYTES * start
        return np.fromfile(self.recording, np.float32, count, offset=offset).reshape(-1, 2)

    def listen(self, seconds: float) -> Audio:
        start = self.now()
        wait_until(lambda: self.now() >= start + seconds * RATE, "a recording", seconds + 90)
        return self.since(start)
