"""Which finished songs are spoilt, and which instruments are added to them."""

from pathlib import Path

import soundfile as sf

from ..common import Split

START_S = 60
SECONDS = 30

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


def is_fresh(song: Path) -> bool:
    if song.stem in FAMILIAR:
        return False
    info = sf.info(song)
    return bool(info.channels == 2 and info.duration >= START_S + SECONDS)


def songs(split: Split) -> list[Path]:
    """Every unfamiliar stereo song of the frozen packages counts, if it is long enough."""
    for folder, package in PACKAGES[split].items():
        if not folder.is_dir():
            raise SystemExit(f"there is no {folder}: install Debian's {package}")
    if split == "tuned":
        return TUNED
    return sorted(filter(is_fresh, [*DRASCULA.glob("*.ogg"), *HYPERROGUE.glob("*.ogg")]))
