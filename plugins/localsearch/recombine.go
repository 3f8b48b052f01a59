package localsearch

import (
	"math"
	"slices"
)

// A region is a part of the difference between two choices that can be taken over on its own.
type region struct {
	sites  []int32
	change float64 // in cost, at most
	growth int     // in the count of open sites
}

// regions splits the sites that only one of s and other has open. Two of them are in one region if a
// client goes to one here and to the other there. Whichever regions are taken over, each client keeps
// one of its two sites, so the regions' changes add up.
func (s *state) regions(other *state) []region {
	var differing []int32
	for _, i := range slices.Concat(s.open, other.open) {
		if s.isOpen(i) != other.isOpen(i) {
			s.touched[i], differing = i, append(differing, i)
		}
	}
	if len(differing) == 0 {
		return nil
	}
	parent, change := s.touched, s.extra
	root := func(i int32) int32 {
		for parent[i] != i {
			parent[i], i = parent[parent[i]], parent[i]
		}
		return i
	}
	for j, l := range s.links {
		if at := other.links[j].first; at != l.first {
			here, there := s.pairs[l.first], s.pairs[at]
			site := here.site
			if other.isOpen(site) {
				site = there.site
			} else if !s.isOpen(there.site) {
				parent[root(site)] = root(there.site)
			}
			change[site] += s.weight[j] * (float64(there.cost) - float64(here.cost))
		}
	}
	s.work += int64(len(s.links))

	var found []region
	index := make(map[int32]int)
	for _, i := range differing {
		at, ok := index[root(i)]
		if !ok {
			at, index[root(i)], found = len(found), len(found), append(found, region{})
		}
		r, growth := &found[at], 1
		if s.isOpen(i) {
			growth = -1
		}
		r.sites, r.growth = append(r.sites, i), r.growth+growth
		r.change += change[i] + float64(growth)*s.openCost[i]
		change[i] = 0
	}
	return found
}

// absorb takes over the regions in which other is no worse, keeping the count of sites if it is fixed.
func (s *state) absorb(other *state) {
	var taken, uneven []region
	for _, r := range s.regions(other) {
		if s.k > 0 && r.growth != 0 {
			uneven = append(uneven, r)
		} else if r.change <= 0 {
			taken = append(taken, r)
		}
	}
	for _, r := range append(taken, balanced(uneven)...) {
		for _, opening := range [...]bool{true, false} {
			for _, i := range r.sites {
				if other.isOpen(i) == opening {
					s.flip(i)
				}
			}
		}
	}
}

// balanced returns the cheapest set of regions whose growths sum to 0, by dynamic programming over the
// running sum, which is kept within a window.
func balanced(regions []region) []region {
	const widest = 128
	span := 0
	for _, r := range regions {
		span = min(widest, span+max(r.growth, -r.growth))
	}
	width := 2*span + 1
	least := slices.Repeat([]float64{math.Inf(1)}, width)
	least[span] = 0
	before, takes := make([]float64, width), make([]bool, len(regions)*width)
	for at, r := range regions {
		copy(before, least)
		for sum := max(0, r.growth); sum < min(width, width+r.growth); sum++ {
			if cost := before[sum-r.growth] + r.change; cost < least[sum] {
				least[sum], takes[at*width+sum] = cost, true
			}
		}
	}
	var chosen []region
	for at, sum := len(regions)-1, span; at >= 0; at-- {
		if takes[at*width+sum] {
			chosen, sum = append(chosen, regions[at]), sum-regions[at].growth
		}
	}
	return chosen
}
