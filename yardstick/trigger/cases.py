"""The kinds of sound that the trigger is scored on, each with random parameters.

A `steady` wave keeps its shape within a note, so its true phase is beyond dispute. An `evolving`
one changes, and the truth is its main oscillator's phase. A `real` one is a recording, and has none.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..common import Array, Rng, Split, rng_for, sample
from .voice import (
    SAW,
    SECONDS,
    TAU,
    Harmonics,
    K,
    Voice,
    butter,
    mix,
    overdrive,
    play,
    scattered,
    staircase,
    swept,
)

RATES = [44_100, 48_000, 88_200, 96_000]
# The two sets share no recording.
KICKS = {
    "tuned": "bd_haus bd_808 bd_fat bd_klub bd_tek bd_gas drum_heavy_kick drum_bass_soft",
    "frozen": "bd_ada bd_boom bd_mehackit bd_pure bd_sone bd_zome bd_zum drum_bass_hard",
}
LOOPS = {
    "tuned": "loop_amen loop_industrial loop_compus loop_perc1",
    "frozen": "loop_breakbeat loop_tabla loop_safari loop_perc2",
}
RECORDINGS = {
    "tuned": "bass_thick_c bass_voxy_c bass_hard_c bass_drop_c guit_e_fifths guit_harmonics "
    "ambi_choir loop_garzul ambi_glass_hum tabla_ghe5 mehackit_robot6 loop_weirdo",
    "frozen": "bass_trance_c bass_woodsy_c bass_dnb_f glitch_bass_g guit_e_slide guit_em9 "
    "ambi_drone loop_mika ambi_piano tabla_tun2 mehackit_robot4 loop_electric",
}


@dataclass(frozen=True)
class Draw:
    """What one case is made from."""

    rng: Rng
    rate: int
    split: Split

    def between(self, low: float, high: float) -> float:
        return self.rng.uniform(low, high)

    def play(
        self,
        keys: tuple[int, int],
        note_s: tuple[float, float] = (0.5, 1.4),
        bend: Callable[[Array], Array] = np.zeros_like,
    ) -> Voice:
        return play(self.rng, self.rate, keys, note_s, bend)

    def lumpy(self) -> Harmonics:
        """Four to ten harmonics of any level and phase."""
        count = int(self.rng.integers(4, 11))
        return scattered(self.rng, self.rng.uniform(0.2, 1, count) / K[:count] ** 0.5)

    def timbre(self) -> Harmonics:
        """A saw, a square or a pulse, more or less dull, or a lumpy wave."""
        pulse = SAW * (1 - np.exp(-1j * TAU * K * self.between(0.1, 0.4)))
        dulled = np.exp(-K / self.between(4, 30))
        waves = [SAW * dulled, SAW * (K % 2) * dulled, pulse * dulled, self.lumpy()]
        return np.asarray(waves[self.rng.integers(len(waves))], np.complex128)

    def recording(self, names: dict[str, str]) -> Array:
        return sample(str(self.rng.choice(names[self.split].split())), self.rate)


Sound = tuple[Voice, Array]
KINDS: dict[str, Callable[[Draw], Sound]] = {}


def kind(make: Callable[[Draw], Sound]) -> Callable[[Draw], Sound]:
    KINDS[make.__name__] = make
    return make


@kind
def steady_plain(d: Draw) -> Sound:
    v = d.play((36, 76))
    return v, v.wave(d.timbre())


@kind
def steady_chip(d: Draw) -> Sound:
    """A 4-bit triangle or wavetable, tilted by a console's high-pass."""
    v = d.play((31, 57), (0.25, 0.7))
    triangle = np.r_[np.arange(16), np.arange(16)[::-1]]
    table = np.convolve(d.rng.integers(16, size=34), np.ones(3) / 3, "valid").round()
    steps = staircase(triangle if d.rng.random() < 0.5 else table)
    return v, butter(v.wave(steps), d.rate, d.between(30, 120), "highpass")


