package watchdog_test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"testing"
	"testing/synctest"
	"time"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/internal/sys/fault"
	. "github.com/limobot/limobot/internal/testkit"
)

// Time is simulated here, so the waits that are compared are exact.
func TestStepsAreRetriedOnlyWhereThatCanHelp(t *testing.T) {
	flaky := errors.New("HTTP 500")
	for name, c := range map[string]struct {
		work func(ctx context.Context, try int) error
		want string
	}{
		"recovers": {func(_ context.Context, try int) error { return map[int]error{1: flaky, 2: flaky}[try] },
			"3 tries in 3s: <nil>"},
		"gives up": {func(context.Context, int) error { return flaky }, "4 tries in 7s: HTTP 500"},
		"rejected": {func(context.Context, int) error { return fmt.Errorf("line 3: %w", fault.ErrRejected) },
			"1 tries in 0s: line 3"},
		"panics": {func(context.Context, int) error { panic("boom") }, "1 tries in 0s: limobot crashed in this step (boom)"},
		"slow":   {func(ctx context.Context, _ int) error { <-ctx.Done(); return ctx.Err() }, "4 tries in 47s: the step hung"},
		"deaf":   {func(context.Context, int) error { time.Sleep(time.Hour); return nil }, "1 tries in 12s: the step hung"},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				began, try := time.Now(), 0
				policy := watchdog.Policy{Timeout: 10 * time.Second, Tidy: 2 * time.Second, Retries: 3, Wait: time.Second}
				_, tries, err := watchdog.Step(t.Context(), slog.New(slog.DiscardHandler), policy,
					func(ctx context.Context) (bool, error) {
						try++
						return true, c.work(ctx, try)
					})
				Contains(t, fmt.Sprintf("%d tries in %s: %v", tries, time.Since(began), err), c.want)
				time.Sleep(2 * time.Hour)
			})
		})
	}
}
