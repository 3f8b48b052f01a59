doc: Jain-Mahdian-Saberi, ratio 1.61. Greedy, with no LP.
heuristic: jms
guarantee:
  claim: cost <= 1.61 x the optimum
  ratio: 1.61
  source: Jain, Mahdian and Saberi
