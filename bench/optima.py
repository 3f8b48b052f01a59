"""Holds ufl against the published values of optima.csv."""

import csv
import re
import statistics
import sys
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from measure import UFL, WORK, Answer, Word, data, head, peer, row, run, solve

PROVED = ("orlib-uncap", "bilde-krarup", "galvao-raggi", "euclid", "uniform", "ufllib-kmedian", "MO", "MP", "pmed")
HARD = ("koerkel-ghosh", "MQ", "MR", "gapa", "gapb", "gapc", "fpp11", "fpp17", "chess", "pcodes")
PEER_LIMIT = 60  # seconds


@dataclass
class Known:
    """An instance with its published value."""

    file: str
    k: str
    text: str
    optimal: bool

    @property
    def value(self) -> float:
        return float(self.text)

    @property
    def slack(self) -> float:
        """How far the value may be off from being printed short."""
        decimals = len(self.text.partition(".")[2])
        return max(1e-6 * self.value, 10.0**-decimals if decimals else 0)

    @property
    def family(self) -> str:
        path = Path(self.file)
        return path.name[:2] if path.parts[0] == "m" else path.parts[0]

    @property
    def args(self) -> list[Word]:
        args: list[Word] = [data(self.file)]
        if self.k:
            args += ["-k", self.k]
        return [*args, "--round-distances", "floor"] if self.family == "tsplib" else args

    def solve(self, *flags: Word) -> Answer:
        got = solve(*self.args, *flags, memory=False)
        if (got.bound or 0) > self.value + self.slack or self.optimal and got.cost < self.value - self.slack:
            raise SystemExit(f"{self.file}: {got} contradicts the published {self.text}")
        print(f"{self.file} {self.k}: {got.cost / self.value - 1:+.4%} in {got.seconds:.2f} s", file=sys.stderr)
        return got


def families(wanted: Callable[[Known], bool], pattern: str) -> dict[str, list[Known]]:
    found = defaultdict(list)
    with data("optima.csv").open() as file:
        for line in csv.DictReader(file):
            known = Known(line["file"], line["k"], line["value"], line["status"] == "optimal")
            if wanted(known) and re.search(pattern, f"{known.file} {known.k}"):
                found[known.family].append(known)
    return found


def proofs(pattern: str) -> None:
    head("Proofs of optimality", "set", "proved", "median, s", "slowest, s")
    times: list[float] = []
    proved = 0
    for name, members in families(lambda known: known.family in PROVED, pattern).items():
        got = [known.solve("--gap", 0, "--time-limit", "60s") for known in members]
        seconds = [g.seconds for g in got]
        times, proved = times + seconds, proved + sum(g.optimal for g in got)
        row(name, f"{sum(g.optimal for g in got)}/{len(got)}", f"{statistics.median(seconds):.2f}", f"{max(seconds):.2f}")
    row("all", f"{proved}/{len(times)}", f"{statistics.median(times):.2f}", f"{max(times):.2f}")


def against_highs(pattern: str) -> None:
    """HiGHS gets the exported model, and its time leaves out reading it."""
    head("Time to a proof, against HiGHS on the textbook model", "instance", "ufl, s", "HiGHS, s", "ratio")
    chosen = r"(cap(71|131|a|b|c)|MO1|MP1|pmed(1|11|21)|B1\.1|200\.10|1011EuclS|123UnifS|500-10)(\.txt)? "
    model, ratios, slow = WORK / "model.mps", [], []
    WORK.mkdir(exist_ok=True)
    for members in families(lambda known: re.search(pattern, known.file) is not None, "/" + chosen).values():
        for known in (m for m in members if m.family in PROVED):
            ours = solve(*known.args, "--gap", 0, repeats=3, memory=False)
            run([UFL, "export", *known.args, "--out", model], memory=False)
            theirs = peer("highs", model, PEER_LIMIT)
            if not ours.optimal or theirs.optimal and abs(theirs.cost - ours.cost) > 1e-6 * ours.cost:
                raise SystemExit(f"{known.file}: {ours} against {theirs}")
            ratios.append(theirs.seconds / ours.seconds)
            slow += ratios[-1:] if theirs.seconds >= 1 else []
            proof = "" if theirs.optimal else ", no proof"
            row(known.file, f"{ours.seconds:.3f}", f"{theirs.seconds:.2f}{proof}", f"{ratios[-1]:.1f}")
    row("geometric mean", "", "", f"{statistics.geometric_mean(ratios):.1f}")
    if slow:
        row("where HiGHS takes a second or more", "", "", f"{statistics.geometric_mean(slow):.1f}")


def hard(pattern: str) -> None:
    head("Hard instances, with --gap 0 --time-limit 10s", "set", "listed value reached", "proved", "worst excess")
    for name, members in families(lambda known: known.family in HARD, pattern).items():
        got = [(known, known.solve("--gap", 0, "--time-limit", "10s")) for known in members]
        reached = sum(g.cost <= known.value + known.slack for known, g in got)
        worst = max(g.cost / known.value - 1 for known, g in got)
        row(name, f"{reached}/{len(got)}", sum(g.optimal for _, g in got), f"{max(0, worst):.3%}")


def tsplib(pattern: str) -> None:
    head("TSPLIB, with --time-limit 30s (usa13509: 60s)", "instance", "values of k", "within 0.05%", "worst excess", "slowest, s")
    by_file = defaultdict(list)
    for known in families(lambda known: known.family == "tsplib", pattern)["tsplib"]:
        size = int(re.findall(r"\d+", known.file)[-1])
        if size <= 6000 or size == 13509:
            by_file[known.file].append((known, known.solve("--time-limit", "30s" if size <= 6000 else "60s")))
    for file, got in by_file.items():
        excess = [g.cost / known.value - 1 for known, g in got]
        slowest = max(g.seconds for _, g in got)
        row(Path(file).stem, len(got), sum(x <= 5e-4 for x in excess), f"{max(excess):.3%}", f"{slowest:.1f}")
