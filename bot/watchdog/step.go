package watchdog

import (
	"context"
	"errors"
	"log/slog"
	"runtime/debug"
	"time"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// Policy bounds a step.
type Policy struct {
	Timeout time.Duration // of each try
	// Tidy is how long a step that has been told to stop may take to do so. After that it is left
	// behind, so that one hung step cannot stop the bot.
	Tidy    time.Duration
	Retries int
	Wait    time.Duration // before the first retry; it doubles
}

// ErrTimeout marks a step that ran out of time, whether it then stopped or was left behind.
var ErrTimeout = errors.New("the step hung")

// Step runs work under a policy, and says how many tries it made. A panic is a failure like any
// other. Since work may be left running, it must change nothing but its result.
func Step[T any](
	ctx context.Context, log *slog.Logger, p Policy, work func(context.Context) (T, error),
) (result T, tries int, err error) {
	for wait := p.Wait; ; wait *= 2 {
		result, err = tryOnce(ctx, log, p, work)
		tries++
		if err == nil || tries > p.Retries || !fault.Retryable(err) || ctx.Err() != nil {
			return result, tries, err
		}
		log.Warn("trying again", "in", wait, "because", err)
		if !sleep(ctx, wait) {
			return result, tries, err
		}
	}
}

// tryOnce runs work on a goroutine of its own, which is abandoned if it ignores its timeout.
func tryOnce[T any](ctx context.Context, log *slog.Logger, p Policy, work func(context.Context) (T, error)) (T, error) {
	timedOut := fault.Causef("%w, and was given up after %s", ErrTimeout, words.Span(p.Timeout)).
		Curef("check that the source and the disk answer, or raise the step's timeout in the config")
	ctx, cancel := context.WithTimeoutCause(ctx, p.Timeout, timedOut)
	defer cancel()

	type outcome struct {
		result T
		err    error
	}
	done := make(chan outcome, 1)
	go func() {
		var o outcome
		defer func() {
			if cause := recover(); cause != nil {
				log.Error("a step crashed", "cause", cause, "stack", string(debug.Stack()))
				o.err = fault.Permanent(fault.Causef("limobot crashed in this step (%v)", cause).
					Curef("this is a bug, so send the log to its maintainers"))
			}
			done <- o
		}()
		o.result, o.err = work(ctx)
	}()

	var o outcome
	select {
	case o = <-done:
	case <-ctx.Done():
		select {
		case o = <-done:
		case <-time.After(p.Tidy):
			// Another try would only leave another hung goroutine behind.
			return o.result, fault.Permanent(context.Cause(ctx))
		}
	}
	if errors.Is(o.err, context.DeadlineExceeded) && ctx.Err() != nil {
		o.err = context.Cause(ctx)
	}
	return o.result, o.err
}
