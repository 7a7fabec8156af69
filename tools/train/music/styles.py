"""What sets the genres of the generated songs apart."""

from dataclasses import dataclass

# General MIDI programs.
PIANOS, KEYS, ORGANS = (0, 0, 1, 2, 3), (4, 4, 5, 7, 11), (16, 17, 18, 20, 21)
ACOUSTIC, ELECTRIC = (24, 25, 25, 25, 105), (26, 27, 27, 28)
STRINGS, HORNS = (48, 49, 50, 52, 53), (56, 57, 61, 62, 65, 66)
BASSES, UPRIGHT, SYNTH_BASSES = (33, 33, 34, 34, 35, 36), (32, 32, 43), (38, 39, "sub", "synth")
SYNTHS = ("synth", "synth", "pad", 80, 81, 88, 89, 90)

Sounds = tuple[int | str, ...]
SOLOISTS: Sounds = (27, 29, 30, 22, 65, 0, 48, 61, 73, "synth", "voice")


@dataclass(frozen=True)
class Style:
    share: float
    bpm: tuple[float, float]
    modes: dict[str, float]
    grooves: tuple[str, ...]  # of drums.py
    bass_lines: tuple[str, ...]  # of accompaniment.py, as are the figures
    basses: Sounds
    figures: dict[str, Sounds]
    leads: Sounds = ("voice",)
    swing: float = 0.12  # the chances of swung eighths,
    triple: float = 0.04  # of three beats a bar,
    machine: float = 0.3  # of a tempo that never wavers,
    looped: float = 0.55  # of stock progressions,
    drums: float = 0.95  # and of a drummer
    drums_db: float = -2


