package watchdog

import (
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/report"
)

// These checks use only what the world did and saw, and nothing of the watchdog's own states.

const (
	// reachTime allows for the longest pause between tries, behind a message that the server dawdles over.
	reachTime = 45 * time.Minute
	// passOnTime allows besides for each circle of people to be given up in turn, and for a failing channel
	// to show itself at a cycle.
	passOnTime = 3 * time.Hour
)

// tally counts the times that a promise was put to the test.
type tally struct{ LastingFailures, Recoveries, Reports, WeeksOfBlips, Kills int }

type audit struct {
	*world
	*tally
	broken []string
	// news is the alerts and recoveries that arrived, by subject, in the order that they did.
	news map[string][]handover
}

func (w *world) brokenPromises(total *tally) []string {
	a := &audit{world: w, tally: total, news: map[string][]handover{}}
	total.Kills += len(w.lives) - 1
	for _, h := range w.handovers {
		if h.arrived && isAlert(h.message) {
			a.news[h.message.Subject] = append(a.news[h.message.Subject], h)
		}
	}
	a.failingStepsReachOnCall()
	a.lastingFailuresReachSomebody()
	a.recoveriesAreTrue()
	a.allWhoWereToldHearTheEnd()
	a.reportsAreNotHeldUp()
	a.blipsPageNobody()
	a.copiesHaveACause()
	return a.broken
}

func (a *audit) breaks(format string, args ...any) {
	a.broken = append(a.broken, fmt.Sprintf(format, args...))
}

func (a *audit) fails(part string, during span) bool {
	return slices.ContainsFunc(a.mishaps, func(m mishap) bool {
		if m.how == throttles {
			m.to = m.to.Add(throttleWait)
		}
		return m.part == part && m.how != dawdles && m.touches(during)
	})
}

// works reports whether the bot could have reached a recipient at any moment of a span.
func (a *audit) works(recipient string, during span) bool {
	isUp := slices.ContainsFunc(a.lives, func(life span) bool { return life.holds(during.from) && life.holds(during.to) })
	return isUp && !a.fails(recipient, during) && (!isAddress(recipient) || !a.fails(mailServer, during))
}

func (a *audit) anyWorks(recipients []string, during span) bool {
	return slices.ContainsFunc(recipients, func(recipient string) bool { return a.works(recipient, during) })
}

// isKnown reports whether, at some moment of a span, somebody's last news of a subject was that it fails.
func (a *audit) isKnown(subject string, during span) bool {
	believes := map[string]bool{}
	for _, h := range a.news[subject] {
		switch {
		case h.to.Before(during.from):
			believes[h.recipient] = h.message.Kind != report.Recovery
		case h.from.Before(during.to) && h.message.Kind != report.Recovery:
			return true
		}
	}
	for _, failing := range believes {
		if failing {
			return true
		}
	}
	return false
}

// A step that fails in one cycle is told of when on-call or a webhook can next be reached, even if it is over.
func (a *audit) failingStepsReachOnCall() {
	responders := slices.Concat(a.config.Mail.OnCall, hooks(a.config))
	for _, step := range steps {
		for i, failed := range a.cycles {
			if a.faultOf(step, failed) == nil || i > 0 && a.faultOf(step, a.cycles[i-1]) != nil {
				continue
			}
			a.LastingFailures++
			chance := span{failed, failed.Add(reachTime)}
			for !a.anyWorks(responders, chance) {
				chance = span{chance.from.Add(5 * time.Minute), chance.to.Add(5 * time.Minute)}
			}
			if !a.isKnown(step, span{failed, chance.to}) {
				a.breaks("nobody knew by %s that %s failed at %s", clock(chance.to), step, clock(failed))
			}
		}
	}
}

// A failure of anything that lasts for hours is told to somebody if anybody can be reached, be it only a controller.
func (a *audit) lastingFailuresReachSomebody() {
	m := a.config.Mail
	anybody := slices.Concat(m.OnCall, m.Escalation, m.Admin, m.Operations, hooks(a.config))
	for _, mishap := range a.mishaps {
		for at := mishap.from; at.Add(passOnTime).Before(mishap.to); at = at.Add(time.Hour) {
			during := span{at, at.Add(passOnTime)}
			subject := a.subjectOf(mishap, span{at, at.Add(time.Hour)})
			if subject == "" || !a.anyWorks(anybody, during) {
				continue
			}
			a.LastingFailures++
			if !a.isKnown(subject, during) {
				a.breaks("nobody knew by %s that %s %s", clock(during.to), mishap.part, mishap.how)
			}
			break
		}
	}
}

// subjectOf returns what a mishap is to be told as, or "" if the bot had no occasion to notice it in a span.
func (a *audit) subjectOf(m mishap, during span) string {
	if m.part == Store || slices.Contains(steps, m.part) {
		return m.part
	}
	for _, h := range a.handovers {
		isTouched := h.recipient == m.part || m.part == mailServer && isAddress(h.recipient)
		if m.how != dawdles && isTouched && !h.confirmed && during.holds(h.from) && h.message.Subject != h.message.Channel {
			return h.message.Channel
		}
	}
	return ""
}

