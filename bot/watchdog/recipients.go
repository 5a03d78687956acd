package watchdog

import (
	"fmt"
	"slices"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/store"
)

// A recipient is a mail address as the config gives it, the key of a webhook, or the monitor.

// hook is one of the config's webhooks.
type hook struct {
	config.Webhook
	// key names it in the outbox. Its address is a secret, and stays out of the store.
	key  string
	name string // for people
}

// alertHooks get alerts.
func alertHooks(c *config.Config) []hook { return hooksOf(c.Watchdog.Webhooks, "") }

// noticeHooks get what is due.
func noticeHooks(c *config.Config) []hook { return hooksOf(c.Notify.Webhooks, "notify ") }

func allHooks(c *config.Config) []hook { return append(alertHooks(c), noticeHooks(c)...) }

func hooksOf(webhooks []config.Webhook, prefix string) []hook {
	var hooks []hook
	for i, w := range webhooks {
		hooks = append(hooks, hook{w, digest(prefix + w.Format + " " + w.URL), fmt.Sprintf("%swebhook %d (%s)", prefix, i+1, w.Format)})
	}
	return hooks
}

func keysOf(hooks []hook) []string {
	var keys []string
	for _, h := range hooks {
		keys = append(keys, h.key)
	}
	return keys
}

// everybody returns all the recipients that the config has on a channel.
func (b book) everybody(channel string) []string {
	if channel == byMail {
		m := b.config.Mail
		return slices.Concat(m.Operations, m.OnCall, m.Escalation, m.Admin, m.Planners, m.Managers)
	}
	if channel == byHeartbeat {
		return b.readers(store.PingLetter)
	}
	return keysOf(allHooks(b.config))
}

// readers returns who gets a kind of letter that is no alert.
func (b book) readers(kind string) []string {
	switch kind {
	case store.StatusLetter:
		return union(b.config.Mail.Operations)
	case store.DueLetter:
		return union(keysOf(noticeHooks(b.config)))
	case Plan:
		return union(b.config.Mail.Planners)
	case Summary:
		return union(b.config.Mail.Managers)
	case store.PingLetter:
		if b.config.Watchdog.Heartbeat != "" {
			return []string{monitor}
		}
	}
	return nil
}

// responders returns who should deal with an incident, by mail and by webhook.
func (b book) responders(i store.Incident) []string {
	m, hooks := b.config.Mail, keysOf(alertHooks(b.config))
	if i.NoMail {
		return hooks
	}
	to := m.OnCall
	isForAdmin := slices.Contains([]string{Config, Webhook, Heartbeat, Backup}, i.Subject)
	showsInNoReport := isForAdmin || slices.Contains([]string{Mail, Plan, Summary}, i.Subject)
	switch {
	case isForAdmin && len(m.Admin) > 0:
		to = m.Admin
	case len(m.OnCall) > 0:
	case i.Subject == Silence:
		to = union(m.Operations, m.Admin)
	case showsInNoReport && len(m.Admin) > 0:
		to = m.Admin
	case showsInNoReport:
		to = m.Operations
	}
	if i.Escalated || i.Subject == Unconfirmed {
		return union(to, m.Escalation, hooks)
	}
	return union(to, hooks)
}

// standIns returns who is to be told of an incident because none of its responders can be reached. The
// circle widens only as far as it must.
func (b book) standIns(i store.Incident) []string {
	tried := b.responders(i)
	if len(i.Heard) > 0 || len(tried) == 0 || i.NoMail {
		return nil
	}
	// In an outage the others could not be reached either, and would only hear of it afterwards.
	mayBeReached := func(recipient string) bool {
		t := b.trouble(recipient, topicAbout(i.Subject))
		return t == nil || !t.Lasting || t.Outage
	}
	var standIns []string
	m := b.config.Mail
	for _, circle := range [][]string{m.OnCall, union(m.Escalation, m.Admin), m.Operations} {
		if slices.ContainsFunc(tried, mayBeReached) {
			break
		}
		standIns = union(standIns, without(circle, tried...))
		tried = union(tried, circle)
	}
	return standIns
}
