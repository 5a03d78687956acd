package watchdog

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
)

// The failure of a channel is an incident like any other, and is told through all of them.

// troublesOn returns what shows that a channel is failing. The fate of letters about that very failure does
// not count, or the incident could never end before they had arrived.
func troublesOn(books []book, channel string) []store.Trouble {
	var troubles []store.Trouble
	for _, b := range books {
		for _, t := range b.Troubles {
			if t.Channel == channel && t.Topic != topicAbout(channel) {
				troubles = append(troubles, t)
			}
		}
	}
	return troubles
}

func lastingOn(books []book, channel string) []store.Trouble {
	return slices.DeleteFunc(troublesOn(books, channel), func(t store.Trouble) bool { return !t.Lasting })
}

// judgeChannel returns the news, if any, that an attempt brings of its channel. The books are as they stood
// before and after it.
func judgeChannel(before, after []book, a attempt) (news News, found bool) {
	channel := a.letter.Channel
	isOwnNews := isAboutOwnChannel(a.letter)
	if len(a.failures) > 0 {
		lasting := lastingOn(after, channel)
		if len(lasting) == 0 || isOwnNews {
			return News{}, false
		}
		return channelFailure(channel, lastingOn(before, channel), lasting), true
	}
	if !anyOpen(after, channel) || len(troublesOn(after, channel)) > 0 {
		return News{}, false
	}
	// Where the trouble went with a wrong address, the new one has still to be proved.
	reportWaits := slices.ContainsFunc(after, func(b book) bool { return b.has(store.StatusLetter) })
	if channel == byMail && (isOwnNews || reportWaits) {
		return News{}, false
	}
	return News{Findings: []Finding{{Subject: channel}}}, true
}

// hasSpread reports whether a channel that was failing some recipient now fails a controller or a
// webhook that it did not. That cannot wait for the next reminder.
func hasSpread(before, after []store.Trouble) bool {
	isKnown := func(t store.Trouble) bool {
		return slices.ContainsFunc(before, func(old store.Trouble) bool {
			sameOutage := old.Outage && t.Outage && old.Since.Sub(t.Since).Abs() <= 2*headStart
			return old.Recipient == t.Recipient || sameOutage
		})
	}
	return slices.ContainsFunc(after, func(t store.Trouble) bool {
		return (t.Topic == store.StatusLetter || t.Channel == byWebhook) && !isKnown(t)
	})
}

// channelFailure words a channel's lasting troubles, the newest first. Those in known have been told of.
func channelFailure(channel string, known, lasting []store.Trouble) News {
	slices.SortStableFunc(lasting, func(a, b store.Trouble) int { return b.Since.Compare(a.Since) })
	var causes, cures, unserved []string
	for _, t := range lasting {
		cause, cure := fault.Split(t.Cause)
		causes = union(causes, []string{cause})
		cures = append(cures, cure)
		if t.Topic == store.StatusLetter {
			unserved = append(unserved, t.Recipient)
		}
	}
	message := strings.Join(causes, ", and ")
	if cures[0] != "" {
		message += "; " + cures[0]
	}
	steps := map[string]string{byMail: "send mail", byWebhook: "post to a webhook", byHeartbeat: "ping the monitor"}
	finding := Finding{Subject: channel, Step: steps[channel], Err: errors.New(message), spread: hasSpread(known, lasting)}
	if channel == byWebhook {
		finding.Login = lasting[0].Recipient
	}
	news := News{Findings: []Finding{finding}}
	if len(unserved) > 0 {
		news.Operations = "the newest report has not reached " + words.And(unserved) + ", and waits in the outbox"
	}
	return news
}

// giveUp is for a process that is about to end, with perhaps no other to try again. It takes as lasting an
// outage of the mail server, and any trouble that an earlier run had too.
func (w *Watchdog) giveUp(ctx context.Context, c *config.Config, began, at time.Time) {
	w.mu.Lock()
	defer w.mu.Unlock()
	began = began.Truncate(time.Millisecond) // as troubles are stored
	isFinal := func(t store.Trouble) bool {
		return !t.Lasting && !t.Tried.Before(began) && (t.Outage || t.Since.Before(began))
	}
	var channels []string
	before := w.books(ctx, c)
	for i, b := range before {
		for _, t := range b.Troubles {
			if !isFinal(t) {
				continue
			}
			channels = union(channels, []string{t.Channel})
			w.placesOf(c)[i].remember(ctx, c, func(b book) {
				if same := b.trouble(t.Recipient, t.Topic); same != nil {
					same.Lasting = true
				}
			})
		}
	}
	for _, channel := range channels {
		if lasting := lastingOn(w.books(ctx, c), channel); len(lasting) > 0 {
			w.recordOfChannel(ctx, c, channelFailure(channel, lastingOn(before, channel), lasting), at)
		}
	}
}

func (w *Watchdog) recordOfChannel(ctx context.Context, c *config.Config, news News, at time.Time) {
	news.At = at
	if err := w.record(ctx, c, news); err != nil {
		w.log.Debug("a channel's state is kept in a spare", "error", err)
	}
}
