package watchdog

import (
	"context"
	"slices"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/store"
)

// closeLeftovers ends the incidents that no cycle or delivery will judge again. It reports whether that may have
// queued a recovery.
func (r *round) closeLeftovers(ctx context.Context, c *config.Config, books []book) (recovered bool) {
	for i, b := range books {
		for _, incident := range b.Incidents {
			switch {
			case !incident.Open():
			case r.hasRecoveredUnseen(books, incident):
				r.recordOfChannel(ctx, c, News{Findings: []Finding{{Subject: incident.Subject}}}, r.at())
				recovered = true
			case hasLeftTheConfig(books, incident):
				r.placesOf(c)[i].remember(ctx, c, func(b book) { b.closeSilently(incident.ID) })
			}
		}
	}
	return recovered
}

// hasRecoveredUnseen reports whether a channel that failed has since carried all its letters. For a webhook, that
// could not be stored at the time. The watchdog process has no report to send as a proof of mail.
func (r *round) hasRecoveredUnseen(books []book, i store.Incident) bool {
	switch i.Subject {
	case Webhook:
		return !anyWebhookIsBehind(books) && slices.Contains(books[0].everybody(byWebhook), i.Login)
	case Mail:
		return !anyWaits(books, byMail) && r.lookout
	}
	return false
}

func hasLeftTheConfig(books []book, i store.Incident) bool {
	c := books[0].config
	switch i.Subject {
	case Webhook:
		return !anyWebhookIsBehind(books)
	case Unconfirmed:
		return !c.Notify.Chase
	case Heartbeat:
		return c.Watchdog.Heartbeat == ""
	case Backup:
		return c.Backup.Dir == ""
	}
	return false
}

// anyWebhookIsBehind reports whether a webhook has a letter waiting, or has failed to take a notice that is now overtaken.
func anyWebhookIsBehind(books []book) bool {
	return anyWaits(books, byWebhook) || len(troublesOn(books, byWebhook)) > 0
}

func anyWaits(books []book, channel string) bool {
	return slices.ContainsFunc(books, func(b book) bool {
		return slices.ContainsFunc(b.Letters, func(l store.Letter) bool { return l.Channel == channel })
	})
}

// closeSilently ends an incident in which nothing has recovered.
func (b book) closeSilently(id int64) {
	if incident := find(b.Incidents, func(i store.Incident) bool { return i.ID == id && i.Open() }); incident != nil {
		incident.Ended = b.now
		b.Letters = slices.DeleteFunc(b.Letters, aboutIncident(id))
	}
}