@kind
def steady_low_bass(d: Draw) -> Sound:
    """28 to 44 Hz: hardly more than one cycle fits on the display."""
    v = d.play((21, 29))
    return v, v.wave(d.lumpy())


@kind
def steady_high_notes(d: Draw) -> Sound:
    v = d.play((91, 112))
    return v, v.wave(d.timbre())


@kind
def steady_offsets(d: Draw) -> Sound:
    """An offset that steps in mid-note, and at times exceeds the wave."""
    v = d.play((38, 62), (1.5, 4))
    x = v.wave(d.timbre())
    offsets = d.rng.uniform(-2, 2, 20) * x.std()
    return v, x + offsets[(v.time / d.between(0.25, 0.6)).astype(int)]


@kind
def steady_arpeggio(d: Draw) -> Sound:
    v = d.play((45, 76), (0.1, 0.17))
    return v, v.wave(d.timbre())


@kind
def steady_bass_line(d: Draw) -> Sound:
    """Short plucked notes."""
    v = d.play((28, 48), (0.2, 0.35))
    return v, v.wave(d.timbre()) * v.decay(d.between(0.1, 0.4))


@kind
def steady_vibrato(d: Draw) -> Sound:
    """A vowel, with vibrato and tremolo."""
    depth, hz = d.between(0.3, 1.2), d.between(4.5, 7)
    v = d.play((48, 70), (1, 2), lambda age: depth * np.sin(TAU * hz * age))
    vowel = scattered(d.rng, 0.4 / K + np.exp(-((K - d.between(2, 6)) ** 2) / 2))
    return v, v.wave(vowel) * (1 + d.between(0, 0.6) * v.lfo(d.between(3, 8)))


@kind
def steady_glide(d: Draw) -> Sound:
    """Each note slides in from up to a fifth away."""
    depth, seconds = d.between(-7, 7), d.between(0.05, 0.3)
    v = d.play((38, 64), bend=lambda age: depth * np.exp(-age / seconds))
    return v, v.wave(d.timbre())


@kind
def steady_missing_fundamental(d: Draw) -> Sound:
    v = d.play((36, 55), (1, 2))
    levels = np.r_[np.zeros(d.rng.integers(1, 4)), d.rng.uniform(0.3, 1, 6)]
    return v, v.wave(scattered(d.rng, levels))


@kind
def steady_strong_overtone(d: Draw) -> Sound:
    """The halves or thirds of each cycle look nearly alike."""
    v = d.play((36, 57), (1, 2))
    overtone, k = d.rng.integers(2, 4), K[:9]
    levels = np.where(k % overtone == 0, overtone / k, d.between(0.1, 0.25) / k**0.5)
    return v, v.wave(scattered(d.rng, levels))


@kind
def steady_noisy(d: Draw) -> Sound:
    """White or dark noise, 3 to 12 dB down."""
    v = d.play((36, 64), (1, 4))
    noise = d.rng.standard_normal(len(v.phase))
    noise = butter(noise, d.rate, float(d.rng.choice([2_000, 20_000])), "lowpass")
    return v, mix(v.wave(d.timbre()), noise, d.between(3, 12))


@kind
def steady_808(d: Draw) -> Sound:
    """A saturated sine that falls and dies away."""
    depth, seconds = d.between(5, 19), d.between(0.02, 0.08)
    v = d.play((26, 38), bend=lambda age: depth * np.exp(-age / seconds))
    sine = v.decay(d.between(0.25, 0.6)) * np.sin(TAU * v.phase)
    return v, np.tanh(d.between(1, 4) * sine)


@kind
def steady_under_drums(d: Draw) -> Sound:
    v = d.play((31, 48))
    drums = np.resize(d.recording(LOOPS), len(v.phase))
    return v, mix(v.wave(d.timbre()), drums, d.between(4, 10))


