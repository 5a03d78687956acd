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
	prepared, isDue := p.prepare(ctx, c, d)
	if !isDue {
		return
	}
	a := prepared.attempt
	if prepared.err != nil {
		a.failures = failAll(a.recipients, prepared.err)
	} else {
		a.failures = p.sender.send(ctx, c, a.message, prepared.content, a.recipients)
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

// preparedAttempt is an attempt that is about to be made.
type preparedAttempt struct {
	attempt attempt
	content []byte
	err     error // if set, the attempt has failed before it began
}

// prepare gets an attempt ready, and reports whether there is one to make.
func (p *pass) prepare(ctx context.Context, c *config.Config, d *delivery) (prepared preparedAttempt, isDue bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	s, msg, found := p.rereadMessage(ctx, c, d)
	if !found {
		p.tried[d.deliveryKey] = true
		return preparedAttempt{}, false
	}
	recipients := p.chooseRecipients(ctx, c, d, s, msg)
	if len(recipients) == 0 {
		return preparedAttempt{}, false
	}
	p.tried[d.deliveryKey] = true
	return d.loadContent(ctx, s, attempt{message: msg, began: s.now, recipients: recipients})
}

// rereadMessage reads a delivery's message afresh, now that nobody else can send it, with the state that holds it.
func (p *pass) rereadMessage(
	ctx context.Context, c *config.Config, d *delivery,
) (s state, msg store.Message, found bool) {
	s, err := d.lane.stateStore.read(ctx, c)
	if err != nil {
		return state{}, store.Message{}, false
	}
	index := s.indexOf(d.messageID)
	if index < 0 { // it has been sent or dropped meanwhile, so its earlier failures no longer matter
		p.failures = slices.DeleteFunc(p.failures, func(f sendError) bool { return f.delivery == d.deliveryKey })
		return state{}, store.Message{}, false
	}
	return s, s.Outbox[index], true
}

// chooseRecipients returns the recipients on a delivery's route for whom msg is ready. It withdraws msg from those
// for whom it has become redundant.
func (p *pass) chooseRecipients(
	ctx context.Context, c *config.Config, d *delivery, s state, msg store.Message,
) (recipients []string) {
	allStates := p.states(ctx, c)
	for _, recipient := range msg.Waiting {
		if routeTo(msg.Channel, recipient) != d.route {
			continue
		}
		if s.isRedundant(msg, recipient) {
			d.lane.stateStore.updateOrBuffer(ctx, c, func(s state) { s.withdraw(d.messageID, recipient) })
		} else if s.isReady(msg, recipient, allStates, p.force) {
			recipients = append(recipients, recipient)
		}
	}
	return recipients
}

// loadContent gives an attempt its content, or the reason why it cannot go now. It reports false if another process
// has just dropped the message.
func (d *delivery) loadContent(ctx context.Context, s state, a attempt) (prepared preparedAttempt, found bool) {
	content, err := d.lane.stateStore.storage.content(ctx, a.message)
	if err != nil {
		return preparedAttempt{attempt: a, err: damagedMessage(err)}, true
	}
	if content == nil {
		return preparedAttempt{}, false
	}
	if err := s.postponement(d.route); err != nil {
		a.postponed = true
		return preparedAttempt{attempt: a, err: err}, true
	}
	return preparedAttempt{attempt: a, content: content}, true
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
			failedBeforeThisPass := earlier.Tried.Before(p.began)
			// An alert inherits the failure of an earlier alert on its topic. Any other message counts by itself.
			isSameFailure := earlier.MessageID == d.messageID || isAlert(a.message)
			f.known = failedBeforeThisPass && isSameFailure
		}
		if current := after.failureOf(recipient, topic); current != nil {
			f.persistent = current.Persistent
		}
		p.failures = append(p.failures, f)
		p.log.Warn("a message is waiting",
			"kind", a.message.Kind, "by", a.message.Channel, "to", recipient, "error", f.err)
	}
}
