import argparse
from pathlib import Path

from .corpus import Corpus
from .report import Report
from .runs import Clavis


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m tools.accuracy")
    parser.add_argument("output", type=Path)
    parser.add_argument("--clavis", type=Path, required=True, help="the program to measure")
    parser.add_argument("--corpus", type=Path, required=True, help="holds real/ and midi.tar.xz")
    parser.add_argument("--work", type=Path, required=True, help="for audio and checkpoints")
    parser.add_argument("--pieces", type=Path, required=True, help="to train profiles on")
    given = parser.parse_args()
    for part in ("midi.tar.xz", "real/bach", "real/gtzan"):
        if not (given.corpus / part).exists():
            parser.error(f"the corpus lacks {given.corpus / part}")
    if not given.pieces.exists():
        parser.error(f"{given.pieces} is missing; `make profiles` renders it")

    corpus = Corpus(given.corpus, given.work, given.pieces)
    clavis = Clavis(given.clavis.resolve(), given.work)
    given.output.write_text(Report(clavis, corpus).page())


if __name__ == "__main__":
    main()
