package watchdog

import (
	"context"
	"errors"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/report/mail"
)

const (
	// quickRetries is how many times a process that is about to end tries again.
	quickRetries = 2
	// maxQuickPause bounds the pause before the first of those retries.
	maxQuickPause = 10 * time.Second
	// maxPlausibleRetryWait is more than any pause between tries, so a longer wait shows that the clock was set back.
	maxPlausibleRetryWait = 2 * time.Hour
)

// Deliver sends what is waiting, and returns why any mail did not arrive. It is for a process that will
// soon exit, so it tries again for a few seconds. A failure that looks persistent after that opens an incident.
func (w *Watchdog) Deliver(ctx context.Context, c *config.Config, at time.Time) error {
	p := w.newPass(c, at)
	p.force = true
	p.run(ctx)
	p.force = false

	pause := min(c.Watchdog.RetryWait, maxQuickPause)
	for range quickRetries {
		if !p.allowRetries() || !sleep(ctx, pause) {
			break
		}
		p.run(ctx)
		pause *= 2
	}

	// Announce the failures that remain, through whichever channels still work.
	if ctx.Err() == nil && len(p.failures) > 0 {
		p.skipFailedMessages()
		w.markFailuresPersistent(ctx, c, p.began, p.at())
		p.run(ctx)
	}
	for _, f := range p.failures {
		if f.isNewMailFailure() {
			return f.err
		}
	}
	return nil
}

// Dispatch is Deliver for a daemon, which goes on to call Retry. It returns only a failure that looks persistent.
func (w *Watchdog) Dispatch(ctx context.Context, c *config.Config, at time.Time) error {
	p := w.newPass(c, at)
	p.force = true
	p.run(ctx)
	for _, f := range p.failures {
		if f.isNewMailFailure() && f.persistent {
			return f.err
		}
	}
	return nil
}

// Retry sends what has waited out its pause, or everything if a setting or a secret has changed since this
// watchdog last tried.
func (w *Watchdog) Retry(ctx context.Context, c *config.Config, at time.Time) {
	w.mu.Lock()
	edited := w.settings != "" && w.settings != deliveryFingerprint(w.currentConfig(c))
	w.mu.Unlock()
	p := w.newPass(c, at)
	p.force = edited
	p.run(ctx)
}

// RetryIsDue reports whether Retry has work to do, as far as this process knows. It reads no database, and
// so can be asked often.
func (w *Watchdog) RetryIsDue(c *config.Config) bool {
	if !w.mu.TryLock() {
		return false // whoever holds it is at work on the outbox
	}
	defer w.mu.Unlock()
	if w.retryAt.IsZero() {
		return false
	}
	clockWasSetBack := time.Until(w.retryAt) > maxPlausibleRetryWait
	return !time.Now().Before(w.retryAt) || clockWasSetBack || w.settings != deliveryFingerprint(w.currentConfig(c))
}

// Heartbeat tells an outside monitor, at once and only once, that a cycle went well. It is for other programs:
// the bot uses News.Ping, where a failure is retried and announced.
func (w *Watchdog) Heartbeat(ctx context.Context, c *config.Config) {
	if c.Watchdog.Heartbeat == "" {
		return
	}
	if err := pingHeartbeat(ctx, c); err != nil {
		w.log.Error("the heartbeat failed", "error", err)
	}
}

// sleep reports whether the whole pause has passed.
func sleep(ctx context.Context, pause time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(pause):
		return true
	}
}

// sendError is why a message did not reach a recipient in a pass.
type sendError struct {
	delivery   deliveryKey
	recipient  string
	err        error
	persistent bool
	// known is set where the message was failing persistently before this pass, so that the caller need not hear of it.
	known bool
}

// allowRetries lets the pass try again the deliveries that may yet work, and reports whether there are any. A message
// that may have arrived is left for later.
func (p *pass) allowRetries() (found bool) {
	for _, f := range p.failures {
		if fault.Retryable(f.err) && !f.known && !errors.Is(f.err, mail.ErrUnconfirmed) {
			delete(p.tried, f.delivery)
			found = true
		}
	}
	return found
}

func (p *pass) skipFailedMessages() {
	for _, f := range p.failures {
		p.tried[f.delivery] = true
	}
}

func (f sendError) isNewMailFailure() bool { return f.delivery.route.channel == byMail && !f.known }
