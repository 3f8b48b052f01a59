package jms

import (
	"math"
	"slices"
)

// queue is a binary heap of the numbers below some n, by time and then by number. Unlike container/heap
// it makes no indirect calls, which matters at one operation for each pair.
type queue struct {
	heap []entry
	at   []int32 // per number, its position in heap, or absent
}

type entry struct {
	time   float64
	number int32
}

const absent = -1

func (e entry) before(other entry) bool {
	return e.time < other.time || e.time == other.time && e.number < other.number
}

func newQueue(n int) *queue {
	return &queue{heap: make([]entry, 0, n), at: slices.Repeat([]int32{absent}, n)}
}

func (q *queue) len() int { return len(q.heap) }

// first returns the earliest entry; its time is +Inf if there is none.
func (q *queue) first() (number int32, time float64) {
	if len(q.heap) == 0 {
		return absent, math.Inf(1)
	}
	return q.heap[0].number, q.heap[0].time
}

// upTo returns the numbers whose time is at most the limit.
func (q *queue) upTo(limit float64) []int32 {
	var numbers []int32
	for pending := []int{0}; len(pending) > 0; pending = pending[1:] {
		if k := pending[0]; k < len(q.heap) && q.heap[k].time <= limit {
			numbers, pending = append(numbers, q.heap[k].number), append(pending, 2*k+1, 2*k+2)
		}
	}
	return numbers
}

// set adds the number, or changes its time.
func (q *queue) set(number int32, time float64) {
	if q.at[number] == absent {
		q.at[number], q.heap = int32(len(q.heap)), append(q.heap, entry{})
	}
	q.sift(int(q.at[number]), entry{time, number})
}

func (q *queue) remove(number int32) {
	k, last := int(q.at[number]), q.heap[len(q.heap)-1]
	q.at[number], q.heap = absent, q.heap[:len(q.heap)-1]
	if k < len(q.heap) {
		q.sift(k, last)
	}
}

// sift moves the hole at position k up or down to where e belongs, and puts e there.
func (q *queue) sift(k int, e entry) {
	for parent := (k - 1) / 2; k > 0 && e.before(q.heap[parent]); k, parent = parent, (parent-1)/2 {
		q.put(k, q.heap[parent])
	}
	for child := 2*k + 1; child < len(q.heap); k, child = child, 2*child+1 {
		if child+1 < len(q.heap) && q.heap[child+1].before(q.heap[child]) {
			child++
		}
		if !q.heap[child].before(e) {
			break
		}
		q.put(k, q.heap[child])
	}
	q.put(k, e)
}

func (q *queue) put(k int, e entry) { q.heap[k], q.at[e.number] = e, int32(k) }
