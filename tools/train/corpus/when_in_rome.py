"""When in Rome (Gotham et al.): scores beside Roman-numeral analyses in RomanText."""

import re
from collections.abc import Iterator
from pathlib import Path

from .musicxml import read_movements
from .score import Score, SpelledKey, spelled_key

Event = tuple[float, SpelledKey | None]  # the beat, from 1, and the new key if there is one

# The repository's other folders have other terms, some of them non-commercial.
OPEN_FOLDERS = ("OpenScore-LiederCorpus", "Textbooks")


def read_analysis(text: str) -> dict[int, list[Event]]:
    """The chords of each bar, by its number."""
    bars: dict[int, list[Event]] = {}
    for line in text.splitlines():
        if copy := re.match(r"m(\d+)(?:-(\d+))? *= *m(\d+)", line):
            first, last, original = int(copy[1]), int(copy[2] or copy[1]), int(copy[3])
            for number in range(first, last + 1):
                bars.setdefault(number, bars.get(original + number - first, []))
        elif bar := re.match(r"m(\d+)a? (.*)", line):
            beat, key = 1.0, None
            events = bars.setdefault(int(bar[1]), [])
            for word in bar[2].split():
                if position := re.match(r"b(\d+(\.\d+)?)", word):
                    beat = float(position[1])
                elif re.fullmatch(r"[A-Ga-g][#b-]*:", word):
                    key = spelled_key(word[:-1])
                elif "|" not in word:
                    events.append((beat, key))
                    key = None
    return bars


def annotate(score: Score, analysis: dict[int, list[Event]]) -> None:
    pickup = score.bars[0].number if 0 in analysis else 0  # some scores count it as bar 1
    for index, bar in enumerate(score.bars):
        if not analysis and index + 4 < len(score.bars):  # the rest is not analysed
            score.keys.append((bar.start, None))
            break
        for beat, key in analysis.pop(bar.number - pickup, []):
            time = max(score.origin(index) + (beat - 1) * bar.beat, 0)
            score.harmonies.append(min(time, score.end))
            if key:
                score.keys.append((time, key))
    score.keys.sort(key=lambda change: change[0])
    first, last = score.keys[0][1], score.keys[-1][1]
    if first and first == last:
        score.key = first.number


def read_when_in_rome(root: Path) -> Iterator[Score]:
    for folder in OPEN_FOLDERS:
        for path in sorted((root / "Corpus" / folder).rglob("score.mxl")):
            analyses = [path.with_name(f"analysis.{suffix}") for suffix in ("txt", "rntxt")]
            if analysis := next((each for each in analyses if each.exists()), None):
                score = next(read_movements(path))
                annotate(score, read_analysis(analysis.read_text(errors="replace")))
                if len(score.notes):
                    yield score
