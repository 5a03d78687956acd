package watchdog

import (
	"context"
	"errors"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/report/mail"
)

// quickRetries is how often a process that is about to end tries again.
const quickRetries = 2

// Deliver sends what is waiting, and returns why any mail did not arrive. It is for a process that will
// not stay, so it tries again for a few seconds. A failure that looks lasting then is an incident too.
func (w *Watchdog) Deliver(ctx context.Context, c *config.Config, at time.Time) error {
	r := w.newRound(c, at)
	r.force = true
	r.run(ctx)
	r.force = false
	pause := min(c.Watchdog.RetryWait, 10*time.Second)
	for range quickRetries {
		if !r.allowRetries() || !sleep(ctx, pause) {
			break
		}
		r.run(ctx)
		pause *= 2
	}
	if ctx.Err() == nil && len(r.failures) > 0 {
		r.tryOnlyNewLetters()
		w.giveUp(ctx, c, r.began, r.at())
		r.run(ctx)
	}
	for _, f := range r.failures {
		if f.isNewInMail() {
			return f.err
		}
	}
	return nil
}

// Dispatch is Deliver for a daemon, which goes on to call Retry. It returns only a failure that looks lasting.
func (w *Watchdog) Dispatch(ctx context.Context, c *config.Config, at time.Time) error {
	r := w.newRound(c, at)
	r.force = true
	r.run(ctx)
	for _, f := range r.failures {
		if f.isNewInMail() && f.lasting {
			return f.err
		}
	}
	return nil
}

// Retry sends what has waited out its pause, or everything if a setting or a secret has changed since this
// watchdog last tried.
func (w *Watchdog) Retry(ctx context.Context, c *config.Config, at time.Time) {
	w.mu.Lock()
	edited := w.settings != "" && w.settings != fingerprint(w.inForce(c))
	w.mu.Unlock()
	r := w.newRound(c, at)
	r.force = edited
	r.run(ctx)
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
	clockWasSetBack := time.Until(w.retryAt) > 2*time.Hour
	return !time.Now().Before(w.retryAt) || clockWasSetBack || w.settings != fingerprint(w.inForce(c))
}

// Heartbeat tells an outside monitor, at once and only once, that a cycle went well. It is for other programs:
// the bot uses News.Ping, where a failure is retried and told of.
func (w *Watchdog) Heartbeat(ctx context.Context, c *config.Config) {
	if c.Watchdog.Heartbeat == "" {
		return
	}
	if err := ping(ctx, c); err != nil {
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

// failure is why a letter did not reach a recipient in a round.
type failure struct {
	delivery  deliveryKey
	recipient string
	err       error
	lasting   bool
	// known is set where the same letter had failed for good before, which is then no news.
	known bool
}

// allowRetries lets the round try again what may yet work, and reports whether there is any such. A message
// that may have arrived is left for later.
func (r *round) allowRetries() (found bool) {
	for _, f := range r.failures {
		if fault.Retryable(f.err) && !f.known && !errors.Is(f.err, mail.ErrUnconfirmed) {
			delete(r.tried, f.delivery)
			found = true
		}
	}
	return found
}

func (r *round) tryOnlyNewLetters() {
	for _, f := range r.failures {
		r.tried[f.delivery] = true
	}
}

func (f failure) isNewInMail() bool { return f.delivery.route.channel == byMail && !f.known }
