"""Times ufl alone, from instances of one screen to a million points."""

import re
from collections.abc import Callable

from matplotlib.figure import Figure
from measure import WORK, Answer, Word, data, generated, head, row, solve

Problem = Callable[[], list[Word]]


def public(name: str, *flags: Word) -> Problem:
    return lambda: [data(name), *flags]


def plane(count: int, *flags: Word) -> Problem:
    """A hundred clusters in the plane."""
    return lambda: [generated(f"plane-{count}.npy", "gaussian", "-n", count, "--clusters", 100, "--spread", 0.1), *flags]


def embeddings(count: int, *flags: Word) -> Problem:
    """A thousand clusters in 128 dimensions, each as wide as their centres are spread."""
    return lambda: [generated(f"embeddings-{count}.npy", "gaussian", "-n", count, "--dim", 128, "--clusters", 1000, "--spread", 1), *flags]


EVERYDAY = {
    "cap71": public("orlib-uncap/cap71.txt"),
    "1,000 cities, opening cost 1e9": public("geo/us-cities-top-1k.csv", "--weight", "Population", "--open-cost", "1e9"),
    "31,254 cities, opening cost 5e8": public("geo/uscities.csv", "--weight", "population", "--open-cost", "5e8"),
}
LARGE = {
    "usa115475, k=10": public("tsplib/usa115475.tsp", "-k", 10),
    "usa115475, k=1000": public("tsplib/usa115475.tsp", "-k", 1000),
    "1,000,000 x 2, k=1000": plane(10**6, "-k", 1000),
    "1,000,000 x 2, k=1000, `fast`": plane(10**6, "-k", 1000, "--stack", "fast"),
    "1,000,000 x 2, opening cost 18": plane(10**6, "--open-cost", 18),
    "100,000 x 128, k=1000": embeddings(10**5, "-k", 1000),
    "1,000,000 x 128, k=1000, `fast`": embeddings(10**6, "-k", 1000, "--stack", "fast"),
}
COLUMNS = ("s", "MB", "sites", "cost", "certified gap")


def cells(got: Answer) -> list[Word]:
    memory = f"{got.megabytes:.0f}" if got.megabytes else ""
    return [f"{got.seconds:.3g}", memory, got.sites, f"{got.cost:,.0f}", got.gap]


def table(title: str, problems: dict[str, Problem], pattern: str, repeats: int = 1) -> None:
    head(title, "instance", *COLUMNS)
    for name, problem in problems.items():
        if re.search(pattern, name):
            row(name, *cells(solve(*problem(), repeats=repeats)))


def everyday(pattern: str) -> None:
    table("Everyday sizes", EVERYDAY, pattern, repeats=5)


def large(pattern: str) -> None:
    table("Large instances", LARGE, pattern)


def largest(pattern: str) -> None:
    table("The largest instance", {"1,000,000 x 128, k=1000": embeddings(10**6, "-k", 1000)}, pattern)


def growth(_: str) -> None:
    """Also draws .bench/growth.svg."""
    head("Ten times the points, and two threads", "instance", "stack", "s, 1 thread", "s, 2 threads", "MB", "certified gap")
    figure = Figure(figsize=(8, 3.2), layout="constrained")
    time, memory = figure.subplots(1, 2)
    for dim, family, counts, colour in ((2, plane, (10**4, 10**5), "C0"), (128, embeddings, (3000, 30000), "C1")):
        for stack, style in (("auto", "o-"), ("fast", "s--")):
            runs = []
            for count in counts:
                problem = family(count, "-k", count // 100, "--stack", stack)()
                one, two = solve(*problem, "--threads", 1, memory=False), solve(*problem, "--threads", 2)
                if one.cost != two.cost:
                    raise SystemExit(f"{problem}: {one} on one thread, {two} on two")
                row(
                    f"{count:,} x {dim}, k={count // 100}",
                    f"`{stack}`",
                    f"{one.seconds:.2f}",
                    f"{two.seconds:.2f}",
                    f"{two.megabytes:.0f}",
                    two.gap,
                )
                runs.append(two)
            time.loglog(counts, [got.seconds for got in runs], style, color=colour, label=f"{stack}, {dim} dimensions")
            memory.loglog(counts, [got.megabytes for got in runs], style, color=colour)
    time.set(xlabel="points", ylabel="seconds on two threads")
    memory.set(xlabel="points", ylabel="MB")
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    figure.savefig(WORK / "growth.svg")


def limits(_: str) -> None:
    head("Limits on time and memory", "instance", "limit", *COLUMNS)
    for name, flag, limit in (
        ("usa115475, k=1000", "--time-limit", "5s"),
        ("1,000,000 x 2, k=1000", "--time-limit", "30s"),
        ("100,000 x 128, k=1000", "--time-limit", "10s"),
        ("usa115475, k=1000", "--memory-limit", "250MB"),
    ):
        row(name, limit, *cells(solve(*LARGE[name](), flag, limit)))
