package geometry

import "math"

// candidate is a site whose key to the row's client lies between low and high.
type candidate struct {
	low, high float64
	site      int32
}

// shortlist gathers the sites of one row, and the first one left out, while its limit closes in.
type shortlist struct {
	items []candidate
	limit float64 // sites with a greater key are of no use

	gauge   *gauge
	inside  float64 // sites with a greater key are outside the radius
	need    int     // the row's count, and one more to find the least cost left out
	due     int     // the length at which to tighten next
	scratch []uint64
}

// begin empties the list for row r of a query.
func (l *shortlist) begin(g *gauge, q *Query, r int) {
	l.items, l.gauge = l.items[:0], g
	l.limit, l.inside = q.farthest, math.Inf(1)
	if q.Radius != nil {
		l.inside = g.reach(q.Radius[r])
	}
	l.need = max(1, q.count(r)+oneIf(!q.restless))
	l.due = l.need
}

func (l *shortlist) add(site int32, low, high float64) {
	l.items = append(l.items, candidate{low, high, site})
	if high < l.limit && low > l.inside {
		l.limit = high
	}
}

// offer adds a site with an exact key, if it is of use.
func (l *shortlist) offer(site int32, key float64) {
	if key <= l.limit {
		l.add(site, key, key)
		l.review()
	}
}

// review tightens the list when it has grown by half since the last time, which keeps the work linear.
func (l *shortlist) review() {
	if len(l.items) >= l.due {
		l.tighten()
	}
}

// tighten lowers the limit to what the count allows, and drops the sites beyond it.
func (l *shortlist) tighten() {
	if len(l.items) >= l.need {
		l.limit = min(l.limit, l.gauge.ties(l.neededKey()))
	}
	kept, limit := 0, l.limit
	for _, c := range l.items {
		l.items[kept] = c
		kept += oneIf(c.low <= limit)
	}
	l.items, l.due = l.items[:kept], max(l.need, kept+kept/2+1)
}

// neededKey returns the need-th least of the high keys.
func (l *shortlist) neededKey() float64 {
	// Keys are not negative, so once a zero has lost its sign they are ordered as their bits are.
	const signless = 1<<63 - 1
	if l.need <= 3 {
		least := [3]uint64{signless, signless, signless}
		first, second, third := least[0], least[1], least[2]
		for k := range l.items {
			bits := math.Float64bits(l.items[k].high) & signless
			first, second, third = min(first, bits), min(second, max(first, bits)), min(third, max(second, bits))
		}
		least = [3]uint64{first, second, third}
		return math.Float64frombits(least[l.need-1])
	}
	l.scratch = resized(l.scratch, len(l.items))
	for k := range l.items {
		l.scratch[k] = math.Float64bits(l.items[k].high) & signless
	}
	selectNth(l.scratch, l.need-1)
	return math.Float64frombits(l.scratch[l.need-1])
}
