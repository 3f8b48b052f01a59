"""Every preset on MNIST, against its budget: three times the time of auto, and 1 GB."""

import re

from measure import UFL, data, head, row, run, solve

MOST_TIMES, MOST_MEGABYTES = 3, 1000


def mnist(pattern: str) -> None:
    """Runs the presets whose names match, and fails if one is over its budget."""
    problem = (data("vectors/mnist_t10k_uint8.npy"), "--open-cost", "20000")
    names = [line.split()[0] for line in run([UFL, "stacks"], memory=False).output.splitlines()]
    head("The presets on MNIST 10000x784, opening cost 20000", "preset", "cost", "gap", "seconds", "x auto", "MB")
    over = []
    for name in names:
        if name != "auto" and not re.search(pattern, name):
            continue
        auto = solve(*problem)  # anew for each, as a machine's speed drifts
        got = auto if name == "auto" else solve(*problem, "--stack", name)
        times = got.seconds / auto.seconds
        row(name, f"{got.cost:,.0f}", got.gap, f"{got.seconds:.1f}", f"{times:.2f}", f"{got.megabytes:.0f}")
        if times > MOST_TIMES or got.megabytes > MOST_MEGABYTES:
            over.append(name)
    if over:
        raise SystemExit(f"over the budget: {', '.join(over)}")
