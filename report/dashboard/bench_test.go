package dashboard_test

import (
	"cmp"
	"net/http"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/demo"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/smtptest"
)

var benchmarkPaths = append(slices.Clone(paths), "/driver?name=A07", "/demand?weeks=13", "/month?date=2025-09-30")

// BenchmarkPages has three years of history, and pages that have been prepared as the daemon prepares them.
func BenchmarkPages(b *testing.B) {
	history := demo.History{
		At: Time(b, "Asia/Singapore", "2026-12-31 13:00"), Days: 3 * 365, Weeks: 1, EarlierWeeks: 12, WithClasses: true,
	}
	c, err := history.Write(b.Context(), b.TempDir())
	Must(b, err)
	c.Mail.Port = smtptest.NewServer(b, nil).Port
	start := func(t testing.TB, c *config.Config) *site {
		s := newSite(t, c)
		s.at = history.At
		return s
	}
	s := start(b, c)
	s.run(bot.RunOptions{At: s.at})

	b.Run("preparing after a start", func(b *testing.B) {
		for b.Loop() {
			Must(b, start(b, c).Prepare(b.Context()))
		}
	})
	Must(b, s.Prepare(b.Context()))
	for _, path := range benchmarkPaths {
		b.Run(cmp.Or(path[1:], "now"), func(b *testing.B) {
			for b.Loop() {
				Equal(b, "status", s.ask(path, nil).Code, http.StatusOK)
			}
		})
	}
	cycle := func(b *testing.B) {
		for b.Loop() {
			resume := s.GiveWay()
			s.run(bot.RunOptions{At: s.at, DryRun: true})
			resume()
		}
	}
	b.Run("a cycle alone", cycle)
	b.Run("a cycle beside 50 readers", func(b *testing.B) {
		stop := read(b, s, 50)
		time.Sleep(20 * time.Second) // so that there are enough pages to measure
		cycle(b)
		took := stop()
		slices.Sort(took)
		b.ReportMetric(float64(len(took)), "pages")
		b.ReportMetric(float64(took[len(took)*95/100].Milliseconds()), "p95-page-ms")
	})
}

// read has readers ask for each page in turn, with no pause. Stop returns how long each took.
func read(b *testing.B, s *site, readers int) (stop func() []time.Duration) {
	var all sync.WaitGroup
	done, took := make(chan struct{}), make([][]time.Duration, readers)
	for reader := range readers {
		all.Go(func() {
			for i := reader; ; i++ {
				select {
				case <-done:
					return
				default:
				}
				began := time.Now()
				Equal(b, "status", s.ask(benchmarkPaths[i%len(benchmarkPaths)], nil).Code, http.StatusOK)
				took[reader] = append(took[reader], time.Since(began))
			}
		})
	}
	return func() []time.Duration {
		close(done)
		all.Wait()
		return slices.Concat(took...)
	}
}
