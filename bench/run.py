"""Runs benchmarks and prints their tables as Markdown: run.py [SUITE[:PATTERN]]..."""

import sys

import optima
import presets

SUITES = {
    "proofs": optima.proofs,
    "highs": optima.against_highs,
    "hard": optima.hard,
    "tsplib": optima.tsplib,
    "presets": presets.mnist,
}


def main() -> None:
    for word in sys.argv[1:] or SUITES:
        name, _, pattern = word.partition(":")
        if name not in SUITES:
            raise SystemExit(f"unknown suite {name}; the suites are {', '.join(SUITES)}")
        SUITES[name](pattern)


if __name__ == "__main__":
    main()
