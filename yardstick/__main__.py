"""Rebuilds the sets, and prints Stillscope's scores beside its peers'."""

import argparse
import importlib
import pkgutil
import tempfile
from pathlib import Path

from .common import Run

# Each folder here is a part, and has a function `measure(run: Run) -> None`.
PARTS = [part.name for part in pkgutil.iter_modules([str(Path(__file__).parent)]) if part.ispkg]


def main() -> None:
    parser = argparse.ArgumentParser(prog="yardstick/run", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; or all")
    parser.add_argument("--program", type=Path, required=True, help="the stillscope to score")
    parser.add_argument("--set", choices=["frozen", "tuned"], default="frozen")
    parser.add_argument("--no-peers", action="store_true", help="score only Stillscope")
    args = parser.parse_args()
    for part in set(args.parts) - set(PARTS):
        parser.error(f"there is no part named {part!r}")
    if not args.program.is_file():
        parser.error(f"there is no program at {args.program}")
    for part in args.parts or PARTS:
        with tempfile.TemporaryDirectory(prefix="yardstick-") as folder:
            run = Run(args.program.resolve(), args.set, Path(folder), not args.no_peers)
            importlib.import_module(f"yardstick.{part}").measure(run)


if __name__ == "__main__":
    main()
