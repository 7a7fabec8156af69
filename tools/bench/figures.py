"""Measured figures, their targets, and the tables that show them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    measure: str
    value: float
    unit: str
    basis: str  # the raw numbers behind the value
    at_most: float | None = None
    at_least: float | None = None
    headline: bool = False  # one of the few that docs/performance.md shows

    @property
    def missed(self) -> bool:
        return (self.at_most is not None and self.value > self.at_most) or (
            self.at_least is not None and self.value < self.at_least
        )

    def with_unit(self, number: str) -> str:
        return number + (self.unit if self.unit == "×" else f" {self.unit}")

    @property
    def result(self) -> str:
        decimals = 2 if abs(self.value) < 10 else 1 if abs(self.value) < 100 else 0
        return self.with_unit(f"{self.value:.{decimals}f}")

    @property
    def target(self) -> str:
        bounds = [("at least", self.at_least), ("at most", self.at_most)]
        target = ", ".join(self.with_unit(f"{words} {bound:g}") for words, bound in bounds if bound)
        return f"{target}: **missed**" if self.missed else target


def headline_table(figures: list[Figure]) -> str:
    rows = [f"| {f.measure} | {f.result} | {f.basis} |" for f in figures if f.headline]
    return "\n".join(["| Measure | Result | Basis |", "|---|--:|---|", *rows])


def full_table(figures: list[Figure]) -> str:
    rows = [f"| {f.measure} | {f.result} | {f.target} | {f.basis} |" for f in figures]
    return "\n".join(["| Measure | Result | Target | Basis |", "|---|--:|---|---|", *rows])