// A recovery goes only to somebody who was told of the failure, and only while the thing works.
func (a *audit) recoveriesAreTrue() {
	for subject, news := range a.news {
		wasTold := map[string]bool{}
		for _, h := range news {
			ofIncident := fmt.Sprint(h.recipient, h.message.Incident)
			if h.message.Kind != report.Recovery {
				wasTold[ofIncident] = true
				continue
			}
			a.Recoveries++
			if !wasTold[ofIncident] {
				a.breaks("%s heard at %s that %s had recovered, and not that it had failed", h.recipient, clock(h.from), subject)
			}
			if a.wasFailing(subject, h) {
				a.breaks("%s heard at %s that %s had recovered, and it had not", h.recipient, clock(h.from), subject)
			}
		}
	}
}

// wasFailing judges a step by the last cycle before a recovery was sent. A channel is judged by the last try at
// each recipient before the recovery was written.
func (a *audit) wasFailing(subject string, recovery handover) bool {
	if subject == Store || slices.Contains(steps, subject) {
		i, isCycle := slices.BinarySearchFunc(a.cycles, recovery.from, time.Time.Compare)
		if !isCycle {
			i--
		}
		return a.faultOf(subject, a.cycles[i]) != nil
	}
	failing := map[string]bool{}
	written := earlier(recovery.message.Queued.Add(time.Second), recovery.from) // the database keeps whole seconds
	for _, h := range a.handovers {
		isProof := h.message.Kind == store.KindStatus || h.message.Channel != byMail && h.message.Subject != subject
		if isProof && h.message.Channel == subject && !h.to.After(written) && !a.wasCutShort(h) {
			failing[h.recipient] = !h.confirmed
		}
	}
	for _, fails := range failing {
		if fails {
			return true
		}
	}
	return false
}

func (a *audit) wasCutShort(h handover) bool {
	return slices.ContainsFunc(a.lives, func(life span) bool { return life.to.Equal(h.to) })
}

// isRemembered reports whether the bot learnt of an arrival, and could write it down before it was killed.
func (a *audit) isRemembered(h handover) bool {
	unwritable := a.faultOf(Store, h.to)
	if !h.confirmed || unwritable == nil {
		return h.confirmed
	}
	nextCycle := unwritable.to.Add(time.Hour)
	return slices.ContainsFunc(a.lives, func(life span) bool { return life.holds(h.to) && life.holds(nextCycle) })
}

// Once all is well, nobody whom the bot knows to have had an alert is left believing it.
func (a *audit) allWhoWereToldHearTheEnd() {
	for subject, news := range a.news {
		awaits := map[string]bool{}
		for _, h := range news {
			if h.message.Kind == report.Recovery {
				delete(awaits, h.recipient)
			} else if a.isRemembered(h) {
				awaits[h.recipient] = true
			}
		}
		for recipient := range awaits {
			a.breaks("%s never heard that %s had recovered", recipient, subject)
		}
	}
}

// Each report is on its way within a head start to every controller who can be reached.
func (a *audit) reportsAreNotHeldUp() {
	type report struct {
		made      int64
		recipient string
	}
	sent := map[report]time.Time{}
	for _, h := range slices.Backward(a.handovers) {
		if h.message.Kind == store.KindStatus && h.arrived {
			sent[report{h.message.Queued.Unix(), h.recipient}] = h.from
		}
	}
	for _, made := range a.cycles {
		for _, controller := range a.config.Mail.Operations {
			if !a.works(controller, span{made.Add(-time.Minute), made.Add(time.Minute)}) {
				continue
			}
			a.Reports++
			if at, found := sent[report{made.Unix(), controller}]; !found || at.Sub(made) > headStart {
				a.breaks("the report of %s was held up for %s until %s", clock(made), controller, clock(at))
			}
		}
	}
}

func (a *audit) blipsPageNobody() {
	if !a.onlyBlips {
		return
	}
	a.WeeksOfBlips++
	for _, channel := range []string{byMail, byWebhook, byHeartbeat} {
		if news := a.news[channel]; len(news) > 0 {
			a.breaks("%s was paged at %s for a blip of the %s", news[0].recipient, clock(news[0].from), channel)
		}
	}
}

// Nobody gets a message twice, unless the bot could not learn of the first copy, or could not write it down.
func (a *audit) copiesHaveACause() {
	had := map[string]bool{}
	for _, h := range a.handovers {
		key := h.message.MessageID + h.recipient
		if had[key] {
			a.breaks("%s was sent a second copy at %s", h.recipient, clock(h.from))
		}
		had[key] = a.isRemembered(h)
	}
}
