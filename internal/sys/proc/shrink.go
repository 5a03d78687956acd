package proc

import (
	"runtime"
	"runtime/debug"
)

// ReleaseMemory gives back the memory that a daemon will not need until its next cycle: the heap's free
// part, and the pages of its own program, which the system reads in again as they are used.
func ReleaseMemory() {
	runtime.GC() // what waits in a sync.Pool outlives one collection
	debug.FreeOSMemory()
	releaseProgram()
}
