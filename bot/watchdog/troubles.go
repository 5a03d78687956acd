package watchdog

import (
	"errors"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/secret"
	"github.com/limobot/limobot/report"
	"github.com/limobot/limobot/report/mail"
)

const (
	// shortestRetry is the least time between two of a daemon's looks at the outbox.
	shortestRetry = time.Second
	longestRetry  = 5 * time.Minute
	// refusedRetry is the pause after a refusal that only a person can lift. Each cycle tries too.
	refusedRetry = 15 * time.Minute
	// leastPatience keeps a site with a very quick schedule from being paged for a blink.
	leastPatience = 30 * time.Second
)

// attempt is one try at a letter, and what came of it.
type attempt struct {
	letter       store.Letter
	recipients   []string
	failures     map[string]error // by recipient
	began, ended time.Time
	postponed    bool // the server had asked to be left alone, and was
}

func (b book) trouble(recipient, topic string) *store.Trouble {
	return find(b.Troubles, func(t store.Trouble) bool { return t.Recipient == recipient && t.Topic == topic })
}

// enterAttempt notes who has a letter now, and who is in trouble.
func (b book) enterAttempt(a attempt) {
	for _, recipient := range a.recipients {
		if err := a.failures[recipient]; err != nil {
			b.failed(a, recipient, err)
		} else {
			b.arrived(a.letter, recipient)
		}
	}
}

func (b book) arrived(l store.Letter, recipient string) {
	topic := topicOf(l)
	b.clearTrouble(recipient, topic)
	if incident := b.incidentOf(l); incident != nil {
		incident.Heard = union(incident.Heard, []string{recipient})
	}
	position := b.position(l.MessageID)
	if position < 0 {
		return
	}
	b.Letters[position].Reached = union(b.Letters[position].Reached, []string{recipient})
	// Any earlier letter on the topic has been overtaken, and would now mislead.
	for i, earlier := range b.Letters[:position+1] {
		if topicOf(earlier) == topic {
			b.Letters[i].Waiting = without(earlier.Waiting, recipient)
		}
	}
}

func (b book) clearTrouble(recipient, topic string) {
	isCleared := func(t store.Trouble) bool { return t.Recipient == recipient && t.Topic == topic }
	b.Troubles = slices.DeleteFunc(b.Troubles, isCleared)
}

func (b book) failed(a attempt, recipient string, err error) {
	topic := topicOf(a.letter)
	if !waitsFor(b.Letters, recipient, onTopic(topic)) {
		return // a newer letter has arrived meanwhile
	}
	if b.trouble(recipient, topic) == nil {
		b.Troubles = append(b.Troubles, store.Trouble{Channel: a.letter.Channel, Recipient: recipient, Topic: topic, Since: a.began})
	}
	t := b.trouble(recipient, topic)
	t.MessageID, t.Cause = a.letter.MessageID, secret.Redact(err.Error())
	if !a.postponed || t.Tried.IsZero() {
		t.Tried = a.ended
	}
	t.NotBefore = a.ended.Add(fault.WaitAfter(err))
	t.Outage, t.Refused = errors.Is(err, mail.ErrOutage), !fault.Retryable(err)
	if t.Refused || t.NotBefore.Sub(t.Since).Abs() >= b.patience() {
		t.Lasting = true
	}
}

// patience is how long a delivery may fail before anybody is told: as long as a cycle may be late, and no
// longer than until the next one.
func (b book) patience() time.Duration {
	schedule := b.config.Schedule.Status
	next := schedule.Next(b.now.In(b.config.Zone()))
	return min(b.config.Watchdog.Grace, max(schedule.Next(next).Sub(next), leastPatience))
}

// dueAt returns when a letter is next to be tried for a recipient. The pause doubles, since it is as long as
// the trouble has lasted.
func (b book) dueAt(l store.Letter, recipient string) time.Time {
	t := b.trouble(recipient, topicOf(l))
	if t == nil || t.Tried.After(b.now) { // or the clock was set back
		return b.now
	}
	pause := min(max(t.Tried.Sub(t.Since), b.config.Watchdog.RetryWait), longestRetry)
	if t.Refused {
		pause = refusedRetry
	}
	if due := t.Tried.Add(pause); due.After(t.NotBefore) {
		return due
	}
	return t.NotBefore
}

// postponement returns the failure that stands while the server on a route has asked to be left alone.
func (b book) postponement(route route) error {
	for _, t := range b.Troubles {
		if routeTo(t.Channel, t.Recipient) != route || t.Tried.After(b.now) || !t.NotBefore.After(b.now) {
			continue
		}
		err := errors.New(t.Cause)
		if t.Outage {
			err = mail.Outage(err)
		}
		return fault.Postpone(err, t.NotBefore.Sub(b.now))
	}
	return nil
}

// isReady reports whether a letter may be tried for a recipient now. With force, no pause is waited out.
func (b book) isReady(l store.Letter, recipient string, force bool) bool {
	return b.mayGo(l, recipient) && (force || !b.dueAt(l, recipient).After(b.now))
}

// isAlert reports whether a letter is news of an incident.
func isAlert(l store.Letter) bool {
	return slices.Contains([]string{report.Failing, report.Reminder, report.Escalation, report.Recovery}, l.Kind)
}
