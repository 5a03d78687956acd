package watchdog

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/report/mail"
)

var steps = []string{Bookings, Roster, Forecast}

// mailServer is the part whose fault touches every address.
const mailServer = "mail server"

// The ways in which a recipient or a server fails.
const (
	defers    = "defers"
	refuses   = "refuses"
	hangs     = "hangs"     // until the timeout
	throttles = "throttles" // with Retry-After
	forgets   = "forgets"   // it takes the message, and hangs up before it says so
	dawdles   = "dawdles"   // it takes minutes over anything but a report, and then accepts it
)

const (
	throttleWait = 10 * time.Minute
	dawdleTime   = 9 * time.Minute
)

type span struct{ from, to time.Time }

func (s span) holds(t time.Time) bool  { return !t.Before(s.from) && t.Before(s.to) }
func (s span) touches(other span) bool { return s.from.Before(other.to) && other.from.Before(s.to) }

// mishap is a time for which a step, the database, a server or a recipient fails.
type mishap struct {
	span
	part, how string
}

// handover is one try at one recipient.
type handover struct {
	span
	message   store.Message
	recipient string
	// arrived is what the recipient saw, and confirmed what the bot did.
	arrived, confirmed bool
}

// world is all that is outside the watchdog, and the record of what happened there.
type world struct {
	config *config.Config
	// week is when things go wrong. A calm time follows, for what is left to be sent.
	week      span
	mishaps   []mishap
	lives     []span // of the bot's processes
	onlyBlips bool   // no channel fails for more than minutes

	cycles []time.Time

	mu        sync.Mutex
	handovers []handover
}

func randomWorld(random *rand.Rand, c *config.Config) *world {
	now := time.Now()
	w := &world{config: c, week: span{now, now.Add(7 * 24 * time.Hour)}, onlyBlips: random.IntN(8) == 0}
	upTo := func(limit time.Duration) time.Duration {
		return time.Duration(1+random.Int64N(int64(limit/time.Second))) * time.Second
	}
	// Half of all things begin around the hour, when messages are under way.
	moment := func() time.Time {
		at := now.Add(upTo(7 * 24 * time.Hour))
		if random.IntN(2) == 0 {
			return at.Truncate(time.Hour).Add(upTo(time.Minute) - 30*time.Second)
		}
		return at
	}
	add := func(part string, most int, ways ...string) {
		for range random.IntN(most + 1) {
			longest := []time.Duration{10 * time.Minute, 3 * time.Hour, 12 * time.Hour, 72 * time.Hour}[random.IntN(4)]
			from := moment()
			to := earlier(from.Add(upTo(longest)), w.week.to)
			w.mishaps = append(w.mishaps, mishap{span{from, to}, part, ways[random.IntN(len(ways))]})
		}
	}
	for _, step := range steps {
		add(step, 5, "fails")
	}
	recipients := slices.Concat(people(c), hooks(c), []string{heartbeatMonitor})
	if w.onlyBlips {
		parts := slices.Concat(recipients, []string{mailServer})
		for at := now; at.Before(w.week.to); at = at.Add(time.Hour) {
			way := []string{defers, hangs, throttles, forgets}[random.IntN(4)]
			w.mishaps = append(w.mishaps, mishap{span{at, at.Add(upTo(5 * time.Minute))}, parts[random.IntN(len(parts))], way})
		}
	} else {
		add(Store, 1, "fails")
		add(mailServer, 3, defers, refuses, hangs, throttles, forgets, dawdles)
		for _, recipient := range recipients {
			add(recipient, 2, defers, refuses, hangs, throttles)
		}
	}

	var kills []time.Time
	for range random.IntN(12) {
		kills = append(kills, moment())
	}
	slices.SortFunc(kills, time.Time.Compare)
	start := now
	for _, kill := range kills {
		if !kill.After(start) {
			continue
		}
		w.lives = append(w.lives, span{start, kill})
		start = kill.Add(upTo(5 * time.Second))
		if !w.onlyBlips && random.IntN(4) == 0 {
			start = kill.Add(upTo(3 * time.Hour))
		}
	}
	w.lives = append(w.lives, span{start, w.week.to.Add(6 * time.Hour)})
	return w
}

func earlier(a, b time.Time) time.Time {
	if a.Before(b) {
		return a
	}
	return b
}

func (w *world) faultOf(part string, at time.Time) *mishap {
	return find(w.mishaps, func(m mishap) bool { return m.part == part && m.holds(at) })
}

func isAddress(recipient string) bool { return strings.Contains(recipient, "@") }

// send makes the world a sender.
func (w *world) send(ctx context.Context, _ *config.Config, l store.Message, _ []byte, recipients []string) map[string]error {
	began := time.Now()
	takes := 200 * time.Millisecond
	failures, arrives := map[string]error{}, map[string]bool{}
	for _, recipient := range recipients {
		m := w.faultOf(recipient, began)
		if server := w.faultOf(mailServer,
			began); server != nil && isAddress(recipient) && (m == nil || server.failure() != nil) {
			m = server
		}
		arrives[recipient] = m == nil || m.how == forgets || m.how == dawdles
		if m == nil {
			continue
		}
		if err := m.failure(); err != nil {
			failures[recipient] = err
		}
		if m.how == hangs {
			takes = max(takes, w.config.Mail.Timeout)
		}
		if m.how == dawdles && l.Kind != store.KindStatus {
			takes = dawdleTime
		}
	}
	if !sleep(ctx, takes) {
		failures = failAll(recipients, ctx.Err())
	}

	w.mu.Lock()
	defer w.mu.Unlock()
	for _, recipient := range recipients {
		w.handovers = append(w.handovers,
			handover{span{began, time.Now()}, l, recipient, arrives[recipient], failures[recipient] == nil})
	}
	return failures
}

// failure is the error that the real senders give for the mishap.
func (m mishap) failure() error {
	err := fault.Causef("%s %s", m.part, m.how).Curef("mend it")
	switch m.how {
	case dawdles:
		return nil
	case forgets:
		return errors.Join(err, mail.ErrUnconfirmed)
	case refuses:
		err = fault.Permanent(err)
	case throttles:
		if !isAddress(m.part) {
			err = fault.Postpone(err, throttleWait)
		}
	}
	if m.part == mailServer {
		return mail.Outage(err)
	}
	return err
}

// story tells what happened, but for the reports and pings that went well.
func (w *world) story() string {
	var lines []string
	tell := func(at time.Time, what ...any) { lines = append(lines, clock(at)+" "+fmt.Sprintln(what...)) }
	for _, m := range w.mishaps {
		tell(m.from, "==", m.part, m.how, "until", clock(m.to))
		tell(m.to, "==", m.part, "no longer", m.how)
	}
	for _, life := range w.lives {
		tell(life.from, "== started")
		tell(life.to, "== killed")
	}
	last := map[string]string{}
	for _, h := range w.handovers {
		outcome := fmt.Sprint("arrived ", h.arrived, ", confirmed ", h.confirmed)
		if key := h.recipient + h.message.Kind + h.message.Subject; last[key] != outcome || h.arrived && isAlert(h.message) {
			tell(h.from, h.message.Kind, h.message.Subject, "of", clock(h.message.Queued), "to", h.recipient, outcome)
			last[key] = outcome
		}
	}
	slices.Sort(lines)
	return fmt.Sprintf("%+v\n%+v\n%s", w.config.Mail, w.config.Watchdog, strings.Join(lines, ""))
}

func clock(t time.Time) string { return t.UTC().Format("02 15:04:05.0") }
