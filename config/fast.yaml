doc: Local search alone. No LP and no bound.
heuristic: localsearch
