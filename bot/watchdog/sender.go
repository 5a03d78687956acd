package watchdog

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/secret"
	"github.com/limobot/limobot/report/mail"
)

const (
	// delayedAfter is the wait after which a message's subject says that it was held up.
	delayedAfter = 10 * time.Minute
	// mailLoginPause keeps a rejected mail password to about one try a cycle.
	mailLoginPause = 50 * time.Minute
)

// sender takes a message to recipients on one route, and returns the failures by recipient.
type sender interface {
	send(ctx context.Context, c *config.Config, msg store.Message, content []byte, recipients []string) map[string]error
}

// failAll gives every recipient the same failure, or none if err is nil.
func failAll(recipients []string, err error) map[string]error {
	if err == nil {
		return nil
	}
	failures := map[string]error{}
	for _, recipient := range recipients {
		failures[recipient] = err
	}
	return failures
}

// networkSender is the sender that uses the real servers.
type networkSender struct {
	log *slog.Logger

	mu            sync.Mutex
	lastRejection loginRejection
}

// loginRejection is the mail server's refusal of a login.
type loginRejection struct {
	err      error
	at       time.Time
	settings string // the deliveryFingerprint at the time
}

func (n *networkSender) send(
	ctx context.Context, c *config.Config, msg store.Message, content []byte, recipients []string,
) map[string]error {
	switch msg.Channel {
	case byHeartbeat:
		return failAll(recipients, pingHeartbeat(ctx, c))
	case byWebhook:
		to := find(allHooks(c), func(h hook) bool { return h.key == recipients[0] })
		return failAll(recipients, postMessage(ctx, c, *to, msg, content))
	}

	email, err := emailOf(c, msg, content, recipients)
	if err != nil {
		return failAll(recipients, err)
	}
	failures := n.sendMail(ctx, c, email, recipients)
	if isAlert(msg) {
		n.retryAsText(ctx, c, email, failures)
	}
	return failures
}

// emailOf decodes a queued email, and brings its headers up to date.
func emailOf(c *config.Config, msg store.Message, content []byte, recipients []string) (mail.Message, error) {
	email := mail.Message{ID: msg.MessageID}
	if err := json.Unmarshal(content, &email); err != nil {
		return mail.Message{}, damagedMessage(err)
	}
	if wasReaddressed := len(without(recipients, email.To...)) > 0; wasReaddressed {
		email.To = union(msg.Reached, msg.Waiting)
	}
	if time.Since(msg.Queued) > delayedAfter {
		queued := msg.Queued.In(c.Zone()).Format("Mon 15:04")
		email.Subject = fmt.Sprintf("[Delayed since %s] %s", queued, email.Subject)
	}
	return email, nil
}

func damagedMessage(err error) error {
	return fault.Permanent(fault.Causef("a message in the outbox is damaged (%w)", err).
		Curef("check the database with `limobot backup`"))
}

// sendMail does not try a login that was rejected a short while ago, unless the settings have changed.
func (n *networkSender) sendMail(ctx context.Context, c *config.Config, m mail.Message, to []string) mail.Failures {
	settings := deliveryFingerprint(c)
	n.mu.Lock()
	rejection := n.lastRejection
	n.mu.Unlock()
	if rejection.settings == settings && time.Since(rejection.at) < mailLoginPause {
		return failAll(to, rejection.err)
	}

	failures := mail.Deliver(ctx, c, m, to)
	if err := failures[to[0]]; errors.Is(err, fault.ErrRejected) {
		n.mu.Lock()
		n.lastRejection = loginRejection{err: err, at: time.Now(), settings: settings}
		n.mu.Unlock()
	}
	if reached := without(to, slices.Collect(maps.Keys(failures))...); len(reached) > 0 {
		n.log.Info("mailed", "subject", m.Subject, "to", reached)
	}
	return failures
}

// retryAsText sends an alert as plain text to the recipients whose server refused it with its screenshot and
// layout. It deletes from failures those whom it reaches.
func (n *networkSender) retryAsText(ctx context.Context, c *config.Config, m mail.Message, failures mail.Failures) {
	m.HTML, m.Pictures = "", nil
	for recipient, err := range failures {
		if !errors.Is(err, mail.ErrContent) || fault.Retryable(err) {
			continue
		}
		if textFailures := n.sendMail(ctx, c, m, []string{recipient}); len(textFailures) == 0 {
			delete(failures, recipient)
		}
	}
}

// deliveryFingerprint changes with any setting or secret that could cure a failure to deliver. It is never stored.
func deliveryFingerprint(c *config.Config) string {
	m := c.Mail
	settings := []string{m.Username, m.Password, c.Watchdog.Heartbeat}
	if o := m.OAuth2; o != nil {
		settings = append(settings, o.Tenant, o.ClientID, o.ClientSecret)
	}
	if g := m.Graph; g != nil {
		settings = append(settings, g.Tenant, g.ClientID, g.ClientSecret)
	}
	for _, h := range allHooks(c) {
		settings = append(settings, h.URL)
	}
	for i, setting := range settings {
		settings[i], _ = secret.Expand(setting, c.Dir()) // one that is missing counts as blank
	}
	all, _ := json.Marshal([]any{m, settings})
	return digest(string(all))
}
