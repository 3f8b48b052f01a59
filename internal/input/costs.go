package input

func (p *Problem) useCosts(_, _, costs *source) error {
	return errorIn(costs.file, "cost tables cannot be read yet")
}
