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

// The channels. Each has the name of the subject under which its own failure is told.
const (
	byMail      = Mail
	byWebhook   = Webhook
	byHeartbeat = Heartbeat

	// monitor is the one recipient of the heartbeat.
	monitor = "monitor"
)

const (
	// statusLife is how long a status report may wait. Its calls are due within the hour.
	statusLife = 50 * time.Minute
	// letterLife is how long any other letter may. For an alert it counts from the end of the incident.
	letterLife = 7 * 24 * time.Hour
)

// book is a ledger with the config and the time by which it is kept. Its methods hold the rules of who is
// told what, and touch neither disk nor network.
type book struct {
	*store.Ledger
	config *config.Config
	now    time.Time
	// all holds each of the watchdog's books. It is set only for judging what may be sent.
	all []book
}

// enter takes in news.
func (b book) enter(news News) error {
	b.NewRun = news.Run
	for _, f := range news.Findings {
		if err := b.note(f, news); err != nil {
			return err
		}
	}
	if news.Status != nil {
		b.dropLetters(b.hourlyLetters())
	}
	documents := []struct {
		kind     string
		document *report.Document
		life     time.Duration
	}{{store.StatusLetter, news.Status, statusLife}, {Plan, news.Plan, letterLife}, {Summary, news.Summary, letterLife}}
	for _, d := range documents {
		if d.document == nil {
			continue
		}
		letter := store.Letter{Kind: d.kind, Waiting: b.readers(d.kind)}
		if err := b.queueMail(letter, *d.document, d.life); err != nil {
			return err
		}
	}
	if news.Notice != nil {
		if err := b.queueNotice(news.Notice); err != nil {
			return err
		}
	}
	if news.Ping {
		ping := store.Letter{Kind: store.PingLetter, Channel: byHeartbeat, Waiting: b.readers(store.PingLetter)}
		return b.queue(ping, nil, statusLife)
	}
	return nil
}

// queueNotice sends what is due to the webhooks. A reminder by mail goes as a report does: to the same people,
// and only until the next one.
func (b book) queueNotice(notice *report.Notice) error {
	if notice.Kind == report.NoticeOverdue {
		letter := store.Letter{Kind: store.StatusLetter, Waiting: b.readers(store.StatusLetter)}
		if err := b.queueMail(letter, notice.Render(b.config.Templates), statusLife); err != nil {
			return err
		}
	}
	return b.queue(store.Letter{Kind: store.DueLetter, Channel: byWebhook, Waiting: b.readers(store.DueLetter)}, notice, statusLife)
}

// hourlyLetters returns the message ids of the status reports, and of their notices and pings.
func (b book) hourlyLetters() []string {
	var ids []string
	for _, l := range b.Letters {
		if isHourly(l.Kind) {
			ids = append(ids, l.MessageID)
		}
	}
	return ids
}

func (b book) dropLetters(ids []string) {
	b.Letters = slices.DeleteFunc(b.Letters, func(l store.Letter) bool { return slices.Contains(ids, l.MessageID) })
}

// isAboutOwnChannel reports whether a letter tells of the failure of the very channel that is to carry it.
func isAboutOwnChannel(l store.Letter) bool { return l.Subject == l.Channel }

// isHourly reports whether the next cycle overtakes a letter of this kind, or on this topic.
func isHourly(kind string) bool {
	return kind == store.StatusLetter || kind == store.DueLetter || kind == store.PingLetter
}

func (b book) queueMail(l store.Letter, document report.Document, life time.Duration) error {
	l.Channel = byMail
	return b.queue(l, mail.Message{Document: document, Date: b.now.In(b.config.Zone()), To: l.Waiting}, life)
}

func (b book) queue(l store.Letter, content any, life time.Duration) (err error) {
	if len(l.Waiting) == 0 {
		return nil
	}
	if l.Content, err = json.Marshal(content); err != nil {
		return err
	}
	l.Waiting = slices.Clone(l.Waiting)
	l.MessageID = mail.NewID(b.config.Mail.From)
	l.Queued, l.Expires = b.now, b.now.Add(life)
	b.Letters = append(b.Letters, l)
	return nil
}

func (b book) has(kind string) bool {
	return slices.ContainsFunc(b.Letters, func(l store.Letter) bool { return l.Kind == kind })
}

// position returns where a letter is in the outbox, or -1.
func (b book) position(messageID string) int {
	return slices.IndexFunc(b.Letters, func(l store.Letter) bool { return l.MessageID == messageID })
}

func (b book) openIncident(subject string) *store.Incident {
	return find(b.Incidents, func(i store.Incident) bool { return i.Subject == subject && i.Open() })
}

// incidentOf returns nil for a letter that is about none.
func (b book) incidentOf(l store.Letter) *store.Incident {
	return find(b.Incidents, func(i store.Incident) bool { return i.ID == l.Incident })
}

// topicOf names the series that a letter belongs to. The arrival of one letter proves that the others on its
// topic can arrive, and says nothing of the rest.
func topicOf(l store.Letter) string {
	switch {
	case l.Subject != "":
		return topicAbout(l.Subject)
	case isHourly(l.Kind):
		return l.Kind
	}
	return l.MessageID
}

func topicAbout(subject string) string { return "about " + subject }

// waitsFor reports whether any of letters that matches has still to reach recipient.
func waitsFor(letters []store.Letter, recipient string, matches func(store.Letter) bool) bool {
	return slices.ContainsFunc(letters, func(l store.Letter) bool { return matches(l) && slices.Contains(l.Waiting, recipient) })
}

func onTopic(topic string) func(store.Letter) bool {
	return func(l store.Letter) bool { return topicOf(l) == topic }
}

func aboutIncident(id int64) func(store.Letter) bool {
	return func(l store.Letter) bool { return l.Incident == id }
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

// without returns a copy of names less those in others.
func without(names []string, others ...string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(others, name) })
}
