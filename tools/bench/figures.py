"""Measured figures, their targets, and the table that shows them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    measure: str
    value: float
    unit: str
    basis: str  # the raw numbers behind the value
    at_most: float | None = None
    at_least: float | None = None

    @property
    def missed(self) -> bool:
        return (self.at_most is not None and self.value > self.at_most) or (
            self.at_least is not None and self.value < self.at_least
        )

    def row(self) -> str:
        unit = self.unit if self.unit == "×" else f" {self.unit}"
        decimals = 2 if abs(self.value) < 10 else 1 if abs(self.value) < 100 else 0
        bounds = [("at least", self.at_least), ("at most", self.at_most)]
        target = ", ".join(f"{words} {bound:g}{unit}" for words, bound in bounds if bound)
        if self.missed:
            target += ": **missed**"
        return f"| {self.measure} | {self.value:.{decimals}f}{unit} | {target} | {self.basis} |"


def table(figures: list[Figure]) -> str:
    heading = ["| Measure | Result | Target | Basis |", "|---|--:|---|---|"]
    return "\n".join(heading + [figure.row() for figure in figures])
