package watchdog

import (
	"fmt"
	"slices"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/store"
)

// A recipient is a mail address as the config gives it, the key of a webhook, or heartbeatMonitor.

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
		hooks = append(hooks, hook{
			Webhook: w,
			key:     digest(prefix + w.Format + " " + w.URL),
			name:    fmt.Sprintf("%swebhook %d (%s)", prefix, i+1, w.Format),
		})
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

// allRecipients returns all the recipients that the config has on a channel.
func (s state) allRecipients(channel string) []string {
	if channel == byMail {
		m := s.config.Mail
		return slices.Concat(m.Operations, m.OnCall, m.Escalation, m.Admin, m.Planners, m.Managers)
	}
	if channel == byHeartbeat {
		return s.audienceOf(store.KindPing)
	}
	return keysOf(allHooks(s.config))
}

// audienceOf returns who gets a kind of message other than an alert.
func (s state) audienceOf(kind string) []string {
	switch kind {
	case store.KindStatus:
		return union(s.config.Mail.Operations)
	case store.KindDue:
		return union(keysOf(noticeHooks(s.config)))
	case Plan:
		return union(s.config.Mail.Planners)
	case Summary:
		return union(s.config.Mail.Managers)
	case store.KindPing:
		if s.config.Watchdog.Heartbeat != "" {
			return []string{heartbeatMonitor}
		}
	}
	return nil
}

// responders returns who should deal with an incident, by mail and by webhook.
func (s state) responders(i store.Incident) []string {
	hooks := keysOf(alertHooks(s.config))
	if i.NoMail {
		return hooks
	}
	people := firstResponders(s.config.Mail, i.Subject)
	if i.Escalated || i.Subject == Unconfirmed {
		return union(people, s.config.Mail.Escalation, hooks)
	}
	return union(people, hooks)
}

// firstResponders returns who is mailed when an incident begins. With nobody on call, a failure that makes the
// report stale needs no alert, since the report itself shows it.
func firstResponders(m config.Mail, subject string) []string {
	isForAdmin := slices.Contains([]string{Config, Webhook, Heartbeat, Backup}, subject)
	showsInNoReport := isForAdmin || slices.Contains([]string{Mail, Plan, Summary}, subject)
	switch {
	case isForAdmin && len(m.Admin) > 0:
		return m.Admin
	case len(m.OnCall) > 0:
		return m.OnCall
	case subject == Silence:
		return union(m.Operations, m.Admin)
	case showsInNoReport && len(m.Admin) > 0:
		return m.Admin
	case showsInNoReport:
		return m.Operations
	}
	return nil
}

// fallbackRecipients returns who is to be told of an incident because none of its responders can be reached. Each
// further group of people is added only if nobody before it can be reached.
func (s state) fallbackRecipients(i store.Incident) []string {
	tried := s.responders(i)
	if len(i.Heard.List()) > 0 || len(tried) == 0 || i.NoMail {
		return nil
	}
	mayBeReached := func(recipient string) bool { return !s.isUnreachable(recipient, topicAbout(i.Subject)) }
	var fallbacks []string
	m := s.config.Mail
	for _, group := range [][]string{m.OnCall, union(m.Escalation, m.Admin), m.Operations} {
		if slices.ContainsFunc(tried, mayBeReached) {
			break
		}
		fallbacks = union(fallbacks, without(group, tried...))
		tried = union(tried, group)
	}
	return fallbacks
}
