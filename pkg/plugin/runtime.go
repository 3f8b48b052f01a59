package plugin

import (
	"fmt"
	"path"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"strings"
)

// A heap is kept for the next call while it is below mostKept bytes, and a small share of the limit. Fetching
// it from the system again would take a good part of a short call.
const mostKept, keptShare = 96 << 20, 64

// limitMemory sets Go's soft memory limit for one call. The function that it returns lifts the limit
// and gives the call's memory back to the system, as the next plugin of the stack is about to need it.
func limitMemory(bytes int64) (release func()) {
	before := debug.SetMemoryLimit(-1)
	kept := uint64(mostKept)
	if bytes > 0 {
		kept = min(kept, uint64(bytes)/keptShare)
		debug.SetMemoryLimit(min(bytes, before))
	}
	return func() {
		debug.SetMemoryLimit(before)
		heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/memory/classes/heap/free:bytes"}}
		metrics.Read(heap)
		if heap[0].Value.Uint64()+heap[1].Value.Uint64() >= kept {
			go debug.FreeOSMemory() // once the call has returned, nothing refers to its answer
		}
	}
}

// panicSite says, from within a deferred function, where the panic began.
func panicSite() string {
	var counters [32]uintptr
	const skipped = 3 // runtime.Callers, panicSite and the deferred function
	frames := runtime.CallersFrames(counters[:runtime.Callers(skipped, counters[:])])
	for {
		frame, more := frames.Next()
		if !strings.HasPrefix(frame.Function, "runtime.") && !strings.HasPrefix(frame.Function, "internal/runtime/") {
			return fmt.Sprintf(" (at %s:%d)", path.Base(frame.File), frame.Line)
		}
		if !more {
			return ""
		}
	}
}
