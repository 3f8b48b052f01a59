# Does Lee-Shin's Algorithm 6 beat the earlier algorithms, each as it was published?
instances:
  # Points on a sphere, whose LPs are fractional more often than those of a cube or a Gaussian.
  - {family: sphere, n: 225, sites: 75, relative_cost: 0.5, dim: [2, 8, 64, 256, 1024], count: 20, group: "sphere {dim}"}
  # Vertex cover on random graphs, with the opening cost of the hardness proof.
  - {family: hardness, n: 41, independent: 0.3, count: 20, group: hardness}
  # Built so that all keys tie, which is where the constants of the paper leave a choice.
  - {family: ties, dim: 2, count: 20, group: ties}
stacks: [jms, byrka-aardal, li, lee-shin]
set: {threads: 1}
baseline: lee-shin
seeds: 10
