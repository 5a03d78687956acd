package watchdog

import (
	"slices"

	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/report"
)

// isUnblocked reports whether a message may be sent to a recipient, or must wait for something else to happen first.
// It needs the states of all the watchdog's stores, since a new failure of the subject may be in any of them.
func (s state) isUnblocked(msg store.Message, recipient string, allStates []state) bool {
	if msg.Kind == store.KindPing {
		return !s.hasWaiting(store.KindStatus) // the heartbeat vouches that the report has arrived
	}
	if isStaleRecovery(msg, allStates) {
		return false
	}
	incident := s.incidentOf(msg)
	if incident != nil && msg.Kind == report.Recovery && !slices.Contains(incident.Heard.List(), recipient) {
		return false // the alert must arrive first
	}
	if isAlert(msg) && s.waitsForLegacyAlert(msg, recipient) {
		return false
	}

	// Messages on one topic keep their order, unless the earlier one may never get through.
	topic := topicOf(msg)
	goesFirst := func(earlier store.Message) bool {
		return topicOf(earlier) == topic && !isStaleRecovery(earlier, allStates)
	}
	return !waitsFor(s.queuedBefore(msg), recipient, goesFirst) || s.isUnreachable(recipient, topic)
}

func (s state) queuedBefore(msg store.Message) []store.Message {
	return s.Outbox[:s.indexOf(msg.MessageID)]
}

// waitsForLegacyAlert reports whether a recipient has still to get an earlier alert from before database format 8.
// Such alerts name no subject, so any of them may be the one that msg follows up.
func (s state) waitsForLegacyAlert(msg store.Message, recipient string) bool {
	return waitsFor(s.queuedBefore(msg), recipient, func(old store.Message) bool {
		return isAlert(old) && old.Subject == "" && !s.isUnreachable(recipient, topicOf(old))
	})
}

// isStaleRecovery reports whether a message announces the recovery of something that has failed again since. It
// is held until that failure is over too, or a newer alert has overtaken it.
func isStaleRecovery(msg store.Message, allStates []state) bool {
	return msg.Kind == report.Recovery && anyOpen(allStates, msg.Subject)
}

// isRedundant reports whether a message would only tell a recipient that the very channel which brings it had been
// down. That is pointless once the outage is over, provided that somebody heard of it by another channel.
func (s state) isRedundant(msg store.Message, recipient string) bool {
	incident := s.incidentOf(msg)
	if incident == nil || incident.Open() || !isAboutOwnChannel(msg) {
		return false
	}
	heardByOtherChannel := without(incident.Heard.List(), s.allRecipients(msg.Channel)...)
	return len(heardByOtherChannel) > 0 && !slices.Contains(incident.Heard.List(), recipient)
}
