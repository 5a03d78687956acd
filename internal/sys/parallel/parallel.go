// Package parallel spreads a loop over the machine's cores.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Each calls do with 0 to n-1, in no order, and returns when all are done. A panic in do comes out
// in the caller, where the watchdog can catch it.
func Each(n int, do func(i int)) {
	var claimed atomic.Int64
	claimNext := func() int { return int(claimed.Add(1)) - 1 }

	var crash atomic.Pointer[any]
	var workers sync.WaitGroup
	for range min(n, runtime.GOMAXPROCS(0)) {
		workers.Go(func() {
			defer func() {
				if cause := recover(); cause != nil {
					crash.Store(&cause)
				}
			}()
			for i := claimNext(); i < n; i = claimNext() {
				do(i)
			}
		})
	}
	workers.Wait()
	if cause := crash.Load(); cause != nil {
		panic(*cause)
	}
}
