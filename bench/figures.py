"""Ratios between measurements, and how figures are written."""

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
        return f"{times(self)} ±{self.spread:.0%}"


def significant(number: float) -> str:
    """Three digits, without an exponent."""
    return f"{number:,.{0 if number >= 100 else 1 if number >= 10 else 2}f}"


def times(ratio: Ratio) -> str:
    return f"{significant(ratio.value)}×"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)


@dataclass(frozen=True)
class Contest:
    """reckon and its peers on one workload."""

    name: str
    ours: Measurement
    peers: list[Measurement]

    @property
    def fastest(self) -> Measurement:
        return min(self.peers, key=lambda peer: peer.mean)

    @property
    def speed(self) -> Ratio:
        """reckon's, as a multiple of the fastest peer's."""
        return Ratio.of(self.fastest, self.ours)


class Suite:
    """The measurements of one suite, by workload and engine."""

    def __init__(self, results: Results, name: str) -> None:
        mine = [each for each in results.measurements if each.suite == name]
        if not mine:
            raise KeyError(f"the suite {name} was not measured")
        self.entries = {(each.workload, each.engine): each for each in mine}
        self.workloads = sorted({each.workload for each in mine})

    @staticmethod
    def starting_with(results: Results, prefix: str) -> dict[str, "Suite"]:
        """By the rest of their names."""
        names = sorted({each.suite for each in results.measurements})
        return {
            name.removeprefix(prefix): Suite(results, name)
            for name in names
            if name.startswith(prefix)
        }

    def ratios(self, slow: str, fast: str, only: Iterable[str] | None = None) -> dict[str, Ratio]:
        """The time of one engine over another's, wherever both were measured."""
        return {
            name: Ratio.of(self.entries[name, slow], self.entries[name, fast])
            for name in only or self.workloads
            if (name, slow) in self.entries and (name, fast) in self.entries
        }

    def contests(self, engine: str, peers: Sequence[str]) -> list[Contest]:
        """Each workload, with those of the peers that run it."""
        return [
            Contest(
                name,
                self.entries[name, engine],
                [self.entries[name, peer] for peer in peers if (name, peer) in self.entries],
            )
            for name in self.workloads
        ]

    def mean(self, slow: str, fast: str, only: Iterable[str] | None = None) -> Ratio:
        return Ratio.mean(self.ratios(slow, fast, only).values())

    def counter(self, name: str) -> float:
        """Its largest value."""
        return max(each.counters[name] for each in self.entries.values())
