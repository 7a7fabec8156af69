"""Renders, trains and exports. Whatever the work folder already holds is not done again."""

import argparse
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import torch

from .dataset import Recording, load
from .excerpts import Library
from .export import export
from .lessons import LEAPING, PLAIN, RESTLESS, harmony_losses, rhythm_losses
from .nets.fit import fit
from .nets.global_key import GlobalKeyNet
from .nets.harmony import HarmonyNet
from .nets.rhythm import RhythmNet
from .reference import write_reference
from .verdicts import gather, global_key_losses


class Source(NamedTuple):
    amount: int  # takes of each corpus piece, or shards of generated music
    harmony: float  # its share of each network's lessons
    rhythm: float
    global_key: float
    commercial: bool = False  # whether its terms allow commercial use


SOURCES = {
    "songs": Source(38, 37, 46, 40, commercial=True),
    "keyless": Source(6, 3, 1, 0, commercial=True),
    "pop909": Source(1, 13, 12, 10, commercial=True),
    "mozart": Source(3, 9, 10, 4),
    "beethoven": Source(3, 9, 4, 3),
    "piano_beats": Source(1, 0, 15, 0),
    "abc": Source(2, 10, 3, 3),
    "corelli": Source(2, 4, 2, 14),
    "bach_en_fr_suites": Source(2, 7, 3, 10),
    "scarlatti_sonatas": Source(1, 4, 2, 6),
    "chopin_mazurkas": Source(1, 2, 1, 4),
    "grieg_lyric_pieces": Source(1, 1.5, 1, 5),
    "tchaikovsky_seasons": Source(1, 0.5, 0, 1),
}
HARMONY_STEPS, RESTLESS_STEPS, RHYTHM_STEPS, GLOBAL_KEY_STEPS = 3600, 800, 4000, 600
SUMMARIES = 3000


@dataclass
class School:
    recordings: list[Recording]
    work: Path
    effort: float

    def library(self, share: Callable[[Source], float]) -> Library:
        return Library(self.recordings, {name: share(source) for name, source in SOURCES.items()})

    def harmony(self) -> HarmonyNet:
        torch.manual_seed(0)
        net, library = HarmonyNet(), self.library(lambda source: source.harmony)
        steps, checkpoint = round(self.effort * HARMONY_STEPS), self.work / "harmony.pt"
        fit(
            net,
            lambda rng, done: harmony_losses(net, library, rng, PLAIN if done < 1 / 3 else LEAPING),
            steps,
            0.015,
            checkpoint,
        )
        steps, checkpoint = round(self.effort * RESTLESS_STEPS), self.work / "restless.pt"
        fit(
            net,
            lambda rng, _: harmony_losses(net, library, rng, RESTLESS),
            steps,
            0.007,
            checkpoint,
            seed=1_000_000,
        )
        return net

    def rhythm(self) -> RhythmNet:
        torch.manual_seed(0)
        net, library = RhythmNet(), self.library(lambda source: source.rhythm)
        steps, checkpoint = round(self.effort * RHYTHM_STEPS), self.work / "rhythm.pt"
        fit(net, lambda rng, _: rhythm_losses(net, library, rng), steps, 0.015, checkpoint)
        return net

    def global_key(self, harmony: HarmonyNet) -> GlobalKeyNet:
        kept = self.work / "summaries.pt"
        if not kept.exists():
            library = self.library(lambda source: source.global_key)
            torch.save(
                gather(harmony, library, round(self.effort * SUMMARIES)), kept.with_suffix(".part")
            )
            kept.with_suffix(".part").rename(kept)
        summaries, keys = torch.load(kept)
        torch.manual_seed(0)
        net, checkpoint = GlobalKeyNet(), self.work / "global_key.pt"
        fit(
            net,
            lambda rng, _: global_key_losses(net, summaries, keys, rng),
            GLOBAL_KEY_STEPS,
            0.01,
            checkpoint,
        )
        return net


def main() -> None:
    parser = argparse.ArgumentParser(prog="train", description=__doc__)
    parser.add_argument("corpus", type=Path, help="a folder with one folder of MIDI for each set")
    parser.add_argument("work", type=Path, help="where features and checkpoints are kept")
    parser.add_argument("dumper", type=Path, help="the program built from dump_features.c")
    parser.add_argument("--commercial", action="store_true", help="leave out non-commercial sets")
    parser.add_argument("--effort", type=float, default=1, help="scales the training steps")
    parser.add_argument("--only", choices=("harmony", "rhythm"), help="to run both side by side")
    given = parser.parse_args()
    torch.set_num_threads(1)  # more would change the order of sums, and so the weights

    plan = {n: s.amount for n, s in SOURCES.items() if s.commercial or not given.commercial}
    recordings = load(given.corpus, given.work / "shards", given.dumper, plan)
    work = given.work / f"{'commercial' if given.commercial else 'all'}-{given.effort:g}"
    work.mkdir(exist_ok=True)
    school = School(recordings, work, given.effort)
    if given.only:
        getattr(school, given.only)()
        return
    harmony, rhythm, weights = school.harmony(), school.rhythm(), Path("src/model/weights")
    export(harmony, weights / "harmony.bin")
    export(rhythm, weights / "rhythm.bin")
    global_key = school.global_key(harmony)
    export(global_key, weights / "global_key.bin")
    write_reference(
        harmony, rhythm, global_key, given.dumper, Path("tests/unit/model/reference.bin")
    )


main()
