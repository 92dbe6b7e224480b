"""Other triggers. Each takes a WAV file, and gives the centre of every frame in samples."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import soundfile as sf

from ..common import Array
from .score import FPS, HALF_WINDOW_S, MAX_LAG_S

# Of the recent peak.
HYSTERESIS = 0.1
# The best single setting that a search on 26 such cases found. The rest are corrscope's defaults.
TUNED = {"trigger_diameter": 0.9, "trigger_radius_periods": 3, "slope_width": 0.1}


def each_frame(wav: Path, trigger: Callable[[int], float]) -> Array:
    """`trigger` is told how many samples have been heard."""
    info = sf.info(wav)
    frames = range(1, info.frames * FPS // info.samplerate + 1)
    return np.array([trigger(frame * info.samplerate // FPS) for frame in frames], np.float64)


def edge(wav: Path) -> Array:
    """The newest rising zero crossing after a dip below the hysteresis; else it runs free."""
    audio, rate = sf.read(wav)

    def trigger(now: int) -> float:
        start = max(0, now - int(MAX_LAG_S * rate) + 1)
        end = now - round(HALF_WINDOW_S * rate)
        x = audio[start : max(end, 1)]
        rises = np.flatnonzero((x[:-1] < 0) & (x[1:] >= 0))
        dips = np.cumsum(x < -HYSTERESIS * np.abs(x).max())
        armed = rises[np.diff(dips[rises], prepend=0) > 0]
        if not len(armed):
            return float(end)
        i = armed[-1]
        return float(start + i + x[i] / (x[i] - x[i + 1]))

    return each_frame(wav, trigger)


def corrscope(changes: dict[str, float], wav: Path) -> Array:
    """corrscope's own trigger, run just late enough never to read what has not been heard."""
    # Imported here, so that a run without peers does not need it.
    from corrscope.corrscope import template_config
    from corrscope.triggers import PerFrameCache
    from corrscope.wave import Wave

    rate, template = sf.info(wav).samplerate, template_config()
    config = template.trigger
    for name, value in changes.items():
        setattr(config, name, value)
    width = round(template.trigger_ms * rate / 1000) // 2 * 2
    span = int(width * config.trigger_diameter)
    delay = span - min(round(rate / FPS), span // 2) + max(width // 2, round(HALF_WINDOW_S * rate))
    delay += config.post_radius + 1 if config.post_trigger else 0
    inner = config(Wave(str(wav)), tsamp=width, stride=1, fps=FPS)

    def trigger(now: int) -> float:
        if now < delay:
            return np.nan
        return float(inner.get_trigger(now - delay, PerFrameCache()).result)

    return each_frame(wav, trigger)


PEERS: dict[str, Callable[[Path], Array]] = {
    "An edge trigger": edge,
    "corrscope, default": partial(corrscope, {}),
    "corrscope, tuned": partial(corrscope, TUNED),
}
