package recipe

import (
	"context"
	"time"

	"github.com/limobot/limobot/internal/format/words"
)

// Poll calls try until it is done or fails. It reports false once ctx has ended, but tries at least
// once.
func Poll(ctx context.Context, try func() (done bool, err error)) (bool, error) {
	for pause := 10 * time.Millisecond; ; pause = min(pause*3/2, 150*time.Millisecond) {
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

// DescribeNearest words the candidates that are most like what was sought, for the middle of a message.
func DescribeNearest(sought string, candidates []string) string {
	if len(candidates) == 0 {
		return ""
	}
	nearest := words.ByLikeness(sought, candidates)
	return " (nearest: " + words.QuoteAll(nearest[:min(5, len(nearest))], 5) + ")"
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

// OrWaitLonger adds a longer timeout to a cure, if the application was still at work.
func OrWaitLonger(cure string, working bool) string {
	if working {
		return cure + ", or raise the timeout, since the application was still at work"
	}
	return cure
}
