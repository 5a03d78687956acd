package studies

import (
	"context"
	"sync"
)

// gate holds work up for as long as anybody keeps it shut. The zero gate is open.
type gate struct {
	mu      sync.Mutex
	holders int
	opened  chan struct{} // nil while it is open
}

// shut shuts the gate until open is called, and does not wait for the work to pause. It is harmless to call open twice.
func (g *gate) shut() (open func()) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.holders == 0 {
		g.opened = make(chan struct{})
	}
	g.holders++
	return sync.OnceFunc(func() {
		g.mu.Lock()
		defer g.mu.Unlock()
		g.holders--
		if g.holders == 0 {
			close(g.opened)
			g.opened = nil
		}
	})
}

// opening returns a channel that is closed when the gate opens, or nil if it is open.
func (g *gate) opening() <-chan struct{} {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.opened
}

func (g *gate) isShut() bool { return g.opening() != nil }

// pass returns once the gate is open, or ctx has ended.
func (g *gate) pass(ctx context.Context) {
	for opened := g.opening(); opened != nil; opened = g.opening() {
		select {
		case <-opened:
		case <-ctx.Done():
			return
		}
	}
}
