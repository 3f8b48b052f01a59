package clustering

import (
	"context"

	"github.com/uflkit/uflkit/pkg/support"
)

// conn is Algorithm 3. After the clients with key 0 it visits the segments by ascending key: the intervals
// of Algorithm 4, and each block outside them. A segment whose free clients' connection cost outweighs
// their share of the opening costs goes to Algorithm 2, any other to Algorithm 1.
func (r *run) conn(ctx context.Context) {
	zero, blocks := r.blocks()
	r.greedy(zero)
	for _, segment := range segments(blocks, cutInterval(blocks, r.profile)) {
		u := r.free(segment)
		if connection, opening := r.shares(u); connection > r.profile.k4*opening {
			r.homogeneous(ctx, u)
		} else {
			r.greedy(u)
		}
	}
}

// block is the clients whose keys lie within one factor of 1 + delta'.
type block struct {
	index               int
	clients             []int   // by key
	connection, opening float64 // their C* and F*
}

// blocks returns the clients with key 0, and the blocks of the others that are not empty, by index.
func (r *run) blocks() (zero []int, blocks []block) {
	keys := r.graph.Keys()
	rank, least := 0, 0.0
	for equal := range support.EqualRuns(keys) {
		key := keys[equal[0]]
		if key == 0 {
			zero = equal
			continue
		}
		if rank == 0 {
			least = key
		}
		if index := r.profile.blockIndex(key, least, rank); rank == 0 || index > blocks[len(blocks)-1].index {
			blocks = append(blocks, block{index: index})
		}
		b := &blocks[len(blocks)-1]
		connection, opening := r.shares(equal)
		b.clients, b.connection, b.opening = append(b.clients, equal...), b.connection+connection, b.opening+opening
		rank++
	}
	return zero, blocks
}

// segments returns the clients of each interval, and of each block that is in none, by ascending key.
func segments(blocks []block, intervals []interval) [][]int {
	var segments [][]int
	for k := 0; k < len(blocks); {
		last := blocks[k].index
		if len(intervals) > 0 && intervals[0].left <= last {
			last, intervals = intervals[0].right, intervals[1:]
		}
		var clients []int
		for ; k < len(blocks) && blocks[k].index <= last; k++ {
			clients = append(clients, blocks[k].clients...)
		}
		segments = append(segments, clients)
	}
	return segments
}
