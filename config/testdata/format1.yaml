# A stack with every key of format 1. Every later release must read it as format1.json says.
format: 1
name: everything
doc: Uses every key.
heuristic: jms
lp:
  plugin: outside
  sha256: 9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08
  trust: true
  options: {method: ipm, tolerance: 1e-9, crossover: false, label: "007"}
gamma:
  draw:
    - {weight: 0.5, at: 1.48}
    - {weight: 0.3, from: 1.48, to: 2.02}
clusterer: greedy
rounder: {plugin: randomized, options: {trials: 1}}
combine: {threshold: 1.3025, probability: 0.2, otherwise: rounding}
scaling: {factor: 1.5, above_gamma: 1.6774, improver: augment}
improvers: [localsearch, branch]
guarantee:
  claim: an example, not a theorem
  ratio: 9
  source: this file
  expected: true
  certain_with: [derandomized]
  assumes:
    rounder: [randomized, derandomized]
    gamma: {grid: {from: 1, to: 2, steps: 4}}
    min_gamma: 1.5
gap: 0.5%
time_limit: 1m30s
memory_limit: 2GiB
seed: 7
threads: 2
