import argparse
from pathlib import Path

from .corpus import Corpus
from .report import Report
from .runs import Clavis


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m tools.accuracy")
    parser.add_argument("job", choices=("report", "profiles"))
    parser.add_argument("output", type=Path)
    parser.add_argument("--clavis", type=Path, required=True, help="the program to measure")
    parser.add_argument("--corpus", type=Path, required=True, help="holds real/ and midi.tar.xz")
    parser.add_argument("--work", type=Path, required=True, help="for audio and checkpoints")
    given = parser.parse_args()
    for part in ("midi.tar.xz", "real/bach", "real/gtzan"):
        if not (given.corpus / part).exists():
            parser.error(f"the corpus lacks {given.corpus / part}")

    corpus = Corpus(given.corpus, given.work)
    clavis = Clavis(given.clavis.resolve(), given.work)
    if given.job == "report":
        text = Report(clavis, corpus).page()
    else:
        text = clavis.train_profiles([], corpus.training()).read_text()
    given.output.write_text(text)


if __name__ == "__main__":
    main()
