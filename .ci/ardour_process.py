"""Runs Ardour's programs under gdb, so that a stall or a crash shows whose it is.

With no plugin loaded, Ardour 7.3's exporter now and then deadlocks with its butler thread, or
crashes in its own export classes. An export is repeated for those two backtraces alone.
"""

import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

# The longest command takes about 35 s.
TIMEOUT_S = 120
# On a busy machine up to one export in three fails, so eight in a row is as good as never.
EXPORT_ATTEMPTS = 8
GDB = ["gdb", "-batch", "-nx", "-ex", "handle SIGPIPE nostop", "-ex", "run"]
GDB += ["-ex", "backtrace", "-ex", "thread apply all backtrace", "--args", "env"]


def ardour() -> Path:
    """The folder of Debian's Ardour, whose name is also the prefix of its commands."""
    return max(path for path in Path("/usr/lib").iterdir() if re.fullmatch(r"ardour\d+", path.name))


def failure(home: Path, *command: str | Path) -> str | None:
    """The command's output and backtraces, unless it succeeds."""
    with subprocess.Popen(
        [*GDB, f"LD_LIBRARY_PATH={ardour()}", *command],
        env={**os.environ, "HOME": str(home)},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    ) as gdb:
        try:
            output, _ = gdb.communicate(timeout=TIMEOUT_S)
        except subprocess.TimeoutExpired:
            gdb.send_signal(signal.SIGINT)
            output, _ = gdb.communicate(timeout=TIMEOUT_S)
    return None if "exited normally]" in output and "panicked" not in output else output


def ardours_own_fault(output: str) -> str | None:
    """Names the fault if it is one of those two, and no call from Ardour is inside the plugin."""
    stopped, *stacks = re.split(r"\nThread \d+ \(Thread ", output)
    if "panicked" in output or any("Stillscope.so" in it and "libardour" in it for it in stacks):
        return None
    export_waits = r"Butler::wait_until_finished.*\n.*Session::start_audio_export"
    butler_waits = r"#1 .*libglib.*\n#2 .*Session::butler_transport_work"
    if re.search(export_waits, output) and re.search(butler_waits, output):
        return "deadlocked with its butler thread"
    if re.search(r"signal SIG(ABRT|SEGV)(.|\n)*ARDOUR::(Port)?Export", stopped):
        return "crashed in its export classes"
    return None


def run(home: Path, *command: str | Path) -> None:
    if output := failure(home, *command):
        sys.exit(f"FAILED: {command[0]}\n{output}")


def install(home: Path, bundle: Path) -> None:
    installed = shutil.copytree(bundle, home / ".vst3" / bundle.name)
    # Ardour ignores a scan made in the same second as the library.
    for library in installed.rglob("*.so"):
        os.utime(library, (1, 1))
    run(home, ardour() / "ardour-vst3-scanner", "-f", installed)


def export_session(home: Path, session: Path, wav: Path) -> None:
    for _ in range(EXPORT_ATTEMPTS):
        output = failure(
            home, f"{ardour().name}-export", "-b", "float", "-o", wav, session, "session"
        )
        if output is None:
            return
        fault = ardours_own_fault(output)
        if fault is None:
            break
        print(f"WARNING: Ardour {fault}")
    sys.exit(f"FAILED: the export\n{output}")
