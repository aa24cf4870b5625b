"""Ratios between measurements, and the targets that they are held to."""

import math
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from measurement import Measurement, Results


@dataclass(frozen=True)
class Ratio:
    value: float
    spread: float

    @staticmethod
    def of(numerator: Measurement, denominator: Measurement) -> "Ratio":
        spread = math.hypot(numerator.spread, denominator.spread)
        return Ratio(numerator.mean / denominator.mean, spread)

    @staticmethod
    def mean(ratios: Iterable["Ratio"]) -> "Ratio":
        each = list(ratios)
        return Ratio(
            statistics.geometric_mean(ratio.value for ratio in each),
            math.hypot(*(ratio.spread for ratio in each)) / len(each),
        )

    def __str__(self) -> str:
        return f"{significant(self.value)}× ±{self.spread:.0%}"


def significant(number: float) -> str:
    """Three digits, without an exponent."""
    return f"{number:,.{0 if number >= 100 else 1 if number >= 10 else 2}f}"


class Suite:
    """The measurements of one suite, by workload and engine."""

    def __init__(self, results: Results, name: str) -> None:
        mine = [each for each in results.measurements if each.suite == name]
        if not mine:
            raise KeyError(f"the suite {name} was not measured")
        self.entries = {(each.workload, each.engine): each for each in mine}
        self.workloads = sorted({each.workload for each in mine})

    def ratios(self, slow: str, fast: str, only: Iterable[str] | None = None) -> dict[str, Ratio]:
        """The time of one engine over another's, wherever both were measured."""
        return {
            name: Ratio.of(self.entries[name, slow], self.entries[name, fast])
            for name in only or self.workloads
            if (name, slow) in self.entries and (name, fast) in self.entries
        }

    def beside_fastest(self, peers: Sequence[str], engine: str) -> dict[str, Ratio]:
        """For each workload, the time of the fastest of the peers over the engine's."""
        each = [self.ratios(peer, engine) for peer in peers]
        return {
            name: min((ratios[name] for ratios in each), key=lambda ratio: ratio.value)
            for name in self.workloads
        }

    def mean(self, slow: str, fast: str, only: Iterable[str] | None = None) -> Ratio:
        return Ratio.mean(self.ratios(slow, fast, only).values())

    def counter(self, name: str, engines: Iterable[str]) -> float:
        """Its largest value."""
        wanted = set(engines)
        return max(each.counters[name] for each in self.entries.values() if each.engine in wanted)


@dataclass(frozen=True)
class Target:
    claim: str
    measured: Ratio
    bound: float | None
    """None for a figure that is only shown."""
    at_most: bool = False
    where: str = ""
    """The workload, if the figure is that of the worst one."""

    @staticmethod
    def worst(
        claim: str, ratios: dict[str, Ratio], bound: float | None, at_most: bool = False
    ) -> "Target":
        name = (max if at_most else min)(ratios, key=lambda each: ratios[each].value)
        return Target(claim, ratios[name], bound, at_most, name)

    def __str__(self) -> str:
        value, bound = self.measured.value, self.bound
        missed = bound is not None and (value > bound if self.at_most else value < bound)
        where = f" (`{self.where}`)" if self.where else ""
        return f"{self.measured}{where}{', **missed**' if missed else ''}"
