"""Check the HTML pages in headless Chromium: check_html.py STILLSCOPE"""

import os
import re
import subprocess
import sys
import tempfile
import wave
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
from check_vst3 import RATE, check

HOSTILE = "<script>document.title='run'<!--\"'><img src=x onerror=alert(1)>&amp;.wav"


class Document(HTMLParser):
    """The page as the browser has built it."""

    def __init__(self, html: str) -> None:
        super().__init__()
        self.tags: list[str] = []
        self.links: list[str] = []
        self.texts: list[str] = []
        self.feed(html)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.tags.append(tag)
        self.links += [value or "" for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data: str) -> None:
        self.texts.append(data.strip())


def write(path: Path, inverted_s: range, seed: int = 1, late: int = 0, peak: int = 9000) -> None:
    left = np.roll(np.random.default_rng(seed).integers(-peak, peak, 12 * RATE, np.int16), late)
    sign = np.where(np.isin(np.arange(len(left)) // RATE, inverted_s), -1, 1)
    with wave.open(str(path), "wb") as file:
        file.setparams((2, 2, RATE, 0, "NONE", ""))
        file.writeframes(np.column_stack([left, left * sign]).astype("<i2").tobytes())


def chromium(page: Path, action: str) -> str:
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync" + (" no-sandbox" if os.geteuid() == 0 else "")
    command = ["chromium", *(f"--{flag}" for flag in flags.split()), action]
    command += [f"--user-data-dir={page.with_name('profile')}", page.as_uri()]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout


def sheets(page: Path) -> int:
    printed = page.with_suffix(".pdf")
    chromium(page, f"--print-to-pdf={printed}")
    return len(re.findall(rb"/Type\s*/Page\b", printed.read_bytes()))


def check_report(program: str, folder: Path) -> None:
    write(folder / HOSTILE, range(5, 8))
    write(folder / "healthy.wav", range(0))
    page = folder / "page.html"
    command = [program, "report", HOSTILE, "healthy.wav", "--html", str(page)]
    subprocess.run(command, cwd=folder, stdout=subprocess.DEVNULL, check=True)

    document = Document(chromium(page, "--dump-dom"))
    check(document.texts.count(HOSTILE) == 2, "a hostile name is text in the summary and heading")
    check(not {"script", "img", "link"} & set(document.tags), "it runs and loads nothing")
    check(document.links == ["#file1", "#file2"], "its links stay on the page")
    counts = [document.tags.count(tag) for tag in ("section", "figure", "table")]
    check(counts == [2, 4, 2], "each file has its map and bands, and the faulty one findings")
    check(document.texts.count("Safe in mono.") == 2, "only the healthy file is called safe")
    check(sheets(page) == 3, "it prints the summary and each file on a sheet")


def check_stems(program: str, folder: Path) -> None:
    write(folder / HOSTILE, range(3, 9))
    write(folder / "close.wav", range(0), seed=2, peak=1500)
    write(folder / "far.wav", range(0), seed=2, late=RATE // 20, peak=1500)
    page = folder / "page.html"
    subprocess.run(
        [program, "stems", folder, "--html", page], stdout=subprocess.DEVNULL, check=True
    )

    document = Document(chromium(page, "--dump-dom"))
    blames = [text for text in document.texts if f"It comes from {HOSTILE}." in text]
    check(len(blames) == 2, "a hostile name is text in the mix's verdict and finding")
    check(HOSTILE in document.texts, "and in the mono balance")
    check(not {"script", "img", "link"} & set(document.tags), "it runs and loads nothing")
    check(not any(folder.name in text for text in document.texts), "it shows no folder")
    counts = [document.tags.count(tag) for tag in ("section", "figure", "table", "polyline")]
    check(counts == [3, 3, 3, 2], "it has the mix, the balance, and a group before and after")
    check("50.00 ms earlier." in document.texts, "the late track has its advice")
    check(sheets(page) == 2, "it prints on two sheets")


if __name__ == "__main__":
    for check_page in (check_report, check_stems):
        with tempfile.TemporaryDirectory() as scratch:
            check_page(str(Path(sys.argv[1]).resolve()), Path(scratch))
