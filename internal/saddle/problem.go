// Package saddle solves the linear relaxation over near lists, without a matrix, as the saddle point
//
//	min over y in [0,1]  max over v <= Cap   f.y + sum_j w_j (v_j - sum_i y_i max(0, v_j - c_ij))
//
// by a restarted primal-dual method that keeps only y and v. The first-order LP solver and branch and
// bound share it.
package saddle

import (
	"math"
	"slices"
)

// FreeCount is the Count of a problem that may open any number of sites.
const FreeCount = -1

// Problem is a relaxation in which every site is undecided. Client j pays Cap[j] for whatever part of it
// no listed site serves. The cap stands for whichever is cheapest of going unserved, a site known to be
// open, and the first site left off the list.
type Problem struct {
	Weight []float64 // per client, positive
	Cap    []float64 // per client, finite

	// Client j lists the pairs Start[j] to Start[j+1]-1, by ascending cost, each below its cap.
	Start []int
	Site  []int32
	Cost  []float64

	OpenCost []float64 // per site
	Count    int       // how many of the sites open, or FreeCount
	Constant float64   // the cost of what is decided already
}

// Point is a choice of y and v.
type Point struct {
	Y     []float64
	Price []float64
}

// Clone returns a copy.
func (pt Point) Clone() Point { return Point{slices.Clone(pt.Y), slices.Clone(pt.Price)} }

// Set makes pt a copy of from, in its own memory.
func (pt *Point) Set(from Point) {
	pt.Y, pt.Price = append(pt.Y[:0], from.Y...), append(pt.Price[:0], from.Price...)
}

// Row returns client j's list.
func (p *Problem) Row(j int) (sites []int32, costs []float64) {
	lo, hi := p.Start[j], p.Start[j+1]
	return p.Site[lo:hi], p.Cost[lo:hi]
}

// Nearest returns the least that client j can pay.
func (p *Problem) Nearest(j int) float64 {
	if p.Start[j] == p.Start[j+1] {
		return p.Cap[j]
	}
	return p.Cost[p.Start[j]]
}

// Reach returns how many of client j's sites cost less than the price.
func (p *Problem) Reach(j int, price float64) int {
	_, costs := p.Row(j)
	reach, _ := slices.BinarySearch(costs, price)
	return reach
}

// Fill serves client j from its nearest sites, at most y from each. It returns what that costs per unit
// of weight, and the part that is left to pay the cap.
func (p *Problem) Fill(j int, y []float64) (cost, unfilled float64) {
	sites, costs := p.Row(j)
	unfilled = 1
	for k, i := range sites {
		share := y[i]
		if share >= unfilled {
			return cost + unfilled*costs[k], 0
		}
		cost += share * costs[k]
		unfilled -= share
	}
	return cost + unfilled*p.Cap[j], unfilled
}

// PriceAt returns the cost at which client j has so much of y within reach, or else its cap.
func (p *Problem) PriceAt(j int, y []float64, mass float64) float64 {
	sites, costs := p.Row(j)
	for k, i := range sites {
		if mass -= y[i]; mass <= 0 {
			return costs[k]
		}
	}
	return p.Cap[j]
}

// Threshold returns what a site's term f_i - load_i is compared with to tell whether it counts in the
// bound: the greatest term that does and the least that does not. Both are 0 with a free count, and
// they are infinite where there is no such term. Scratch must be as long as terms.
func Threshold(terms []float64, count int, scratch []float64) (in, out float64) {
	switch {
	case count == FreeCount:
		return 0, 0
	case len(terms) == 0:
		return math.Inf(-1), math.Inf(1)
	case count == 0:
		return math.Inf(-1), slices.Min(terms)
	case count >= len(terms):
		return slices.Max(terms), math.Inf(1)
	}
	scratch = scratch[:copy(scratch, terms)]
	partition(scratch, count)
	return slices.Max(scratch[:count]), scratch[count]
}

// SiteSum returns the sites' part of the bound: the sum of the negative terms, or of the count least.
func SiteSum(terms []float64, count int, scratch []float64) float64 {
	var sum float64
	if count == FreeCount {
		for _, term := range terms {
			if term < 0 {
				sum += term
			}
		}
		return sum
	}
	scratch = scratch[:copy(scratch, terms)]
	if count < len(terms) {
		partition(scratch, count)
	}
	for _, term := range scratch[:count] {
		sum += term
	}
	return sum
}

// partition puts the value of the given rank in its sorted place, with none greater before it and none
// less after it (Hoare's selection).
func partition(xs []float64, rank int) {
	for lo, hi := 0, len(xs)-1; lo < hi; {
		a, b, c := xs[lo], xs[rank], xs[hi]
		pivot := max(min(a, b), min(max(a, b), c))
		left, right := lo, hi
		for left <= right {
			for xs[left] < pivot {
				left++
			}
			for xs[right] > pivot {
				right--
			}
			if left <= right {
				xs[left], xs[right] = xs[right], xs[left]
				left, right = left+1, right-1
			}
		}
		if right < rank {
			lo = left
		}
		if rank < left {
			hi = right
		}
	}
}

// resize returns xs with length n and unspecified content.
func resize[T float64 | int32 | int](xs []T, n int) []T { return slices.Grow(xs[:0], n)[:n] }
