package watchdog

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"github.com/gofrs/flock"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fault"
	"github.com/limobot/limobot/internal/secret"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/webhook"
	"github.com/limobot/limobot/report"
	"github.com/limobot/limobot/report/mail"
)

const (
	// late is the wait after which a message's subject says that it was held up.
	late = 10 * time.Minute
	// mailLoginPause keeps a rejected mail password to about one try a cycle.
	mailLoginPause = 50 * time.Minute
)

// Deliver sends what is waiting, and returns why any mail did not arrive. That failure is an
// incident too, which goes out by webhook, or by mail where only some recipients are refused.
func (w *Watchdog) Deliver(ctx context.Context, c *config.Config, at time.Time) error {
	// Two processes must not send the same letter. With a disk too full for the lock, a double is
	// better than silence.
	lock := flock.New(filepath.Join(c.DataDir, "outbox.lock"))
	waiting, cancel := context.WithTimeout(ctx, 2*c.Mail.Timeout+5*time.Second)
	defer cancel()
	if locked, _ := lock.TryLockContext(waiting, 50*time.Millisecond); locked {
		defer lock.Close()
	}

	first := &round{Watchdog: w, config: c}
	first.run(ctx)
	finding := Finding{Subject: Mail, Step: "send", Err: cmp.Or(first.down, first.refusal)}
	switch {
	case ctx.Err() != nil:
		return finding.Err
	case finding.Err != nil && (first.down != nil || !first.mailed):
		finding.Step, finding.NoMail = outageStep, true
	case finding.Err == nil && !first.statusSent && (!first.mailed || !w.inOutage(ctx, c)):
		// An alert that got through says nothing of an address that only status reports go to.
		return nil
	}
	operations := "nothing yet: the newest report waits in the outbox, and older ones are dropped"
	if first.statusSent {
		operations = "the newest report, to every address that the server accepts"
	} else if finding.Err == nil {
		operations = ""
	}
	_ = w.Record(ctx, c, News{At: at, Findings: []Finding{finding}, Operations: operations})
	second := &round{Watchdog: w, config: c, down: first.down, tried: first.tried}
	second.run(ctx)
	return finding.Err
}

// outageStep names the failure in which no mail at all gets through.
const outageStep = "reach the mail server"

func (w *Watchdog) inOutage(ctx context.Context, c *config.Config) bool {
	return slices.ContainsFunc(w.State(ctx, c).Incidents, func(i store.Incident) bool { return i.Subject == Mail && i.Step == outageStep })
}

// round is one pass over the outbox.
type round struct {
	*Watchdog
	config  *config.Config
	session *mail.Session
	tried   []string // letters, and webhooks that failed, which a second pass leaves alone

	down, refusal      error
	mailed, statusSent bool
}

func (r *round) run(ctx context.Context) {
	r.mu.Lock()
	defer r.mu.Unlock()
	flush := func(s *store.Store) error { return r.flush(ctx, s) }
	if err := withStore(ctx, r.config, r.config.DataDir, flush); err != nil {
		r.log.Debug("the outbox cannot be read", "error", err)
	}
	r.eachSpare(ctx, r.config, flush)
	if r.session != nil {
		r.session.Quit()
	}
}

func (r *round) flush(ctx context.Context, s *store.Store) error {
	letters, err := s.Outbox(ctx)
	// Webhooks go first, so that a silent mail server does not hold them up.
	slices.SortStableFunc(letters, func(a, b store.Letter) int { return cmp.Compare(b.Channel, a.Channel) })
	for _, l := range letters {
		if ctx.Err() != nil || slices.Contains(r.tried, l.MessageID) {
			continue
		}
		r.tried = append(r.tried, l.MessageID)
		content, readErr := s.Content(ctx, l)
		var waiting []string
		switch {
		case readErr != nil || content == nil:
			err = errors.Join(err, readErr)
			continue
		case r.sent[l.MessageID]:
		case time.Now().After(l.Expires):
			r.log.Warn("dropped a message that had waited too long", "kind", l.Kind, "by", l.Channel, "queued", l.Queued)
		case l.Channel == byWebhook:
			waiting = r.post(ctx, l, content)
		default:
			waiting = r.mail(ctx, l, content)
		}
		if len(waiting) == len(l.Waiting) {
			continue
		}
		// A delivery is recorded even if the bot is being stopped.
		if saveErr := s.SetWaiting(context.WithoutCancel(ctx), l, waiting); saveErr != nil {
			err, r.sent[l.MessageID] = errors.Join(err, saveErr), true
		}
	}
	return err
}

