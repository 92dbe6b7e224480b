"""Which finished songs are spoilt, and which instruments are added to them."""

from pathlib import Path

import soundfile as sf

from ..common import Split

SECONDS = 30
TUNED_START_S = 60
SONGS_PER_PACKAGE = 12

SINGULARITY = Path("/usr/share/games/singularity/music")
MULDJORD = Path("/usr/share/games/fretsonfire/data/songs/muldjord")
DRASCULA = Path("/usr/share/scummvm/drascula/audio")
HYPERROGUE = Path("/usr/share/hyperrogue/music")
PACKAGES = {
    "tuned": {SINGULARITY: "singularity-music", MULDJORD: "fretsonfire-songs-muldjord"},
    "frozen": {DRASCULA: "drascula-music", HYPERROGUE: "hyperrogue-music"},
}
TUNED = [
    SINGULARITY / "Aberrations.ogg",
    SINGULARITY / "Advanced Simulacra.ogg",
    SINGULARITY / "By-Product.ogg",
    SINGULARITY / "Deprecation.ogg",
    SINGULARITY / "Media Threat.ogg",
    SINGULARITY / "Nebula.ogg",
    MULDJORD / "armygeddon/song.ogg",
    MULDJORD / "mutilated_mime/song.ogg",
]
# The product was developed on these, among others.
FAMILIAR = {"hr3-graveyard", "hr3-hell", "hr3-laboratory", "hr3-rlyeh"}
# Of sonic-pi's samples. The frozen ones are the ambiences and loops that development never added.
PARTS = {
    "tuned": ["guit_em9", "ambi_choir", "loop_tabla", "guit_harmonics", "loop_safari"],
    "frozen": [
        "ambi_dark_woosh",
        "ambi_glass_rub",
        "ambi_sauna",
        "ambi_soft_buzz",
        "ambi_swoosh",
        "loop_3d_printer",
        "loop_drone_g_97",
        "loop_industrial",
        "loop_mehackit1",
        "loop_mehackit2",
        "loop_perc1",
        "loop_weirdo",
    ],
}


def longest_unfamiliar(folder: Path) -> list[tuple[Path, float]]:
    """The longest songs that development never used, each with the start of its middle."""
    files = [file for file in sorted(folder.glob("*.ogg")) if file.stem not in FAMILIAR]
    middles = [(file, (sf.info(file).duration - SECONDS) / 2) for file in files]
    return sorted(middles, key=lambda middle: -middle[1])[:SONGS_PER_PACKAGE]


def excerpts(split: Split) -> list[tuple[Path, float]]:
    """Each song, and where in it the excerpt starts."""
    for folder, package in PACKAGES[split].items():
        if not folder.is_dir():
            raise SystemExit(f"there is no {folder}: install Debian's {package}")
    if split == "tuned":
        return [(song, TUNED_START_S) for song in TUNED]
    return [excerpt for folder in PACKAGES[split] for excerpt in longest_unfamiliar(folder)]
