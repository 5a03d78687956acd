package dashboard_test

import (
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/limobot/limobot/bot"
	. "github.com/limobot/limobot/internal/testkit"
)

// cycleTimes holds milliseconds on the clock, and of this process on the processors. The second kind shows a study's
// work during a cycle even on a machine that is busy with other things.
type cycleTimes struct{ clock, processor []float64 }

func processorTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	Must(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

func (c *cycleTimes) add(b *testing.B, s *site) {
	began, used := time.Now(), processorTime(b)
	defer s.GiveWay()()
	s.run(bot.RunOptions{At: s.at, DryRun: true})
	c.clock = append(c.clock, float64(time.Since(began).Milliseconds()))
	c.processor = append(c.processor, float64((processorTime(b) - used).Milliseconds()))
}

func (c *cycleTimes) report(b *testing.B) {
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(len(c.clock)), "cycles")
	for unit, times := range map[string][]float64{"ms": c.clock, "cpu-ms": c.processor} {
		slices.Sort(times)
		b.ReportMetric(times[len(times)/2], "median-"+unit)
		b.ReportMetric(times[len(times)-1], "worst-"+unit)
	}
}

// BenchmarkCycleBesideAStudy interrupts each kind of study with one cycle after another, from its start to its end.
func BenchmarkCycleBesideAStudy(b *testing.B) {
	Need(b, "cbc")
	s := hotel(b, 120)
	defer s.Close()
	b.Run("alone", func(b *testing.B) {
		var times cycleTimes
		for b.Loop() {
			for range 10 {
				times.add(b, s)
			}
		}
		times.report(b)
	})
	for _, study := range []struct {
		kind, fields string
		between      time.Duration
	}{
		{"reserve", "from 2026-04-01 days 62 enough 97", 300 * time.Millisecond},
		{"capacity", "weeks 26 target 99.97 wait 0", 500 * time.Millisecond},
		{"roster", "from 2026-04-06 demand 100", 3 * time.Second},
		{"replay", "from 2026-02-24 last 2026-03-30 target 99.97", 3 * time.Second},
	} {
		b.Run(study.kind, func(b *testing.B) {
			var times cycleTimes
			for b.Loop() {
				path := s.ask("/studies/"+study.kind,
					fieldsOf(strings.Fields(study.fields)...)).Header().Get("Location")
				for strings.Contains(s.ask(path, nil).Body.String(), "<progress") {
					time.Sleep(study.between)
					times.add(b, s)
				}
				Contains(b, s.ask(path, nil).Body, `id="overview"`)
			}
			times.report(b)
		})
	}
}
