package recipe

import (
	"context"
	"time"
)

// Poll calls try, less and less often, until it is done or fails. It reports false once ctx has ended, but tries at
// least once.
func Poll(ctx context.Context, try func() (done bool, err error)) (bool, error) {
	const firstPause, longestPause = 10 * time.Millisecond, 150 * time.Millisecond
	for pause := firstPause; ; pause = min(pause*3/2, longestPause) {
		if done, err := try(); done || err != nil {
			return done, err
		}
		select {
		case <-ctx.Done():
			return false, nil
		case <-time.After(pause):
		}
	}
}

// Sleep waits for a time, or until ctx ends.
func Sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}
