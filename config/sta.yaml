doc: Shmoys-Tardos-Aardal, ratio 4. Filters the LP and opens each cluster's cheapest site.
lp: firstorder
gamma: 4 # 1/h, for the filter h = 1/4
clusterer: {plugin: greedy, options: {key: max}}
rounder: cheapest
guarantee:
  claim: cost <= 4 x the optimum
  ratio: 4
  source: Shmoys, Tardos and Aardal
