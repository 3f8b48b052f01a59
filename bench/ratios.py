"""Runs ufl and its peers in turn on the same work."""

import re

from measure import ROOT, UFL, WORK, Answer, Word, data, head, peer, row, run, solve, timed

MNIST = "vectors/mnist_t10k_uint8.npy"
CITIES = "geo/us-cities-top-1k.csv"


def compared(work: str, name: str, got: Answer, theirs: Answer) -> None:
    time, memory = got.seconds / theirs.seconds, got.megabytes / theirs.megabytes
    bound = "optimal" if got.optimal else got.gap
    row(work, name, f"{got.seconds:.2f}", f"{time:.3g}", f"{got.megabytes:.0f}", f"{memory:.2f}", f"{got.cost:,.0f}", bound)


def solvers(pattern: str) -> None:
    head("Against other solvers", "work", "solver", "s", "of the peer's", "MB", "of the peer's", "cost", "certified gap")
    for work, file in {"MNIST, k=100": MNIST, "usa13509, k=100": "tsplib/usa13509.tsp"}.items():
        if re.search(pattern, work):
            theirs = sorted((peer("fasterpam", data(file), 100) for _ in range(3)), key=lambda got: got.seconds)[1]
            compared(work, "FasterPAM", theirs, theirs)
            for stack in ("fast", "auto"):
                compared(work, f"`{stack}`", solve(data(file), "-k", 100, "--stack", stack, repeats=3), theirs)
    if re.search(pattern, work := "1,000 cities, k=20"):
        theirs = peer("spopt", data(CITIES), "Population", 20)
        compared(work, "spopt with HiGHS", theirs, theirs)
        compared(work, "`auto`", solve(data(CITIES), "--weight", "Population", "-k", 20, repeats=3), theirs)


def kernel(pattern: str) -> None:
    """Both rates count two operations for each coordinate of each pair."""
    head("Near lists of 100, selection included, against a bare product", "points", "ufl, GFLOP/s", "OpenBLAS, GFLOP/s", "ratio")
    log = run(["go", "test", "-C", ROOT, "-run=^$", f"-bench=Near/{pattern}", "-benchtime=3x", "./internal/geometry"], memory=False).output
    for count, dim, nanoseconds in re.findall(r"Near/(\d+)x(\d+)\S*\s+\d+\s+(\d+) ns/op", log):
        operations = 2 * int(count) ** 2 * int(dim)
        ours, theirs = operations / int(nanoseconds), operations / peer("openblas", count, dim).seconds / 1e9
        row(f"{count} x {dim}", f"{ours:.0f}", f"{theirs:.0f}", f"{ours / theirs:.2f}")


def lp(_: str) -> None:
    """All of ufl's run, a rounding included, against HiGHS's solve alone."""
    head("The LP of 1,000 cities with HiGHS", "--lp highs, s", "textbook model, s", "ratio")
    problem: list[Word] = [data(CITIES), "--weight", "Population", "--open-cost", "1e9"]
    ours = solve(*problem, "--stack", "chudak-shmoys", "--lp", "highs", repeats=3, memory=False)
    WORK.mkdir(exist_ok=True)
    run([UFL, "export", *problem, "--out", WORK / "model.mps"], memory=False)
    theirs = peer("highs", WORK / "model.mps", 3600, "relaxed")
    if abs((ours.certified or 0) - theirs.cost) > 1e-7 * theirs.cost:
        raise SystemExit(f"{ours} against {theirs}")
    row(f"{ours.seconds:.2f}", f"{theirs.seconds:.1f}", f"{theirs.seconds / ours.seconds:.0f}")


def sweep(_: str) -> None:
    head("k = 1 to 30 on 1,000 cities", "one sweep, s", "30 solves, s", "ratio", "worst gap, sweep", "worst gap, solves")
    problem: list[Word] = [data(CITIES), "--weight", "Population"]
    swept = timed([UFL, "sweep", *problem, "-k", "1..30", "--json"], repeats=3, memory=False)
    apart = [solve(*problem, "-k", k, memory=False) for k in range(1, 31)]
    seconds = sum(got.seconds for got in apart)
    gaps = max(map(float, re.findall(r'"gap": *([-+.e\d]+)', swept.output))), max(1 - (got.bound or 0) / got.cost for got in apart)
    row(f"{swept.seconds:.2f}", f"{seconds:.2f}", f"{swept.seconds / seconds:.2f}", *(f"{gap:.4%}" for gap in gaps))
