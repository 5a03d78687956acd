package watchdog

import (
	"context"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/store"
)

// route is the way to one server: the mail server, one webhook, or the monitor.
type route struct{ channel, recipient string }

func routeTo(channel, recipient string) route {
	if channel == byMail {
		return route{channel: byMail}
	}
	return route{channel, recipient}
}

// lane groups the messages that must go one at a time: those about one subject, on one route. Any other message has
// a lane to itself. A lane is locked while it is in use, so that two processes never send the same message.
type lane struct {
	stateStore *stateStore
	route      route
	name       string
}

func laneOf(st *stateStore, to route, msg store.Message) lane {
	if msg.Subject != "" {
		return lane{st, to, topicOf(msg)}
	}
	return lane{st, to, msg.MessageID}
}

// pass is one trip through the outbox. Each message has a delivery of its own for each route, so that none can
// hold up another. The watchdog's mutex guards what the deliveries share.
type pass struct {
	*Watchdog
	config *config.Config
	began  time.Time // by the real clock
	start  time.Time // the same moment by the report's clock, which --at may have set
	force  bool      // no pause is waited out, unless a server asked for it

	deliveries []*delivery // that have not finished
	tried      map[deliveryKey]bool
	failures   []sendError
}

func (w *Watchdog) newPass(c *config.Config, at time.Time) *pass {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.settings = deliveryFingerprint(w.currentConfig(c))
	w.retryAt = time.Time{}
	return &pass{Watchdog: w, config: c, began: time.Now(), start: at, tried: map[deliveryKey]bool{}}
}

// at returns the present time by the report's clock, which is the clock of incidents.
func (p *pass) at() time.Time { return p.start.Add(time.Since(p.began)).Truncate(time.Second) }

// run returns when all that can be sent has been tried. What one delivery does may make work for more.
func (p *pass) run(ctx context.Context) {
	finished := make(chan *delivery)
	var last *delivery
	for {
		for _, d := range p.nextDeliveries(ctx, last) {
			go func() {
				p.deliver(ctx, d)
				finished <- d
			}()
		}
		if len(p.deliveries) == 0 {
			return
		}
		last = <-finished
	}
}

// nextDeliveries forgets a delivery that has finished, if any, and returns new ones for the messages that can go.
func (p *pass) nextDeliveries(ctx context.Context, finished *delivery) []*delivery {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.deliveries = slices.DeleteFunc(p.deliveries, func(d *delivery) bool { return d == finished })
	if ctx.Err() != nil {
		return nil
	}
	c := p.currentConfig(p.config)
	states := p.refreshStates(ctx, c)
	p.planRetry(c, states)

	firstNew := len(p.deliveries)
	addAll := func(aboutOwnChannel bool) {
		for i, s := range states {
			for _, msg := range s.Outbox {
				if isAboutOwnChannel(msg) == aboutOwnChannel {
					p.addDeliveries(p.storesOf(c)[i], s, states, msg, firstNew)
				}
			}
		}
	}
	// Alerts about a channel's own failure go last, since the messages before them may show that it is over.
	addAll(false)
	addAll(true)
	return slices.Clone(p.deliveries[firstNew:])
}

// refreshStates brings every store up to date, and returns their states.
func (p *pass) refreshStates(ctx context.Context, c *config.Config) []state {
	var states []state
	for _, st := range p.storesOf(c) {
		s, err := st.refresh(ctx, c)
		if err != nil {
			p.log.Debug("an outbox cannot be read", "error", err) // its state is empty, and the others may have work
		}
		states = append(states, s)
	}
	if p.closeOrphanedIncidents(ctx, c, states) {
		states = p.states(ctx, c)
	}
	return states
}

// addDeliveries adds a delivery for each route by which a message can go. The deliveries from the index firstNew on
// have just been added, and have not started.
func (p *pass) addDeliveries(st *stateStore, s state, allStates []state, msg store.Message, firstNew int) {
	for _, recipient := range msg.Waiting {
		key := deliveryKey{msg.MessageID, routeTo(msg.Channel, recipient)}
		isUnderWay := slices.ContainsFunc(p.deliveries, func(d *delivery) bool { return d.deliveryKey == key })
		if p.tried[key] || isUnderWay {
			continue
		}
		d := newDelivery(key, laneOf(st, key.route, msg), msg)
		for _, earlier := range p.deliveries {
			if earlier.route == d.route {
				d.previousOnRoute = earlier
			}
			if earlier.lane == d.lane {
				d.previousInLane = earlier
			}
		}

		// A message that is blocked by the one before it in its lane will be ready once that one has gone. So it gets
		// a delivery if that one has just got its own, though it is not ready yet.
		justAdded := p.deliveries[firstNew:]
		followsNewDelivery := d.previousInLane != nil && slices.Contains(justAdded, d.previousInLane)
		isToBeWithdrawn := s.isRedundant(msg, recipient)
		if s.isReady(msg, recipient, allStates, p.force) || followsNewDelivery || isToBeWithdrawn {
			p.deliveries = append(p.deliveries, d)
		}
	}
}

// planRetry sets when a waiting message is next due. A busy lane is left out: it is planned again when it is free.
func (p *pass) planRetry(c *config.Config, states []state) {
	p.retryAt = time.Time{}
	for i, s := range states {
		for _, msg := range s.Outbox {
			for _, recipient := range msg.Waiting {
				isLaneBusy := p.sending[laneOf(p.storesOf(c)[i], routeTo(msg.Channel, recipient), msg)]
				if isLaneBusy || !s.isUnblocked(msg, recipient, states) {
					continue
				}
				if due := s.dueAt(msg, recipient); p.retryAt.IsZero() || due.Before(p.retryAt) {
					p.retryAt = due
				}
			}
		}
	}
	if soonest := time.Now().Add(shortestRetry); !p.retryAt.IsZero() && p.retryAt.Before(soonest) {
		p.retryAt = soonest
	}
}
