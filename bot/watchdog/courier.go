package watchdog

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/secret"
	"github.com/limobot/limobot/internal/sys/webhook"
	"github.com/limobot/limobot/report"
	"github.com/limobot/limobot/report/mail"
)

const (
	// late is the wait after which a message's subject says that it was held up.
	late = 10 * time.Minute
	// mailLoginPause keeps a rejected mail password to about one try a cycle.
	mailLoginPause = 50 * time.Minute
)

// courier takes a letter to recipients on one route, and returns the failures by recipient.
type courier interface {
	carry(ctx context.Context, c *config.Config, l store.Letter, content []byte, recipients []string) map[string]error
}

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

// network is the courier that uses the real servers.
type network struct {
	log *slog.Logger

	mu sync.Mutex
	// rejected is the mail login that was last rejected.
	rejected struct {
		err      error
		at       time.Time
		settings string
	}
}

func (n *network) carry(ctx context.Context, c *config.Config, l store.Letter, content []byte, recipients []string) map[string]error {
	switch l.Channel {
	case byHeartbeat:
		return failAll(recipients, ping(ctx, c))
	case byWebhook:
		to := find(allHooks(c), func(h hook) bool { return h.key == recipients[0] })
		return failAll(recipients, postLetter(ctx, c, *to, l, content))
	}
	m := mail.Message{ID: l.MessageID}
	if err := json.Unmarshal(content, &m); err != nil {
		return failAll(recipients, damaged(err))
	}
	if len(without(recipients, m.To...)) > 0 { // it has been readdressed
		m.To = union(l.Reached, l.Waiting)
	}
	if time.Since(l.Queued) > late {
		m.Subject = fmt.Sprintf("[Delayed since %s] %s", l.Queued.In(c.Zone()).Format("Mon 15:04"), m.Subject)
	}
	failures := n.mail(ctx, c, m, recipients)
	if isAlert(l) {
		n.mailAsText(ctx, c, m, failures)
	}
	return failures
}

func damaged(err error) error {
	const failure = "a message in the outbox is damaged (%w); check the database with `limobot backup`"
	return fault.Permanent(fmt.Errorf(failure, err))
}

func (n *network) mail(ctx context.Context, c *config.Config, m mail.Message, recipients []string) mail.Failures {
	settings := fingerprint(c)
	n.mu.Lock()
	rejected := n.rejected
	n.mu.Unlock()
	if rejected.settings == settings && time.Since(rejected.at) < mailLoginPause {
		return failAll(recipients, rejected.err)
	}

	failures := mail.Deliver(ctx, c, m, recipients)
	if err := failures[recipients[0]]; errors.Is(err, fault.ErrRejected) {
		n.mu.Lock()
		n.rejected.err, n.rejected.at, n.rejected.settings = err, time.Now(), settings
		n.mu.Unlock()
	}
	if reached := without(recipients, slices.Collect(maps.Keys(failures))...); len(reached) > 0 {
		n.log.Info("mailed", "subject", m.Subject, "to", reached)
	}
	return failures
}

// mailAsText sends the bare words of an alert to those whose server would not have it with its screenshot
// and layout, and strikes from failures those that it reaches.
func (n *network) mailAsText(ctx context.Context, c *config.Config, m mail.Message, failures mail.Failures) {
	m.HTML, m.Pictures = "", nil
	for recipient, err := range failures {
		if errors.Is(err, mail.ErrContent) && !fault.Retryable(err) && len(n.mail(ctx, c, m, []string{recipient})) == 0 {
			delete(failures, recipient)
		}
	}
}

func postLetter(ctx context.Context, c *config.Config, to hook, l store.Letter, content []byte) error {
	if l.Kind == store.DueLetter {
		var notice report.Notice
		if err := json.Unmarshal(content, &notice); err != nil {
			return damaged(err)
		}
		return postNotice(ctx, c, to, l.MessageID, notice)
	}
	var alert report.Alert
	if err := json.Unmarshal(content, &alert); err != nil {
		return damaged(err)
	}
	return postAlert(ctx, c, to, l.MessageID, alert)
}

func postAlert(ctx context.Context, c *config.Config, to hook, id string, alert report.Alert) error {
	return fetch(ctx, c, to.name, to.URL, func(ctx context.Context, address string) error {
		return webhook.Post(ctx, address, to.Format, id, alert)
	})
}

func postNotice(ctx context.Context, c *config.Config, to hook, id string, notice report.Notice) error {
	return fetch(ctx, c, to.name, to.URL, func(ctx context.Context, address string) error {
		return webhook.PostNotice(ctx, address, to.Format, id, notice)
	})
}

func ping(ctx context.Context, c *config.Config) error {
	return fetch(ctx, c, "the heartbeat", c.Watchdog.Heartbeat, webhook.Ping)
}

// fetch uses the address that a setting holds. A failure bears the setting's name.
func fetch(ctx context.Context, c *config.Config, name, setting string, use func(context.Context, string) error) error {
	ctx, cancel := context.WithTimeout(ctx, c.Mail.Timeout)
	defer cancel()
	address, err := secret.Expand(setting, c.Dir())
	if err == nil {
		err = use(ctx, strings.TrimSpace(address))
	}
	if err != nil {
		return fmt.Errorf("%s failed: %w", name, err)
	}
	return nil
}

// fingerprint changes with any setting or secret that could cure a failure to deliver. It stays in memory.
func fingerprint(c *config.Config) string {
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
