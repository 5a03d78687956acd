package watchdog

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
)

// headStart is how long a message has a server to itself before the next one starts. With a quick server, messages
// therefore arrive in order over one connection at a time. With a slow one, they do not wait for each other.
const headStart = 3 * time.Second

type deliveryKey struct {
	messageID string
	route     route
}

// delivery is the sending of one message by one route. It runs on a goroutine of its own.
type delivery struct {
	deliveryKey
	lane    lane
	message store.Message

	previousOnRoute *delivery // which must yield before this one starts
	previousInLane  *delivery // which must be done before this one starts

	yielded chan struct{} // closed when the delivery ends, or has had its head start
	done    chan struct{}
}

func newDelivery(key deliveryKey, in lane, msg store.Message) *delivery {
	return &delivery{
		deliveryKey: key, lane: in, message: msg,
		yielded: make(chan struct{}), done: make(chan struct{}),
	}
}

// deliver waits for a delivery's turn, and then makes one attempt at it.
func (p *pass) deliver(ctx context.Context, d *delivery) {
	defer close(d.done)
	d.awaitTurn()
	yield := sync.OnceFunc(func() { close(d.yielded) })
	headStartEnds := time.AfterFunc(headStart, yield)
	defer headStartEnds.Stop()
	defer yield()
	if d.previousInLane != nil {
		<-d.previousInLane.done
	}

	release, claimed := p.claim(ctx, d)
	if !claimed {
		return
	}
	defer release()
	p.attempt(ctx, d)
}

func (p *pass) attempt(ctx context.Context, d *delivery) {
	c := p.currentConfig(p.config)
	a, content, err := p.prepare(ctx, c, d)
	if len(a.recipients) == 0 {
		return
	}
	if err != nil {
		a.failures = failAll(a.recipients, err)
	} else {
		a.failures = p.sender.send(ctx, c, a.message, content, a.recipients)
	}
	a.ended = time.Now()

	if ctx.Err() != nil { // a shutdown is not the channel's fault, so only the successes are recorded
		hasFailed := func(recipient string) bool { return a.failures[recipient] != nil }
		a.recipients = slices.DeleteFunc(a.recipients, hasFailed)
		a.failures = nil
	}
	if len(a.recipients) > 0 {
		p.recordOutcome(context.WithoutCancel(ctx), d, a)
	}
}

// awaitTurn waits for the previous delivery on the route to yield. A status report waits one head start at most,
// however many deliveries are before it.
func (d *delivery) awaitTurn() {
	if d.previousOnRoute == nil {
		return
	}
	var limit <-chan time.Time
	if d.message.Kind == store.KindStatus {
		limit = time.After(headStart)
	}
	select {
	case <-d.previousOnRoute.yielded:
	case <-limit:
	}
}

// claim locks a delivery's lane. If another pass or process has the lane, that one will send what waits in it. So
// claim waits only for a caller who must know what became of a report.
func (p *pass) claim(ctx context.Context, d *delivery) (release func(), claimed bool) {
	mustKnow := p.force && !isAlert(d.message)
	deadline := time.Now().Add(2*p.config.Mail.Timeout + 5*time.Second)
	for ctx.Err() == nil {
		if release, claimed := p.tryClaim(d.lane); claimed {
			return release, true
		}
		if !mustKnow || time.Now().After(deadline) {
			break
		}
		sleep(ctx, 100*time.Millisecond)
	}

	p.mu.Lock()
	defer p.mu.Unlock()
	p.tried[d.deliveryKey] = true
	if mustKnow && ctx.Err() == nil {
		err := fault.Causef("another limobot process is still sending the message").Curef("see its log")
		p.failures = append(p.failures, sendError{delivery: d.deliveryKey, err: err})
	}
	return nil, false
}

func (p *pass) tryClaim(l lane) (release func(), claimed bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.sending[l] {
		return nil, false
	}
	unlock, locked := l.stateStore.storage.lock(fmt.Sprint(l.route, l.name))
	if !locked {
		return nil, false
	}
	p.sending[l] = true
	return func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		unlock()
		delete(p.sending, l)
	}, true
}

