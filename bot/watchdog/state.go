package watchdog

import (
	"encoding/json"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/report"
	"github.com/limobot/limobot/report/mail"
)

// The channels. Each is named like the subject of the incident that is opened when it fails.
const (
	byMail      = Mail
	byWebhook   = Webhook
	byHeartbeat = Heartbeat

	// heartbeatMonitor is the one recipient of the heartbeat.
	heartbeatMonitor = "monitor"
)

const (
	// statusLifetime is how long a status report may wait. Its calls are due within the hour.
	statusLifetime = 50 * time.Minute
	// messageLifetime is how long any other message may wait. For an alert it counts from the incident's end.
	messageLifetime = 7 * 24 * time.Hour
)

// state is one store's incidents, outbox and delivery failures, as seen at one time under one config. Its methods
// hold the rules of who is told what, and touch neither disk nor network.
type state struct {
	*store.Ledger
	config *config.Config
	now    time.Time
}

func newState(ledger *store.Ledger, c *config.Config) state { return state{ledger, c, time.Now()} }

// applyNews updates the incidents, and queues every message that the news calls for.
func (s state) applyNews(news News) error {
	s.NewRun = news.Run
	for _, f := range news.Findings {
		if err := s.applyFinding(f, news); err != nil {
			return err
		}
	}

	if news.Status != nil {
		s.dropMessages(s.hourlyMessageIDs())
	}
	if err := s.queueDocument(store.KindStatus, news.Status, statusLifetime); err != nil {
		return err
	}
	if err := s.queueDocument(Plan, news.Plan, messageLifetime); err != nil {
		return err
	}
	if err := s.queueDocument(Summary, news.Summary, messageLifetime); err != nil {
		return err
	}
	if err := s.queueNotice(news.Notice); err != nil {
		return err
	}

	if !news.Ping {
		return nil
	}
	ping := store.Message{Kind: store.KindPing, Channel: byHeartbeat, Waiting: s.audienceOf(store.KindPing)}
	return s.queue(ping, nil, statusLifetime)
}

// queueDocument mails a document, if there is one, to the audience of its kind.
func (s state) queueDocument(kind string, document *report.Document, lifetime time.Duration) error {
	if document == nil {
		return nil
	}
	return s.queueMail(store.Message{Kind: kind, Waiting: s.audienceOf(kind)}, *document, lifetime)
}

// queueNotice sends a notice, if there is one, to the controllers' webhooks. An overdue notice is mailed too, and
// is treated like a report: it goes to the same people, and the next report overtakes it.
func (s state) queueNotice(notice *report.Notice) error {
	if notice == nil {
		return nil
	}
	if notice.Kind == report.NoticeOverdue {
		reminder := notice.Render(s.config.Templates)
		if err := s.queueDocument(store.KindStatus, &reminder, statusLifetime); err != nil {
			return err
		}
	}
	msg := store.Message{Kind: store.KindDue, Channel: byWebhook, Waiting: s.audienceOf(store.KindDue)}
	return s.queue(msg, notice, statusLifetime)
}

// hourlyMessageIDs returns the message ids of the status reports, and of their notices and pings.
func (s state) hourlyMessageIDs() []string {
	var ids []string
	for _, msg := range s.Outbox {
		if isHourly(msg.Kind) {
			ids = append(ids, msg.MessageID)
		}
	}
	return ids
}

func (s state) dropMessages(ids []string) {
	s.Outbox = slices.DeleteFunc(s.Outbox, func(msg store.Message) bool { return slices.Contains(ids, msg.MessageID) })
}

// isAboutOwnChannel reports whether a message is about the failure of the very channel that is to carry it.
func isAboutOwnChannel(msg store.Message) bool { return msg.Subject == msg.Channel }

// isHourly reports whether the next cycle overtakes a message of this kind, or on this topic.
func isHourly(kind string) bool {
	return kind == store.KindStatus || kind == store.KindDue || kind == store.KindPing
}

func (s state) queueMail(msg store.Message, document report.Document, lifetime time.Duration) error {
	msg.Channel = byMail
	content := mail.Message{Document: document, Date: s.now.In(s.config.Zone()), To: msg.Waiting}
	return s.queue(msg, content, lifetime)
}

// queue adds a message to the outbox, unless it has no recipients.
func (s state) queue(msg store.Message, content any, lifetime time.Duration) error {
	if len(msg.Waiting) == 0 {
		return nil
	}
	data, err := json.Marshal(content)
	if err != nil {
		return err
	}
	msg.Content = data
	msg.Waiting = slices.Clone(msg.Waiting)
	msg.MessageID = mail.NewID(s.config.Mail.From)
	msg.Queued, msg.Expires = s.now, s.now.Add(lifetime)
	s.Outbox = append(s.Outbox, msg)
	return nil
}

// withdraw stops a message from going to one recipient.
func (s state) withdraw(messageID, recipient string) {
	if i := s.indexOf(messageID); i >= 0 {
		s.Outbox[i].Waiting = without(s.Outbox[i].Waiting, recipient)
	}
}

func (s state) hasWaiting(kind string) bool {
	return slices.ContainsFunc(s.Outbox, func(msg store.Message) bool { return msg.Kind == kind })
}

// indexOf returns where a message is in the outbox, or -1.
func (s state) indexOf(messageID string) int {
	return slices.IndexFunc(s.Outbox, func(msg store.Message) bool { return msg.MessageID == messageID })
}

func (s state) openIncident(subject string) *store.Incident {
	return find(s.Incidents, func(i store.Incident) bool { return i.Subject == subject && i.Open() })
}

// incidentOf returns the incident that a message is about, or nil.
func (s state) incidentOf(msg store.Message) *store.Incident {
	return find(s.Incidents, func(i store.Incident) bool { return i.ID == msg.Incident })
}

// topicOf names the series that a message belongs to. The arrival of one message proves that the others on its
// topic can arrive, and says nothing of the rest.
func topicOf(msg store.Message) string {
	switch {
	case msg.Subject != "":
		return topicAbout(msg.Subject)
	case isHourly(msg.Kind):
		return msg.Kind
	}
	return msg.MessageID
}

func topicAbout(subject string) string { return "about " + subject }

// waitsFor reports whether any of messages that matches has still to reach recipient.
func waitsFor(messages []store.Message, recipient string, matches func(store.Message) bool) bool {
	return slices.ContainsFunc(messages, func(msg store.Message) bool {
		return matches(msg) && slices.Contains(msg.Waiting, recipient)
	})
}

func onTopic(topic string) func(store.Message) bool {
	return func(msg store.Message) bool { return topicOf(msg) == topic }
}

func aboutIncident(id int64) func(store.Message) bool {
	return func(msg store.Message) bool { return msg.Incident == id }
}

// find returns the first item that matches, to be read or changed, or nil.
func find[T any](items []T, matches func(T) bool) *T {
	if i := slices.IndexFunc(items, matches); i >= 0 {
		return &items[i]
	}
	return nil
}

// union returns the names in lists, in their order and each once.
func union(lists ...[]string) []string {
	var all []string
	for _, name := range slices.Concat(lists...) {
		if !slices.Contains(all, name) {
			all = append(all, name)
		}
	}
	return all
}

// without returns a copy of names that lacks those in others.
func without(names []string, others ...string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(others, name) })
}

// intersect returns a copy of names that has only those in allowed.
func intersect(names, allowed []string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !slices.Contains(allowed, name) })
}
