package export

func (w *writer) mps() {
	in := w.Instance
	w.legend("*")
	w.printf("NAME ufl FREE\nROWS\n N cost\n")
	if in.K > 0 {
		w.printf(" E count\n")
	}
	for j, sites := range w.clients {
		w.printf(" E serve%d\n", j)
		for _, i := range sites {
			w.printf(" L link%d_%d\n", j, i)
		}
	}

	w.printf("COLUMNS\n")
	w.mpsSiteColumns()
	for j, sites := range w.clients {
		for _, i := range sites {
			w.printf(" x%[1]d_%[2]d cost %[3]v serve%[1]d 1\n x%[1]d_%[2]d link%[1]d_%[2]d 1\n", j, i, w.pairCost(j, i))
		}
		if in.UnservedCost != nil {
			w.printf(" u%[1]d cost %[2]v serve%[1]d 1\n", j, number(in.Weights[j]*in.PriceCap()))
		}
	}

	w.printf("RHS\n")
	if in.K > 0 {
		w.printf(" rhs count %d\n", in.K)
	}
	for j := range w.clients {
		w.printf(" rhs serve%d 1\n", j)
	}

	w.printf("BOUNDS\n")
	for i := range w.sites {
		if value, fixed := w.fixedAt(i); fixed {
			w.printf(" FX bound y%d %d\n", i, value)
		} else {
			w.printf(" UP bound y%d 1\n", i)
		}
	}
	w.printf("ENDATA\n")
}

func (w *writer) mpsSiteColumns() {
	if !w.Relaxed {
		w.printf(" begin 'MARKER' 'INTORG'\n")
		defer w.printf(" end 'MARKER' 'INTEND'\n")
	}
	for i, clients := range w.sites {
		w.printf(" y%d cost %v\n", i, number(w.Instance.OpenCosts[i]))
		if w.Instance.K > 0 {
			w.printf(" y%d count 1\n", i)
		}
		for _, j := range clients {
			w.printf(" y%[1]d link%[2]d_%[1]d -1\n", i, j)
		}
	}
}
