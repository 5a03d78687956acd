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

// The failure of a channel is an incident like any other, and is announced through all the channels.

// failuresOn returns the delivery failures that show that a channel is failing. Messages about that very failure do
// not count, or the incident could never end before they had arrived.
func failuresOn(states []state, channel string) []store.DeliveryFailure {
	var failures []store.DeliveryFailure
	for _, s := range states {
		for _, f := range s.Failures {
			if f.Channel == channel && f.Topic != topicAbout(channel) {
				failures = append(failures, f)
			}
		}
	}
	return failures
}

func persistentFailuresOn(states []state, channel string) []store.DeliveryFailure {
	return slices.DeleteFunc(failuresOn(states, channel), func(f store.DeliveryFailure) bool { return !f.Persistent })
}

// judgeChannel returns the news, if any, that an attempt brings about its channel. The states are as they stood
// before and after the attempt.
func judgeChannel(before, after []state, a attempt) (news News, found bool) {
	channel := a.message.Channel
	isAboutItself := isAboutOwnChannel(a.message)
	if len(a.failures) > 0 {
		persistent := persistentFailuresOn(after, channel)
		if len(persistent) == 0 || isAboutItself {
			return News{}, false
		}
		return channelFailure(channel, persistentFailuresOn(before, channel), persistent), true
	}

	if !anyOpen(after, channel) || len(failuresOn(after, channel)) > 0 {
		return News{}, false
	}
	// A failure also vanishes when a wrong address is corrected, so mail has recovered only once a report has arrived.
	reportWaits := slices.ContainsFunc(after, func(s state) bool { return s.hasWaiting(store.KindStatus) })
	if channel == byMail && (isAboutItself || reportWaits) {
		return News{}, false
	}
	return News{Findings: []Finding{{Subject: channel}}}, true
}

// channelSteps names, for alerts, the step that fails when a channel does.
var channelSteps = map[string]string{
	byMail:      "send mail",
	byWebhook:   "post to a webhook",
	byHeartbeat: "ping the monitor",
}

// hasSpread reports whether a channel that was failing some recipient now fails a controller or a
// webhook that it did not. That cannot wait for the next reminder.
func hasSpread(before, after []store.DeliveryFailure) bool {
	isKnown := func(f store.DeliveryFailure) bool {
		return slices.ContainsFunc(before, func(old store.DeliveryFailure) bool {
			sameOutage := old.Outage && f.Outage && old.Since.Sub(f.Since).Abs() <= 2*headStart
			return old.Recipient == f.Recipient || sameOutage
		})
	}
	return slices.ContainsFunc(after, func(f store.DeliveryFailure) bool {
		return (f.Topic == store.KindStatus || f.Channel == byWebhook) && !isKnown(f)
	})
}

// channelFailure makes one finding of a channel's persistent failures: all their causes, newest first, and the cure
// of the newest. The failures in announced are those that people have been told of already.
func channelFailure(channel string, announced, persistent []store.DeliveryFailure) News {
	slices.SortStableFunc(persistent, func(a, b store.DeliveryFailure) int { return b.Since.Compare(a.Since) })
	newest := persistent[0]
	var causes, withoutReport []string
	for _, f := range persistent {
		causes = union(causes, []string{f.Cause})
		if f.Topic == store.KindStatus {
			withoutReport = append(withoutReport, f.Recipient)
		}
	}

	finding := Finding{
		Subject: channel,
		Step:    channelSteps[channel],
		Err:     fault.WithCure(errors.New(strings.Join(causes, ", and ")), newest.Cure),
		spread:  hasSpread(announced, persistent),
	}
	if channel == byWebhook {
		finding.Login = newest.Recipient
	}
	news := News{Findings: []Finding{finding}}
	if len(withoutReport) > 0 {
		news.Operations = "the newest report has not reached " + words.And(withoutReport) + ", and waits in the outbox"
	}
	return news
}

// markFailuresPersistent is for a process that is about to end, with perhaps no other to try again. Of the failures
// since began, it announces an outage of the mail server, and any failure that an earlier run had too.
func (w *Watchdog) markFailuresPersistent(ctx context.Context, c *config.Config, began, at time.Time) {
	w.mu.Lock()
	defer w.mu.Unlock()
	began = began.Truncate(time.Millisecond) // as failures are stored
	shouldMark := func(f store.DeliveryFailure) bool {
		failedInThisRun := !f.Tried.Before(began)
		failedInEarlierRun := f.Since.Before(began)
		return !f.Persistent && failedInThisRun && (f.Outage || failedInEarlierRun)
	}

	var channels []string
	before := w.states(ctx, c)
	for i, s := range before {
		for _, f := range s.Failures {
			if !shouldMark(f) {
				continue
			}
			channels = union(channels, []string{f.Channel})
			w.storesOf(c)[i].updateOrBuffer(ctx, c, func(s state) {
				if stored := s.failureOf(f.Recipient, f.Topic); stored != nil {
					stored.Persistent = true
				}
			})
		}
	}

	for _, channel := range channels {
		if persistent := persistentFailuresOn(w.states(ctx, c), channel); len(persistent) > 0 {
			news := channelFailure(channel, persistentFailuresOn(before, channel), persistent)
			w.recordChannelNews(ctx, c, news, at)
		}
	}
}

func (w *Watchdog) recordChannelNews(ctx context.Context, c *config.Config, news News, at time.Time) {
	news.At = at
	if err := w.record(ctx, c, news); err != nil {
		w.log.Debug("a channel's state is kept in a spare", "error", err)
	}
}
