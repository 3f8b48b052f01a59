package export

// lp puts each term of a sum on a line of its own, as readers limit the length of lines.
func (w *writer) lp() {
	in := w.Instance
	w.legend(`\`)
	w.printf("Minimize\n cost:\n")
	for i := range w.sites {
		w.printf(" + %v y%d\n", number(in.OpenCosts[i]), i)
	}
	for j, sites := range w.clients {
		for _, i := range sites {
			w.printf(" + %v x%d_%d\n", w.pairCost(j, i), j, i)
		}
		if in.UnservedCost != nil {
			w.printf(" + %v u%d\n", number(in.Weights[j]*in.PriceCap()), j)
		}
	}

	w.printf("Subject To\n")
	if in.K > 0 {
		w.printf(" count:\n")
		for i := range w.sites {
			w.printf(" + y%d\n", i)
		}
		w.printf(" = %d\n", in.K)
	}
	for j, sites := range w.clients {
		w.lpClientRows(j, sites)
	}

	w.printf("Bounds\n")
	for i := range w.sites {
		if value, fixed := w.fixedAt(i); fixed {
			w.printf(" y%d = %d\n", i, value)
		} else {
			w.printf(" 0 <= y%d <= 1\n", i)
		}
	}
	if !w.Relaxed {
		w.printf("General\n") // Binary would undo the fixed bounds
		for i := range w.sites {
			w.printf(" y%d\n", i)
		}
	}
	w.printf("End\n")
}

func (w *writer) lpClientRows(j int, sites []int32) {
	w.printf(" serve%d:\n", j)
	for _, i := range sites {
		w.printf(" + x%d_%d\n", j, i)
	}
	if w.Instance.UnservedCost != nil {
		w.printf(" + u%d\n", j)
	} else if len(sites) == 0 {
		w.printf(" 0 y0\n") // the model is infeasible, and a row needs a term
	}
	w.printf(" = 1\n")
	for _, i := range sites {
		w.printf(" link%[1]d_%[2]d: x%[1]d_%[2]d - y%[2]d <= 0\n", j, i)
	}
}
