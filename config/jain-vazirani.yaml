doc: Jain-Vazirani, ratio 3. Primal-dual, with no LP.
heuristic: jain-vazirani
guarantee:
  claim: cost <= 3 x the optimum
  ratio: 3
  source: Jain and Vazirani
