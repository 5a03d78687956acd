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

// headStart is how long a letter has a server to itself. With a quick server, letters therefore arrive in
// order over one connection at a time, and with a slow one they do not wait.
const headStart = 3 * time.Second

type deliveryKey struct {
	messageID string
	route     route
}

// delivery is the sending of one letter by one route.
type delivery struct {
	deliveryKey
	lane   lane
	letter store.Letter

	afterOnRoute, afterInLane *delivery
	madeWay, done             chan struct{}
}

func newDelivery(key deliveryKey, in lane, l store.Letter) *delivery {
	return &delivery{deliveryKey: key, lane: in, letter: l, madeWay: make(chan struct{}), done: make(chan struct{})}
}

func (r *round) do(ctx context.Context, d *delivery) {
	defer close(d.done)
	d.awaitTurn()
	// The next letter on the route starts when this one ends, or has had its head start.
	makeWay := sync.OnceFunc(func() { close(d.madeWay) })
	headStartEnds := time.AfterFunc(headStart, makeWay)
	defer headStartEnds.Stop()
	defer makeWay()
	if d.afterInLane != nil {
		<-d.afterInLane.done
	}

	release, claimed := r.claim(ctx, d)
	if !claimed {
		return
	}
	defer release()
	c := r.inForce(r.config)
	a, content, obstacle := r.prepare(ctx, c, d)
	if len(a.recipients) == 0 {
		return
	}
	if obstacle != nil {
		a.failures = failAll(a.recipients, obstacle)
	} else {
		a.failures = r.courier.carry(ctx, c, a.letter, content, a.recipients)
	}
	a.ended = time.Now()
	if ctx.Err() != nil { // a stop is nobody's fault
		a.recipients = slices.DeleteFunc(a.recipients, func(recipient string) bool { return a.failures[recipient] != nil })
		a.failures = nil
	}
	if len(a.recipients) > 0 {
		r.conclude(context.WithoutCancel(ctx), d, a)
	}
}

// awaitTurn waits for the letter before to make way. A status report waits one head start at most, however
// many are before it.
func (d *delivery) awaitTurn() {
	if d.afterOnRoute == nil {
		return
	}
	var limit <-chan time.Time
	if d.letter.Kind == store.StatusLetter {
		limit = time.After(headStart)
	}
	select {
	case <-d.afterOnRoute.madeWay:
	case <-limit:
	}
}

// claim takes a delivery's lane. Whoever has it already goes on to the letters that wait there, so only a caller
// who must know what became of a report waits for it.
func (r *round) claim(ctx context.Context, d *delivery) (release func(), claimed bool) {
	mustKnow := r.force && !isAlert(d.letter)
	giveUp := time.Now().Add(2*r.config.Mail.Timeout + 5*time.Second)
	for ctx.Err() == nil {
		if release, claimed := r.tryClaim(d.lane); claimed {
			return release, true
		}
		if !mustKnow || time.Now().After(giveUp) {
			break
		}
		sleep(ctx, 100*time.Millisecond)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.tried[d.deliveryKey] = true
	if mustKnow && ctx.Err() == nil {
		err := fault.Causef("another limobot process is still sending the message").Curef("see its log")
		r.failures = append(r.failures, failure{delivery: d.deliveryKey, err: err})
	}
	return nil, false
}

func (r *round) tryClaim(l lane) (release func(), claimed bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.sending[l] {
		return nil, false
	}
	unlock, locked := l.place.storage.lock(fmt.Sprint(l.route, l.name))
	if !locked {
		return nil, false
	}
	r.sending[l] = true
	return func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		unlock()
		delete(r.sending, l)
	}, true
}

// prepare reads the letter afresh, now that nobody else can send it, and picks the recipients to try. With an
// obstacle, the attempt has failed before it began.
func (r *round) prepare(ctx context.Context, c *config.Config, d *delivery) (a attempt, content []byte, obstacle error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	p := d.lane.place
	b, err := p.read(ctx, c)
	position := b.position(d.messageID)
	if err != nil || position < 0 {
		r.tried[d.deliveryKey] = true
		r.failures = slices.DeleteFunc(r.failures, func(f failure) bool { return f.delivery == d.deliveryKey && err == nil })
		return attempt{}, nil, nil
	}
	b.all = r.books(ctx, c)
	a = attempt{letter: b.Letters[position], began: b.now}
	for _, recipient := range a.letter.Waiting {
		switch {
		case routeTo(a.letter.Channel, recipient) != d.route:
		case b.isMoot(a.letter, recipient):
			p.remember(ctx, c, func(b book) { b.withdraw(d.messageID, recipient) })
		case b.isReady(a.letter, recipient, r.force):
			a.recipients = append(a.recipients, recipient)
		}
	}
	if len(a.recipients) == 0 {
		return attempt{}, nil, nil
	}
	r.tried[d.deliveryKey] = true
	if content, err = p.storage.content(ctx, a.letter); err != nil {
		return a, nil, damaged(err)
	}
	if content == nil { // another process has just dropped it
		return attempt{}, nil, nil
	}
	obstacle = b.postponement(d.route)
	a.postponed = obstacle != nil
	return a, content, obstacle
}

// conclude writes down what came of an attempt, and what that shows of its channel.
func (r *round) conclude(ctx context.Context, d *delivery, a attempt) {
	r.mu.Lock()
	defer r.mu.Unlock()
	c := r.inForce(r.config) // which may have been edited while the server was waited for
	topic := topicOf(a.letter)
	before := r.books(ctx, c)
	home := slices.Index(r.placesOf(c), d.lane.place)
	d.lane.place.remember(ctx, c, func(b book) { b.enterAttempt(a) })
	// Reports may have been going through a spare, or have stopped doing so.
	for i, b := range before {
		for _, recipient := range a.recipients {
			if i != home && isHourly(topic) && a.failures[recipient] == nil && b.trouble(recipient, topic) != nil {
				r.placesOf(c)[i].remember(ctx, c, func(b book) { b.clearTrouble(recipient, topic) })
			}
		}
	}
	after := r.books(ctx, c)
	r.noteFailures(d, a, before[home], after[home])
	if news, found := judgeChannel(before, after, a); found {
		r.recordOfChannel(ctx, c, news, r.at())
	}
}

func (r *round) noteFailures(d *delivery, a attempt, before, after book) {
	r.failures = slices.DeleteFunc(r.failures, func(f failure) bool {
		return f.delivery == d.deliveryKey && slices.Contains(a.recipients, f.recipient)
	})
	topic := topicOf(a.letter)
	for _, recipient := range a.recipients {
		f := failure{delivery: d.deliveryKey, recipient: recipient, err: a.failures[recipient]}
		if f.err == nil {
			continue
		}
		was, is := before.trouble(recipient, topic), after.trouble(recipient, topic)
		if was != nil && was.Lasting && was.Tried.Before(r.began) {
			f.known = was.MessageID == d.messageID || isAlert(a.letter)
		}
		f.lasting = is != nil && is.Lasting
		r.failures = append(r.failures, f)
		r.log.Warn("a message is waiting", "kind", a.letter.Kind, "by", a.letter.Channel, "to", recipient, "error", f.err)
	}
}