STYLES = {
    "rock": Style(
        14, (84, 172), {"major": 5, "mixolydian": 3, "aeolian": 3, "dorian": 1, "blues": 1},
        ("backbeat",), ("pulse", "figure", "riff", "figure"), BASSES,
        {"strum": ELECTRIC + ACOUSTIC, "power": ELECTRIC, "riff": ELECTRIC,
         "hold": ORGANS + STRINGS, "comp": PIANOS + ELECTRIC, "arpeggio": ELECTRIC},
    ),
    "beat": Style(
        12, (88, 184), {"major": 10, "mixolydian": 2, "boogie": 1.5, "aeolian": 1, "harmonic": 1},
        ("backbeat", "backbeat", "two"), ("fifths", "figure", "walk", "pulse"), BASSES,
        {"strum": ELECTRIC + ACOUSTIC, "comp": PIANOS + ELECTRIC + HORNS,
         "hold": ORGANS + STRINGS, "arpeggio": ELECTRIC + PIANOS},
        swing=0.25, triple=0.07, machine=0, looped=0.3,
    ),
    "metal": Style(
        7, (80, 196), {"aeolian": 4, "phrygian": 3, "blues": 2, "mixolydian": 0.6, "major": 0.6},
        ("backbeat", "metal"), ("pulse", "riff"), BASSES, {"power": ELECTRIC, "riff": ELECTRIC},
        leads=("voice", "voice", "rap", 30), swing=0.1, looped=0.75, drums_db=-4,
    ),
    "pop": Style(
        11, (78, 136), {"major": 6, "aeolian": 4, "harmonic": 1, "dorian": 1, "standard": 0.5},
        ("backbeat", "break", "four", "latin"), ("figure", "pulse", "hold"), BASSES + SYNTH_BASSES,
        {"hold": STRINGS + SYNTHS, "comp": PIANOS + KEYS + SYNTHS, "strum": ACOUSTIC,
         "arpeggio": ACOUSTIC + SYNTHS + KEYS},
        machine=0.85,
    ),
    "ballad": Style(
        8, (56, 96), {"major": 7, "aeolian": 2, "harmonic": 1, "standard": 1},
        ("backbeat",), ("hold", "figure"), BASSES,
        {"hold": STRINGS + ORGANS, "comp": PIANOS + KEYS, "arpeggio": PIANOS + ACOUSTIC + ELECTRIC,
         "strum": ACOUSTIC},
        swing=0.2, triple=0.1, looped=0.35, drums=0.65,
    ),
    "country": Style(
        8, (72, 168), {"major": 10, "mixolydian": 1, "boogie": 1, "aeolian": 0.7, "harmonic": 0.7},
        ("two", "backbeat"), ("fifths", "fifths", "walk"), BASSES + UPRIGHT,
        {"strum": ACOUSTIC, "arpeggio": ACOUSTIC, "offbeat": ELECTRIC + PIANOS,
         "hold": (40, 22, 21, 48)},
        leads=("voice", "voice", "voice", 110, 22), swing=0.3, triple=0.17, machine=0.1, drums=0.65,
    ),
    "blues": Style(
        7, (58, 172), {"blues": 5, "boogie": 5}, ("backbeat", "two", "ride"),
        ("walk", "riff", "pulse", "fifths"), BASSES + UPRIGHT + ACOUSTIC,
        {"shuffle": ELECTRIC + ACOUSTIC + PIANOS, "riff": ELECTRIC + ACOUSTIC,
         "comp": PIANOS + ORGANS + HORNS, "strum": ACOUSTIC},
        leads=("voice", "voice", "voice", 27, 22), swing=0.7, triple=0, machine=0, looped=0.9,
        drums=0.65,
    ),
    "funk": Style(
        5, (84, 124), {"dorian": 4, "mixolydian": 2, "major": 2, "standard": 1, "aeolian": 2},
        ("break", "backbeat"), ("riff", "figure"), BASSES,
        {"comp": KEYS + ELECTRIC + HORNS, "riff": ELECTRIC + HORNS + KEYS, "strum": ELECTRIC,
         "hold": ORGANS + STRINGS},
        looped=0.75,
    ),
    "dance": Style(
        8, (104, 142), {"aeolian": 5, "dorian": 2, "major": 4, "harmonic": 1, "standard": 0.6},
        ("four",), ("octaves", "riff", "figure", "pulse"), BASSES + SYNTH_BASSES,
        {"hold": STRINGS + SYNTHS, "comp": PIANOS + KEYS + SYNTHS + HORNS, "strum": ELECTRIC,
         "arpeggio": SYNTHS, "riff": SYNTHS + STRINGS},
        leads=("voice", "voice", "synth"), swing=0.02, triple=0, machine=0.7, looped=0.75,
    ),
    "hiphop": Style(
        7, (76, 114), {"aeolian": 4, "dorian": 2, "phrygian": 1, "blues": 2, "major": 1.5},
        ("break",), ("riff", "figure", "hold"), SYNTH_BASSES + BASSES + UPRIGHT,
        {"riff": PIANOS + SYNTHS + KEYS + ELECTRIC, "comp": KEYS + HORNS + PIANOS,
         "hold": STRINGS + SYNTHS},
        leads=("rap", "rap", "rap", "rap", "voice"), triple=0, machine=1, looped=0.95, drums=1,
        drums_db=3,
    ),
    "slow reggae": Style(
        1.5, (62, 104), {"major": 5, "aeolian": 4, "dorian": 0.5}, ("drop",), ("riff", "figure"),
        (33, 33, 35, "sub"), {"offbeat": ELECTRIC + PIANOS + ORGANS, "hold": ORGANS + HORNS},
        swing=0, triple=0, looped=0.8, drums=1,
    ),
    "reggae": Style(
        5.5, (118, 190), {"major": 5, "aeolian": 4}, ("half",), ("riff", "figure", "walk"),
        BASSES, {"afterbeat": ELECTRIC + PIANOS + ORGANS, "hold": ORGANS + HORNS},
        swing=0.6, triple=0, looped=0.8, drums=1,
    ),
    "jazz": Style(
        7, (60, 230), {"standard": 6, "harmonic": 2, "dorian": 1.5, "boogie": 1, "blues": 0.7},
        ("ride", "ride", "ride", "latin"), ("walk", "walk", "fifths"), UPRIGHT,
        {"comp": PIANOS + PIANOS + (26, 11, 16), "strum": (26, 24), "hold": HORNS + STRINGS},
        leads=(65, 66, 56, 59, 0, 0, 26, 11, 71, "voice"), swing=0.8, triple=0.1, machine=0,
        looped=0.35, drums=0.8, drums_db=-9,
    ),
}  # fmt: skip
