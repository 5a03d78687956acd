package watchdog

import (
	"context"
	"slices"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/store"
)

// closeOrphanedIncidents ends the incidents that no cycle or delivery will judge again. It reports whether that may
// have queued a recovery.
func (p *pass) closeOrphanedIncidents(ctx context.Context, c *config.Config, states []state) (recovered bool) {
	for i, s := range states {
		for _, incident := range s.Incidents {
			switch {
			case !incident.Open():
				continue
			case p.hasRecoveredUnseen(states, incident):
				p.recordChannelNews(ctx, c, News{Findings: []Finding{{Subject: incident.Subject}}}, p.at())
				recovered = true
			case hasLeftTheConfig(states, incident):
				p.storesOf(c)[i].updateOrBuffer(ctx, c, func(s state) { s.closeSilently(incident.ID) })
			}
		}
	}
	return recovered
}

// hasRecoveredUnseen reports whether a channel that failed has since carried all its messages, with no recovery
// recorded. For a webhook, the recovery could not be stored at the time. For mail, the usual proof is a report,
// and the process that watches the bot sends none.
func (p *pass) hasRecoveredUnseen(states []state, i store.Incident) bool {
	switch i.Subject {
	case Webhook:
		return !anyWebhookIsBehind(states) && slices.Contains(states[0].allRecipients(byWebhook), i.Login)
	case Mail:
		return !anyWaits(states, byMail) && p.watchesBot
	}
	return false
}

// hasLeftTheConfig reports whether the thing that was failing is no longer configured.
func hasLeftTheConfig(states []state, i store.Incident) bool {
	c := states[0].config
	switch i.Subject {
	case Webhook:
		return !anyWebhookIsBehind(states)
	case Unconfirmed:
		return !c.Notify.Chase
	case Heartbeat:
		return c.Watchdog.Heartbeat == ""
	case Backup:
		return c.Backup.Dir == ""
	}
	return false
}

// anyWebhookIsBehind reports whether a webhook has a message waiting, or has failed to take a notice that has since
// been overtaken.
func anyWebhookIsBehind(states []state) bool {
	return anyWaits(states, byWebhook) || len(failuresOn(states, byWebhook)) > 0
}

func anyWaits(states []state, channel string) bool {
	return slices.ContainsFunc(states, func(s state) bool {
		return slices.ContainsFunc(s.Outbox, func(msg store.Message) bool { return msg.Channel == channel })
	})
}

// closeSilently ends an incident without announcing a recovery, and drops the alerts about it.
func (s state) closeSilently(id int64) {
	incident := find(s.Incidents, func(i store.Incident) bool { return i.ID == id && i.Open() })
	if incident != nil {
		incident.Ended = s.now
		s.Outbox = slices.DeleteFunc(s.Outbox, aboutIncident(id))
	}
}
