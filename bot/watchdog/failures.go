package watchdog

import (
	"errors"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/report"
	"github.com/limobot/limobot/report/mail"
)

const (
	// shortestRetry is the least time between two of a daemon's passes through the outbox.
	shortestRetry = time.Second
	longestRetry  = 5 * time.Minute
	// refusedRetry is the pause after a refusal that only a person can lift. Each cycle tries too.
	refusedRetry = 15 * time.Minute
	// minFailureGrace keeps a site with a very quick schedule from being paged for a brief failure.
	minFailureGrace = 30 * time.Second
)

// attempt is one try at a message, and what came of it.
type attempt struct {
	message      store.Message
	recipients   []string
	failures     map[string]error // by recipient
	began, ended time.Time
	postponed    bool // nothing was sent, because the server had asked for a pause
}

// failureOf returns the standing failure of a topic's messages to reach a recipient, to be read or changed, or nil.
func (s state) failureOf(recipient, topic string) *store.DeliveryFailure {
	return find(s.Failures, func(f store.DeliveryFailure) bool { return f.Recipient == recipient && f.Topic == topic })
}

// isUnreachable reports whether a topic's messages may never reach a recipient. An outage of the whole mail server
// does not count, since it says nothing about that recipient.
func (s state) isUnreachable(recipient, topic string) bool {
	f := s.failureOf(recipient, topic)
	return f != nil && f.Persistent && !f.Outage
}

// recordAttempt records who has a message now, and whom it failed to reach.
func (s state) recordAttempt(a attempt) {
	for _, recipient := range a.recipients {
		if err := a.failures[recipient]; err != nil {
			s.recordFailure(a, recipient, err)
		} else {
			s.recordArrival(a.message, recipient)
		}
	}
}

func (s state) recordArrival(msg store.Message, recipient string) {
	topic := topicOf(msg)
	s.clearFailure(recipient, topic)
	if incident := s.incidentOf(msg); incident != nil {
		incident.Heard = store.HeardBy(union(incident.Heard.List(), []string{recipient})...)
	}
	index := s.indexOf(msg.MessageID)
	if index < 0 {
		return
	}
	s.Outbox[index].Reached = union(s.Outbox[index].Reached, []string{recipient})
	// Any earlier message on the topic has been overtaken, and would now mislead.
	for i, earlier := range s.Outbox[:index+1] {
		if topicOf(earlier) == topic {
			s.Outbox[i].Waiting = without(earlier.Waiting, recipient)
		}
	}
}

func (s state) clearFailure(recipient, topic string) {
	isCleared := func(f store.DeliveryFailure) bool { return f.Recipient == recipient && f.Topic == topic }
	s.Failures = slices.DeleteFunc(s.Failures, isCleared)
}

func (s state) recordFailure(a attempt, recipient string, err error) {
	topic := topicOf(a.message)
	if !waitsFor(s.Outbox, recipient, onTopic(topic)) {
		return // a newer message has arrived meanwhile
	}
	if s.failureOf(recipient, topic) == nil {
		first := store.DeliveryFailure{Channel: a.message.Channel, Recipient: recipient, Topic: topic, Since: a.began}
		s.Failures = append(s.Failures, first)
	}

	f := s.failureOf(recipient, topic)
	f.MessageID = a.message.MessageID
	f.Cause, f.Cure = explainRedacted(err)
	if !a.postponed || f.Tried.IsZero() {
		f.Tried = a.ended
	}
	f.NotBefore = a.ended.Add(fault.WaitAfter(err))
	f.Outage = errors.Is(err, mail.ErrOutage)
	f.Refused = !fault.Retryable(err)
	if f.Refused || f.NotBefore.Sub(f.Since).Abs() >= s.failureGrace() {
		f.Persistent = true
	}
}

// failureGrace is how long a delivery may fail before anybody is told: as long as a cycle may be late, and no
// longer than the time between two cycles.
func (s state) failureGrace() time.Duration {
	schedule := s.config.Schedule.Status
	next := schedule.Next(s.now.In(s.config.Zone()))
	interval := schedule.Next(next).Sub(next)
	return min(s.config.Watchdog.Grace, max(interval, minFailureGrace))
}

// dueAt returns when a message is next to be tried for a recipient. The pause doubles, since it is as long as
// the failure has lasted.
func (s state) dueAt(msg store.Message, recipient string) time.Time {
	f := s.failureOf(recipient, topicOf(msg))
	if f == nil || f.Tried.After(s.now) { // or the clock was set back
		return s.now
	}
	pause := min(max(f.Tried.Sub(f.Since), s.config.Watchdog.RetryWait), longestRetry)
	if f.Refused {
		pause = refusedRetry
	}
	if due := f.Tried.Add(pause); due.After(f.NotBefore) {
		return due
	}
	return f.NotBefore
}

// postponement returns the failure that stands while the server on a route has asked for a pause, or nil.
func (s state) postponement(route route) error {
	for _, f := range s.Failures {
		if routeTo(f.Channel, f.Recipient) != route || f.Tried.After(s.now) || !f.NotBefore.After(s.now) {
			continue
		}
		err := fault.WithCure(errors.New(f.Cause), f.Cure)
		if f.Outage {
			err = mail.Outage(err)
		}
		return fault.Postpone(err, f.NotBefore.Sub(s.now))
	}
	return nil
}

// isReady reports whether a message may be tried for a recipient now. With force, no pause is waited out.
func (s state) isReady(msg store.Message, recipient string, allStates []state, force bool) bool {
	return s.isUnblocked(msg, recipient, allStates) && (force || !s.dueAt(msg, recipient).After(s.now))
}

// isAlert reports whether a message is about an incident.
func isAlert(msg store.Message) bool {
	return slices.Contains([]string{report.Failing, report.Reminder, report.Escalation, report.Recovery}, msg.Kind)
}
