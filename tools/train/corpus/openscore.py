"""The OpenScore collections of songs and string quartets, with model-labelled keys.

The songs' own automatic analyses are not read: the model that made them may have learned from
non-commercial data.
"""

from collections.abc import Iterator
from pathlib import Path

from .musicxml import read_movements
from .score import Score
from .score_keys import count_profiles, label_keys

FEWEST_NOTES = 60


def read_openscore(root: Path, analysed: list[Score]) -> Iterator[Score]:
    profiles = count_profiles(analysed)
    for path in sorted((root / "scores").rglob("*.mxl")):
        for score in read_movements(path):
            if len(score.notes) >= FEWEST_NOTES:
                label_keys(score, profiles)
                yield score