// prepare reads the message afresh, now that nobody else can send it, and picks the recipients to try. An attempt
// with no recipients is not to be made. An error means that the attempt has failed before it began.
func (p *pass) prepare(ctx context.Context, c *config.Config, d *delivery) (a attempt, content []byte, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	st := d.lane.stateStore
	s, err := st.read(ctx, c)
	if err != nil {
		p.tried[d.deliveryKey] = true
		return attempt{}, nil, nil
	}
	index := s.indexOf(d.messageID)
	if index < 0 { // it has been sent or dropped meanwhile, so its earlier failures no longer matter
		p.tried[d.deliveryKey] = true
		p.failures = slices.DeleteFunc(p.failures, func(f sendError) bool { return f.delivery == d.deliveryKey })
		return attempt{}, nil, nil
	}

	s.all = p.states(ctx, c)
	a = attempt{message: s.Outbox[index], began: s.now}
	for _, recipient := range a.message.Waiting {
		if routeTo(a.message.Channel, recipient) != d.route {
			continue
		}
		if s.isRedundant(a.message, recipient) {
			st.updateOrBuffer(ctx, c, func(s state) { s.withdraw(d.messageID, recipient) })
		} else if s.isReady(a.message, recipient, p.force) {
			a.recipients = append(a.recipients, recipient)
		}
	}
	if len(a.recipients) == 0 {
		return attempt{}, nil, nil
	}

	p.tried[d.deliveryKey] = true
	content, err = st.storage.content(ctx, a.message)
	if err != nil {
		return a, nil, damagedMessage(err)
	}
	if content == nil { // another process has just dropped it
		return attempt{}, nil, nil
	}
	if err := s.postponement(d.route); err != nil {
		a.postponed = true
		return a, nil, err
	}
	return a, content, nil
}

// recordOutcome stores what came of an attempt, and what that shows about its channel.
func (p *pass) recordOutcome(ctx context.Context, d *delivery, a attempt) {
	p.mu.Lock()
	defer p.mu.Unlock()
	c := p.currentConfig(p.config) // it may have been edited while the server was waited for
	stores := p.storesOf(c)
	own := slices.Index(stores, d.lane.stateStore)

	before := p.states(ctx, c)
	d.lane.stateStore.updateOrBuffer(ctx, c, func(s state) { s.recordAttempt(a) })
	for i, s := range before {
		if i != own {
			stores[i].clearHourlyFailures(ctx, c, s, a)
		}
	}
	after := p.states(ctx, c)

	p.collectErrors(d, a, before[own], after[own])
	if news, found := judgeChannel(before, after, a); found {
		p.recordChannelNews(ctx, c, news, p.at())
	}
}

// collectErrors puts an attempt's failures in the pass's list, in place of any from an earlier attempt.
func (p *pass) collectErrors(d *delivery, a attempt, before, after state) {
	p.failures = slices.DeleteFunc(p.failures, func(f sendError) bool {
		return f.delivery == d.deliveryKey && slices.Contains(a.recipients, f.recipient)
	})
	topic := topicOf(a.message)
	for _, recipient := range a.recipients {
		f := sendError{delivery: d.deliveryKey, recipient: recipient, err: a.failures[recipient]}
		if f.err == nil {
			continue
		}
		if earlier := before.failureOf(recipient, topic); earlier != nil && earlier.Persistent {
			f.known = earlier.Tried.Before(p.began) && (earlier.MessageID == d.messageID || isAlert(a.message))
		}
		if current := after.failureOf(recipient, topic); current != nil {
			f.persistent = current.Persistent
		}
		p.failures = append(p.failures, f)
		p.log.Warn("a message is waiting",
			"kind", a.message.Kind, "by", a.message.Channel, "to", recipient, "error", f.err)
	}
}