@kind
def steady_under_kick(d: Draw) -> Sound:
    """A kick on every beat, with one to two times the peak of the bass."""
    v = d.play((29, 46))
    bass, kick = v.wave(d.timbre()), d.recording(KICKS)
    beat = np.zeros(int(d.rate * 60 / d.between(95, 140)))
    beat[: len(kick)] = kick[: len(beat)] * np.abs(bass).max() / np.abs(kick).max()
    kicks = np.roll(np.resize(beat, len(bass)), d.rng.integers(len(beat)))
    return v, bass + d.between(1, 2) * kicks


@kind
def steady_with_kick(d: Draw) -> Sound:
    """Each note starts together with a kick."""
    v = d.play((29, 46), (0.4, 0.7))
    bass, kick = v.wave(d.timbre()), d.recording(KICKS)
    kicks = np.r_[kick, 0].take((v.age * d.rate).round().astype(int), mode="clip")
    return v, bass / np.abs(bass).max() + d.between(0.7, 1.5) * kicks / np.abs(kick).max()


@kind
def steady_thin_pulse(d: Draw) -> Sound:
    """Most of its power is in high harmonics."""
    v = d.play((28, 52), (0.25, 0.6))
    pulse = v.wave(SAW * (1 - np.exp(-1j * TAU * K * d.between(0.03, 0.125))))
    return v, butter(pulse, d.rate, d.between(30, 400), "highpass")


@kind
def evolving_echo(d: Draw) -> Sound:
    """Each note rings on into the next, 10 to 18 dB down."""
    v = d.play((40, 70), (0.4, 1))
    x = v.wave(d.timbre()) * v.gate
    return v, mix(x, np.roll(x, round(d.between(0.1, 0.3) * d.rate)), d.between(10, 18))


@kind
def evolving_string(d: Draw) -> Sound:
    """A stiff string: its partials are a little sharp, and the high ones die first."""
    v = d.play((28, 60))
    stiffness, pluck, seconds = d.between(1e-5, 1e-4), d.between(0.1, 0.3), d.between(1, 3)
    x = np.zeros_like(v.phase)
    played = v.phase - v.phase[np.searchsorted(v.note, v.note)]
    for k in range(1, 13):
        cycles = k * (v.phase + played * stiffness * (k * k - 1) / 2)
        x += np.sin(np.pi * k * pluck) / k * v.decay(seconds / k) * np.sin(TAU * cycles)
    return v, x


@kind
def evolving_reese(d: Draw) -> Sound:
    """Two dull saws that beat, the second 3 to 8 dB down."""
    v = d.play((28, 43), (1, 2))
    saw = SAW * np.exp(-K / d.between(6, 20))
    other = v.wave(saw, 2 ** (d.between(10, 30) / 1200), d.rng.random())
    return v, mix(v.wave(saw), other, d.between(3, 8))


@kind
def evolving_fm_bass(d: Draw) -> Sound:
    """Rising edges come and go as the modulation fades."""
    v = d.play((29, 47), (0.4, 0.8))
    angle = TAU * v.phase
    top = d.between(0, 1.5) * v.decay(d.between(0.08, 0.2)) * np.sin(d.rng.integers(3, 8) * angle)
    index = d.between(0.5, 1.5) + d.between(2, 5) * v.decay(d.between(0.15, 0.4))
    return v, v.decay(0.8) * np.sin(angle + index * np.sin(d.rng.integers(1, 3) * angle + top))


@kind
def evolving_fm_keys(d: Draw) -> Sound:
    v = d.play((48, 72))
    angle, index = TAU * v.phase, d.between(1.5, 4) * v.decay(d.between(0.2, 0.8))
    modulator = np.sin(d.rng.integers(1, 5) * angle + d.between(0, TAU))
    return v, v.decay(0.7) * np.sin(angle + index * modulator)


@kind
def evolving_pwm(d: Draw) -> Sound:
    """Both edges move about a fixed centre, which is the fundamental's phase."""
    v = d.play((36, 62), (1, 2))
    half = 0.25 + d.between(0.1, 0.21) * v.lfo(d.between(0.3, 1.5), d.rng.random())
    return v, v.wave(SAW, shift=half) - v.wave(SAW, shift=-half)


