package plugin

import (
	"fmt"
	"path"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"strings"
)

// worthReturning is the heap size in bytes from which a collection after a call pays for its time.
const worthReturning = 16 << 20

// limitMemory sets Go's soft memory limit for one call. The function that it returns lifts the limit
// and gives the call's memory back to the system, as the next plugin of the stack is about to need it.
func limitMemory(bytes int64) (release func()) {
	before := debug.SetMemoryLimit(-1)
	if bytes > 0 {
		debug.SetMemoryLimit(min(bytes, before))
	}
	return func() {
		debug.SetMemoryLimit(before)
		heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/memory/classes/heap/free:bytes"}}
		metrics.Read(heap)
		if heap[0].Value.Uint64()+heap[1].Value.Uint64() >= worthReturning {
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
