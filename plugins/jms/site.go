package jms

import "math"

// site is a site during an ascent. Its offers are fixed + rate*time - delay.
type site struct {
	open      bool
	cost      float64
	reachedBy []int32 // the clients that reached it while it was closed
	fixed     float64 // the offers of connected clients
	rising
}

// rising sums up the active clients that have reached a site.
type rising struct {
	active      int
	rate, delay float64 // the sums of w_j and of w_j d_ij
	peak        float64 // the greatest that rate has been
}

// cancellation is the share of its peak at which a running sum has lost too many digits to be trusted.
const cancellation = 1e-3

func (r *rising) join(weight, cost float64) {
	r.active, r.rate, r.delay = r.active+1, r.rate+weight, r.delay+weight*cost
	r.peak = max(r.peak, r.rate)
}

// leave undoes join, and reports whether the sums are still precise.
func (r *rising) leave(weight, cost float64) (precise bool) {
	r.active, r.rate, r.delay = r.active-1, r.rate-weight, r.delay-weight*cost
	if r.active == 0 {
		*r = rising{}
	}
	return r.rate >= cancellation*r.peak
}

// paidAt returns when, from now on, the offers reach the cost if no client comes or goes.
func (s *site) paidAt(now float64) float64 {
	lacking := s.cost - s.fixed
	switch {
	case lacking <= tie*s.cost || s.cost == 0:
		return now
	case s.rate == 0:
		return math.Inf(1)
	}
	return max(now, (lacking+s.delay)/s.rate)
}
