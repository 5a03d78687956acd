package watchdog

import (
	"slices"

	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/report"
)

// prune takes out of the state what time, or an edit to the config, has made pointless.
func (s state) prune() {
	for i, incident := range s.Incidents {
		if !incident.Heard.IsKnown() { // it is from before format 8, when all responders were taken to have been told
			s.Incidents[i].Heard = store.HeardBy(s.responders(incident)...)
		}
	}

	for i := range s.Outbox {
		msg := &s.Outbox[i]
		s.readdress(msg)
		for _, recipient := range slices.Clone(msg.Waiting) {
			if !s.isStillWanted(i, recipient) {
				msg.Waiting = without(msg.Waiting, recipient)
			}
		}
	}
	s.Outbox = slices.DeleteFunc(s.Outbox, func(msg store.Message) bool { return len(msg.Waiting) == 0 })

	s.Failures = slices.DeleteFunc(s.Failures, func(f store.DeliveryFailure) bool {
		if isHourly(f.Topic) { // the next cycle's message will try again
			return !slices.Contains(s.audienceOf(f.Topic), f.Recipient)
		}
		return !waitsFor(s.Outbox, f.Recipient, onTopic(f.Topic))
	})
}

// readdress takes a message from recipients who have left the config, and gives it to those who have taken
// their place, as when a mistyped address is corrected.
func (s state) readdress(msg *store.Message) {
	eligible := s.eligibleRecipients(*msg)
	gone := without(msg.Waiting, eligible...)
	if len(gone) == 0 {
		return
	}
	successors := without(intersect(s.intendedRecipients(*msg), eligible), msg.Reached...)
	msg.Waiting = union(without(msg.Waiting, gone...), successors)
}

// eligibleRecipients returns those for whom a message may still wait. A report is only for its own audience, and any
// other message is for anybody on its channel.
func (s state) eligibleRecipients(msg store.Message) []string {
	if isHourly(msg.Kind) || msg.Kind == Plan || msg.Kind == Summary {
		return s.audienceOf(msg.Kind)
	}
	return s.allRecipients(msg.Channel)
}

// intendedRecipients returns who should get a message under the present config. That is the audience of its kind, or
// the responders if it is about an incident of which nobody has heard yet.
func (s state) intendedRecipients(msg store.Message) []string {
	if incident := s.incidentOf(msg); incident != nil && len(incident.Heard.List()) == 0 {
		return s.responders(*incident)
	}
	return s.audienceOf(msg.Kind)
}

// isStillWanted reports whether the message at an index should still go to a recipient who waits for it.
func (s state) isStillWanted(index int, recipient string) bool {
	msg := s.Outbox[index]
	if incident := s.incidentOf(msg); incident != nil {
		hasHeard := slices.Contains(incident.Heard.List(), recipient)
		switch {
		case incident.Open():
			shouldHear := union(s.responders(*incident), s.fallbackRecipients(*incident))
			return hasHeard || slices.Contains(shouldHear, recipient)
		case msg.Kind == report.Recovery && !hasHeard:
			return waitsFor(s.Outbox[:index], recipient, aboutIncident(msg.Incident)) // only after its alert
		case msg.Kind != report.Recovery && hasHeard:
			return false // a reminder of what is over
		}
	}
	hasExpired := !msg.Expires.IsZero() && !s.now.Before(msg.Expires)
	return !hasExpired || s.isLastProbe(index, recipient)
}

// isLastProbe reports whether the message at an index is the last one that is failing to reach a recipient. Such a
// message is kept after it expires, since only its retries can show whether the failure is over.
func (s state) isLastProbe(index int, recipient string) bool {
	msg := s.Outbox[index]
	if isHourly(msg.Kind) || s.failureOf(recipient, topicOf(msg)) == nil {
		return false
	}
	isAnotherProbe := func(later store.Message) bool {
		sameIncident := msg.Incident != 0 && later.Incident == msg.Incident
		if sameIncident || isAboutOwnChannel(later) || isHourly(later.Kind) {
			return false
		}
		return s.failureOf(recipient, topicOf(later)) != nil
	}
	return !waitsFor(s.Outbox[index+1:], recipient, isAnotherProbe)
}
