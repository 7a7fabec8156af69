"""The experiments, with the papers' own figures, as the sections of docs/accuracy.md."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from string import Formatter

from .corpus import CLASSICAL, Corpus
from .runs import Clavis

METHODS = ("final-chord", "harmonic-sum", "trained-profiles", "bar-hmm", "chord-hmm")
GLOBAL = ("--local", "false")
ALL_AT_ONCE = ("--compare", *GLOBAL)
AS_NOLAND = "--fifth-share 0 --smoothing-frames 0 --edge-share 0.5"
FOR_POP = "--key-template krumhansl --window-bars 1"
MODES = ("major", "minor")


def table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [heading, ["---"] * len(heading), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def shown(flags: str) -> str:
    return f"`{flags}`" if flags else "defaults"


def in_mode(audio: Iterable[Path], mode: str) -> list[Path]:
    return [path for path in audio if mode in path.with_suffix(".key").read_text()]


class Report:
    def __init__(self, clavis: Clavis, corpus: Corpus) -> None:
        self.clavis, self.corpus = clavis, corpus
        self.bach, self.gtzan = corpus.real("bach"), corpus.real("gtzan")
        self.classical, self.mozart = corpus.dev(*CLASSICAL), corpus.dev("mozart")

    def key(self, method: str, audio: list[Path], flags: Sequence[str] = ()) -> str:
        figures = self.clavis.evaluate(method, [*flags, *GLOBAL] if flags else ALL_AT_ONCE, audio)
        return f"{figures['key']:.3f}"

    def right(self, method: str, audio: list[Path], flags: str) -> str:
        return (
            f"{round(float(self.key(method, audio, flags.split())) * len(audio))} of {len(audio)}"
        )

    def local(self, method: str, flags: str) -> str:
        return f"{self.clavis.evaluate(method, flags.split(), self.mozart)['local']:.3f}"

    def on_bach(self, method: str, runs: Iterable[tuple[str, str, str]]) -> str:
        return table(
            ("Change", "Options", "Paper", "Bach"),
            (
                (change, shown(flags), paper, self.key(method, self.bach, flags.split()))
                for change, flags, paper in runs
            ),
        )

    def sets(self) -> str:
        return table(
            ("Set", "Files", "Music"),
            (
                ("Bach", str(len(self.bach)), "`real/bach`: recordings of piano, violin, chorales"),
                ("Classical", str(len(self.classical)), "classical `dev`, played by FluidR3"),
                ("Mozart", str(len(self.mozart)), "the piano sonata movements among those"),
                ("Songs", str(len(self.gtzan)), "`real/gtzan`: 30-second clips, mostly minor"),
            ),
        )

    def headline(self) -> str:
        papers = (
            "0.95 on symphonic, chamber and piano music",
            "0.751 on piano music",
            "0.981 on piano music",
            "none: it measures local keys",
            "0.94 to 0.98 on Bach's piano music, 0.72 on the Beatles",
        )
        sets = (self.bach, self.classical, self.gtzan)
        return table(
            ("Method", "Paper", "Bach", "Classical", "Songs"),
            (
                (f"`{method}`", paper, *(self.key(method, audio) for audio in sets))
                for method, paper in zip(METHODS, papers, strict=True)
            ),
        )

    def local_keys(self) -> str:
        return table(
            ("Method", "Paper, given beats", "Mozart, given beats", "Mozart, tracked beats"),
            (
                (f"`{method}`", paper, self.local(method, "--given-beats"), self.local(method, ""))
                for method, paper in (("bar-hmm", "0.802"), ("chord-hmm", "none"))
            ),
        )

    def final_chord(self) -> str:
        return self.on_bach(
            "final-chord",
            (
                ("none", "", "0.958"),
                ("no fifth product (E1)", "--root-product false", "0.823"),
                ("no scale product (E2)", "--scale-product false", "0.920"),
                ("no multiplication (E3)", "--root-product false --scale-product false", "0.553"),
                ("exponent set 1", "--exponents equal", "0.941"),
                ("exponent set 3", "--exponents temperley", "0.966"),
                ("exponent set 4", "--exponents krumhansl", "0.954"),
            ),
        )

    def harmonic_sum(self) -> str:
        places = ("start", "middle", "end")
        papers = {
            "2.5": ("0.536", "0.219", "0.388"),
            "10": ("0.612", "0.295", "0.582"),
            "30": ("0.722", "0.371", "0.667"),
        }

        def cell(seconds: str, place: str, paper: str) -> str:
            flags = ("--fragment", place, "--fragment-seconds", seconds)
            return f"{self.key('harmonic-sum', self.bach, flags)} ({paper})"

        return table(
            ("`--fragment-seconds`", *(f"`--fragment {place}`" for place in places)),
            (
                (seconds, *(cell(seconds, *pair) for pair in zip(places, figures, strict=True)))
                for seconds, figures in papers.items()
            ),
        )

    def trained_profiles(self) -> str:
        def ours(flags: list[str]) -> str:
            if flags[:1] in (["--masking"], ["--decibels"]):
                retrained = self.clavis.train_profiles(flags, [self.corpus.pieces])
                flags = [*flags, "--profiles", str(retrained)]
            return self.key("trained-profiles", self.bach, flags)

        runs = (
            ("none", "", "0.981"),
            ("no masking, retrained", "--masking false", "0.887"),
            ("no dB, retrained", "--decibels false", "0.918"),
            ("whole profile only", "--opening-and-ending false", "0.837"),
            *(("other weight", f"--whole-weight {w}", "0.956 to 0.976") for w in (0, 1, 4)),
        )
        return table(
            ("Change", "Options", "Paper", "Bach"),
            ((change, shown(flags), paper, ours(flags.split())) for change, flags, paper in runs),
        )

    def bar_templates(self) -> str:
        papers = {
            "wmc": ("0.802", "0.741"),
            "mc": ("0.791", "0.713"),
            "wmcr": ("0.801", "0.735"),
            "krumhansl": ("0.500", "0.757"),
        }
        sources = ("chordgram", "chords")

        def cell(template: str, source: str, paper: str) -> str:
            flags = f"--given-beats --key-template {template} --key-observation {source}"
            return f"{self.local('bar-hmm', flags)} ({paper})"

        return table(
            ("`--key-template`", *(f"`--key-observation {source}`" for source in sources)),
            (
                (name, *(cell(name, *pair) for pair in zip(sources, figures, strict=True)))
                for name, figures in papers.items()
            ),
        )

    def bar_windows(self) -> str:
        lengths = ("1", "2", "4", "8", "16")
        figures = (self.local("bar-hmm", f"--given-beats --window-bars {n}") for n in lengths)
        return table(("`--window-bars`", *lengths), [("Mozart", *figures)])

    def bar_pop(self) -> str:
        return table(
            ("Set", *MODES),
            (
                (name, *(self.right("bar-hmm", in_mode(audio, mode), FOR_POP) for mode in MODES))
                for name, audio in (("Bach", self.bach), ("Songs", self.gtzan))
            ),
        )

    def chord_hmm(self) -> str:
        piano = [path for path in self.bach if path.name.startswith("wtc_")]
        sets = (piano, *(in_mode(self.bach, mode) for mode in MODES))
        runs = (
            ("as published", "", "0.94"),
            ("natural minor", "--natural-minor true", "none"),
            ("single chords", "--chord-observation single", "0.65"),
            ("flat ratings", "--chord-ratings flat", "0.79"),
            ("up to 880 Hz", "--max-hz 880", "0.98"),
        )
        return table(
            (
                "Change",
                "Further options",
                "Paper",
                "Well-Tempered Clavier",
                "Bach, major",
                "Bach, minor",
            ),
            (
                (
                    change,
                    shown(flags) if flags else "none",
                    paper,
                    *(self.right("chord-hmm", audio, f"{AS_NOLAND} {flags}") for audio in sets),
                )
                for change, flags, paper in runs
            ),
        )

    def chord_hmm_defaults(self) -> str:
        runs = (
            "",
            "--fifth-share 0",
            "--smoothing-frames 0",
            "--edge-share 0.5",
            "--chord-observation single",
            "--em-iterations 0",
            "--natural-minor true",
        )
        return table(
            ("Options", "Bach"),
            ((shown(flags), self.key("chord-hmm", self.bach, flags.split())) for flags in runs),
        )

    def page(self) -> str:
        """Each {name} in the template is the table that the method of that name makes."""
        template = Path(__file__).with_name("accuracy.md.in").read_text()
        names = [name for _, name, _, _ in Formatter().parse(template) if name]
        return template.format(**{name: getattr(self, name)() for name in names})