// mail returns the recipients that are still to be reached.
func (r *round) mail(ctx context.Context, l store.Letter, content []byte) (waiting []string) {
	m := mail.Message{ID: l.MessageID}
	if err := json.Unmarshal(content, &m); err != nil {
		r.log.Error("dropped a damaged message", "kind", l.Kind, "error", err)
		return nil
	}
	if time.Since(l.Queued) > late {
		m.Subject = fmt.Sprintf("[Delayed since %s] %s", l.Queued.Format("Mon 15:04"), m.Subject)
	}
	if r.connect(ctx); r.down != nil {
		return l.Waiting
	}
	result, err := r.session.Send(ctx, m, l.Waiting)
	if err != nil {
		r.session.Close()
		r.session, r.down = nil, err
		return l.Waiting
	}
	if len(result.Deferred) < len(l.Waiting) {
		r.mailed, r.statusSent = true, r.statusSent || l.Kind == store.StatusLetter
	}
	if r.refusal = cmp.Or(r.refusal, result.Refusal); result.Refusal == nil {
		r.log.Info("mailed", "subject", m.Subject, "to", l.Waiting)
	}
	return result.Deferred
}

func (r *round) connect(ctx context.Context) {
	switch {
	case r.session != nil || r.down != nil:
	case r.refused.err != nil && r.refused.config == r.config && time.Since(r.refused.at) < mailLoginPause:
		r.down = r.refused.err
	default:
		if r.session, r.down = mail.Dial(ctx, r.config); errors.Is(r.down, fault.ErrRejected) {
			r.refused.err, r.refused.at, r.refused.config = r.down, time.Now(), r.config
		}
	}
}

// post returns the webhooks that are still to be reached. One that has left the config is dropped.
func (r *round) post(ctx context.Context, l store.Letter, content []byte) (waiting []string) {
	var alert report.Alert
	if err := json.Unmarshal(content, &alert); err != nil {
		r.log.Error("dropped a damaged message", "kind", l.Kind, "error", err)
		return nil
	}
	for _, hook := range r.config.Watchdog.Webhooks {
		key := hookKey(hook)
		if !slices.Contains(l.Waiting, key) {
			continue
		}
		// After one failure the rest wait too, so that a recovery never overtakes its alert.
		if slices.Contains(r.tried, key) {
			waiting = append(waiting, key)
			continue
		}
		err := r.fetch(ctx, r.config, hook.URL, func(ctx context.Context, address string) error {
			return webhook.Post(ctx, address, hook.Format, l.MessageID, alert)
		})
		if err != nil {
			r.log.Error("a webhook failed", "format", hook.Format, "error", err)
		}
		if err != nil && fault.Retryable(err) {
			waiting, r.tried = append(waiting, key), append(r.tried, key)
		}
	}
	return waiting
}

func (w *Watchdog) fetch(ctx context.Context, c *config.Config, setting string, use func(context.Context, string) error) error {
	address, err := secret.Expand(setting, c.Dir())
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, c.Mail.Timeout)
	defer cancel()
	return use(ctx, address)
}

// Heartbeat tells an outside monitor that a cycle went well. If it fails, that monitor alerts.
func (w *Watchdog) Heartbeat(ctx context.Context, c *config.Config) {
	if c.Watchdog.Heartbeat == "" {
		return
	}
	if err := w.fetch(ctx, c, c.Watchdog.Heartbeat, webhook.Ping); err != nil {
		w.log.Error("the heartbeat failed", "error", err)
	}
}
