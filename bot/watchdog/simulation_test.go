package watchdog

import (
	"context"
	"errors"
	"flag"
	"log/slog"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/report"
)

// The simulation runs the real watchdog on a fake clock, in a world of random faults (world_test.go), and then
// holds the record of what arrived against the watchdog's promises (promises_test.go).

var (
	weeks     = flag.Int("weeks", 25, "how many weeks to simulate")
	firstSeed = flag.Int("seed", 0, "the seed of the first")
)

func TestRandomWeeks(t *testing.T) {
	testkit.Slow(t)
	simulate(t, *weeks, func(*testing.T) []storage { return []storage{&inMemory{}, &inMemory{}} })
}

func simulate(t *testing.T, count int, newDisks func(*testing.T) []storage) {
	var total tally
	for seed := *firstSeed; seed < *firstSeed+count; seed++ {
		random := rand.New(rand.NewPCG(uint64(seed), 1))
		c, disks := testkit.Config(t, randomSite(random)), newDisks(t)
		s := &simulation{disks: disks}
		synctest.Test(t, func(t *testing.T) {
			s.world = randomWorld(random, c)
			s.playWeek(t.Context())
		})
		if broken := s.brokenPromises(&total); len(broken) > 0 {
			t.Errorf("%s; to see how, run with -weeks 1 -seed %d", broken[0], seed)
		}
		if count == 1 && t.Failed() {
			t.Log(s.story())
		}
	}
	t.Logf("%d weeks: %+v", count, total)
	if total.LastingFailures == 0 || total.Recoveries == 0 || total.Reports == 0 {
		t.Error("a promise was never put to the test")
	}
}

// simulation stands in for limobot serve.
type simulation struct {
	*world
	disks []storage // the database and its spare, which outlive a process
}

func (s *simulation) playWeek(ctx context.Context) {
	nextCycle := s.week.from
	for _, life := range s.lives {
		time.Sleep(time.Until(life.from))
		nextCycle = s.serve(ctx, life, nextCycle)
	}
}

// serve is the life of one process, which ends in a kill.
func (s *simulation) serve(ctx context.Context, life span, nextCycle time.Time) time.Time {
	ctx, stop := context.WithCancel(ctx)
	var killed atomic.Bool
	var background sync.WaitGroup
	var busy atomic.Int32
	inBackground := func(send func()) {
		busy.Add(1)
		background.Go(func() {
			defer busy.Add(-1)
			send()
		})
		synctest.Wait()
	}
	defer background.Wait()
	defer stop()
	defer killed.Store(true)

	w := s.newWatchdog(&killed)
	dispatch := func() { _ = w.Dispatch(ctx, s.config, time.Now()) }
	inBackground(dispatch)
	for time.Now().Before(life.to) {
		if !time.Now().Before(nextCycle) {
			_ = w.Record(ctx, s.config, s.cycle())
			inBackground(dispatch)
			nextCycle = time.Now().Truncate(time.Hour).Add(time.Hour)
		}
		if w.RetryIsDue(s.config) {
			inBackground(func() { w.Retry(ctx, s.config, time.Now()) })
		}
		// The daemon looks four times a second. This skips the looks that could find nothing.
		pause := min(time.Until(nextCycle), time.Until(life.to))
		if retryAt := w.nextRetry(); !retryAt.IsZero() {
			pause = min(pause, time.Until(retryAt))
		}
		if busy.Load() > 0 {
			pause = min(pause, 10*time.Second)
		}
		time.Sleep(pause)
		synctest.Wait()
	}
	return nextCycle
}

func (w *Watchdog) nextRetry() time.Time {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.retryAt
}

func (s *simulation) newWatchdog(killed *atomic.Bool) *Watchdog {
	w := New(slog.New(slog.DiscardHandler))
	w.sender = s.world
	w.newStores = func(string) []*stateStore {
		databaseFails := func() bool { return killed.Load() || s.faultOf(Store, time.Now()) != nil }
		return []*stateStore{
			{storage: unreliable{s.disks[0], databaseFails}},
			{storage: unreliable{s.disks[1], killed.Load}, spare: true},
			{storage: &inMemory{}, spare: true},
		}
	}
	return w
}

// unreliable is a storage that at times cannot be written.
type unreliable struct {
	storage
	fails func() bool
}

func (u unreliable) update(ctx context.Context, zone *time.Location, change func(*store.Ledger) error) error {
	if u.fails() {
		return errors.New("the database is read-only")
	}
	return u.storage.update(ctx, zone, change)
}

// cycle returns what the bot would find now.
func (s *simulation) cycle() News {
	now := time.Now()
	s.cycles = append(s.cycles, now)
	news := News{
		At: now, Status: &report.Document{Subject: "report"}, Ping: true,
		Run: &store.Run{At: now, Began: now, Ended: now}, Findings: []Finding{{Subject: Store}},
	}
	for _, step := range steps {
		finding := Finding{Subject: step, Step: step}
		if s.faultOf(step, now) != nil {
			finding.Err = fault.Causef("the %s failed", step).Curef("mend it")
			news.Ping = false
		}
		news.Findings = append(news.Findings, finding)
	}
	if now.Hour() == 7 {
		news.Summary = &report.Document{Subject: "summary"}
	}
	return news
}

func randomSite(random *rand.Rand) string {
	oneOf := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	return "mail: {host: mail.invalid, from: bot@h.test" +
		oneOf(", operations: [ops@h.test]", ", operations: [ops@h.test, desk@h.test]") +
		oneOf(", on_call: [duty@h.test]", ", on_call: [duty@h.test, night@h.test]", ", on_call: [ops@h.test]") +
		oneOf("", ", escalation: [boss@h.test]") +
		oneOf("", ", admin: [it@h.test]") +
		oneOf("", ", managers: [gm@h.test]") +
		"}\nwatchdog: {" +
		oneOf("remind_every: 4h", "remind_every: 0") +
		oneOf("", ", heartbeat: 'https://beat.invalid'") +
		oneOf("", ", webhooks: ['https://a.invalid']", ", webhooks: ['https://a.invalid', 'https://b.invalid']") +
		"}\nsite: {name: Harbour Hotel, timezone: UTC}\n"
}

// people returns every address in a config, each once.
func people(c *config.Config) []string { return union(state{config: c}.allRecipients(byMail)) }

func hooks(c *config.Config) []string { return state{config: c}.allRecipients(byWebhook) }
