package parallel

import "sync"

// Pace lets the caller of a long calculation watch it, hold it up and stop it. The zero Pace does none of these.
type Pace struct {
	// Proceed blocks while the work should give way. Once it has failed, it must always fail.
	Proceed func() error
	// Done is called after each iteration of a loop, by one goroutine at a time.
	Done func(done, total int)
}

// Wait returns when the work may go on, or with an error if it is no longer wanted.
func (p Pace) Wait() error {
	if p.Proceed == nil {
		return nil
	}
	return p.Proceed()
}

// Each is like the function Each, but calls Wait before each iteration. An error means that some were skipped.
func (p Pace) Each(n int, do func(i int)) error {
	var counting sync.Mutex
	done := 0
	Each(n, func(i int) {
		if p.Wait() != nil {
			return
		}
		do(i)
		if p.Done != nil {
			counting.Lock()
			defer counting.Unlock()
			done++
			p.Done(done, n)
		}
	})
	return p.Wait()
}
