package input

import (
	"hash/maphash"
	"math/bits"
)

// firstRepeat returns the first id that occurs again, as both its positions, or -1, -1. It takes a
// fraction of a map's time and memory, and none of the memory for ids that count upwards.
func firstRepeat(ids []string) (first, again int) {
	ascending := true
	for i := 1; i < len(ids) && ascending; i++ {
		a, b := ids[i-1], ids[i]
		ascending = len(a) < len(b) || len(a) == len(b) && a < b
	}
	if ascending {
		return -1, -1
	}
	// A slot holds the upper half of an id's hash and, below it, the id's position from 1.
	slots := make([]uint64, 1<<bits.Len(uint(len(ids)+len(ids)/2)))
	mask, seed := uint64(len(slots)-1), maphash.MakeSeed()
	for i, id := range ids {
		hash := maphash.String(seed, id)
		at := hash & mask
		for ; slots[at] != 0; at = (at + 1) & mask {
			if other := int(uint32(slots[at])) - 1; slots[at]>>32 == hash>>32 && ids[other] == id {
				return other, i
			}
		}
		slots[at] = hash>>32<<32 | uint64(i+1)
	}
	return -1, -1
}