@kind
def evolving_unison(d: Draw) -> Sound:
    """Two to six detuned saws around a louder middle one."""
    v = d.play((36, 64), (1, 2))
    count = 2 * int(d.rng.integers(1, 4))
    cents = np.linspace(-1, 1, count) * d.between(8, 25) + d.rng.uniform(-2, 2, count)
    sides = np.sum([v.wave(SAW, 2 ** (cent / 1200), d.rng.random()) for cent in cents], axis=0)
    return v, v.wave(SAW) + d.between(0.3, 0.5) * sides


@kind
def evolving_sweep(d: Draw) -> Sound:
    """A resonant low-pass that closes on each note."""
    v = d.play((33, 52), (0.3, 1.2))
    hz = d.between(150, 400) + d.between(1_500, 5_000) * v.decay(d.between(0.1, 0.4))
    wave = v.wave(SAW if d.rng.random() < 0.5 else SAW * (K % 2))
    return v, swept(wave, d.rate, hz, d.between(2, 10))[0]


@kind
def evolving_wah(d: Draw) -> Sound:
    v = d.play((38, 57), (1, 2))
    hz = d.between(600, 900) * 2 ** v.lfo(d.between(0.5, 2.5), d.rng.random())
    low, band = swept(v.wave(SAW), d.rate, hz, d.between(2, 6))
    return v, band + d.between(0, 0.5) * low


@kind
def evolving_sync(d: Draw) -> Sound:
    """A saw whose pitch sweeps, restarted on each cycle of the note."""
    v = d.play((36, 57), (1, 2))
    ratio = d.between(2.2, 3.5) + v.lfo(d.between(0.2, 0.8), d.rng.random())
    return v, butter(0.5 - v.phase % 1 * ratio % 1, d.rate, 8_000, "lowpass", 2)


@kind
def evolving_morph(d: Draw) -> Sound:
    """A wavetable that fades between two waves with one fundamental."""
    v = d.play((36, 64))
    first, second = d.lumpy(), d.lumpy()
    second[0] = first[0]
    share = 0.5 + 0.5 * v.lfo(d.between(0.3, 1.2), d.rng.random())
    return v, share * v.wave(first) + (1 - share) * v.wave(second)


@kind
def evolving_power_chord(d: Draw) -> Sound:
    """Root, tempered fifth and octave, distorted. It repeats an octave below the root."""
    v = d.play((26, 38), (1, 2))
    ratios = [2, 2 * 2 ** (7 / 12), 4.002]
    strings = np.sum([v.wave(scattered(d.rng, 1 / K**1.6), ratio) for ratio in ratios], axis=0)
    driven = overdrive(strings * v.decay(1.2), d.between(2, 6))
    return v, butter(driven, d.rate, 4_000, "lowpass", 2)


@dataclass(frozen=True)
class Case:
    """`kind` is a key of `KINDS`, or `real_` and the name of a recording."""

    kind: str
    split: Split
    number: int

    @property
    def rate(self) -> int:
        return RATES[self.number % len(RATES)]

    def render(self) -> tuple[Voice | None, Array]:
        """The audio peaks between -40 and -2 dBFS."""
        rng = rng_for(f"trigger {self.split} {self.kind} {self.number}")
        if self.kind in KINDS:
            voice, audio = KINDS[self.kind](Draw(rng, self.rate, self.split))
            audio = audio * voice.gate
        else:
            whole = sample(self.kind.removeprefix("real_"), self.rate)
            voice, audio = None, whole[: round(SECONDS * self.rate)]
        return voice, audio * 10 ** (rng.uniform(-40, -2) / 20) / np.abs(audio).max()


def cases(split: Split) -> list[Case]:
    """Every kind at every rate, and every recording at one."""
    made = [Case(name, split, number) for name in KINDS for number in range(len(RATES))]
    names = RECORDINGS[split].split()
    return made + [Case(f"real_{name}", split, number) for number, name in enumerate(names)]
