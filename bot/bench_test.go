package bot_test

import (
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/internal/demo"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/report"
)

// stepTimes reports the mean milliseconds of each step.
type stepTimes map[string]float64

func (s stepTimes) add(status *report.Status) {
	for _, step := range status.Steps {
		s[strings.ReplaceAll(step.Name, " ", "-")+"-ms"] += step.Seconds * 1000
	}
}

func (s stepTimes) report(b *testing.B) {
	for name, total := range s {
		b.ReportMetric(total/float64(b.N), name)
	}
}

// BenchmarkCycleWithRobots is a whole hourly cycle: Chrome, Gnumeric, SQLite and SMTP.
func BenchmarkCycleWithRobots(b *testing.B) {
	hotel, times := openHotel(b), stepTimes{}
	cycle := func() *report.Status {
		status, err := bot.New(quiet).Run(b.Context(), hotel.Config, bot.RunOptions{At: hotel.At})
		Must(b, err)
		return status
	}
	cycle() // the first also fetches the history
	for b.Loop() {
		times.add(cycle())
	}
	times.report(b)
}

// BenchmarkRowsToEmail goes from the hour's export, with its new and edited jobs, to the rendered
// email, with a year of history in the store.
func BenchmarkRowsToEmail(b *testing.B) { benchmarkReport(b, 365, 1) }

// BenchmarkLargeSite is the same for ten hotels in one, which have about 3,000 jobs a day.
func BenchmarkLargeSite(b *testing.B) { benchmarkReport(b, 120, 10) }

func benchmarkReport(b *testing.B, days, hotels int) {
	s, times := newSite(b, ""), stepTimes{}
	s.jobs = nil
	for hotel := range hotels {
		for _, job := range demo.Jobs(s.start.AddDate(0, 0, -days), s.start.AddDate(0, 0, 16), s.config.Types(),
			uint64(hotel+1)) {
			job.ID += "-" + strconv.Itoa(hotel)
			s.jobs = append(s.jobs, job)
		}
	}
	slices.SortStableFunc(s.jobs, func(a, b fleet.Job) int { return a.Start.Compare(b.Start) })
	s.export(s.rows(0))
	imported, err := bot.Import(b.Context(), s.config, bot.ImportOptions{})
	Must(b, err)
	for hour := 0; b.Loop(); hour++ {
		b.StopTimer()
		at := s.start.Add(time.Duration(hour%72) * time.Hour)
		s.export(demo.Rows(s.jobs, at.AddDate(0, 0, -3), at.AddDate(0, 0, 14), at))
		b.StartTimer()
		status, err := s.bot.Run(b.Context(), s.config, bot.RunOptions{At: at, DryRun: true})
		Must(b, err)
		times.add(status)
	}
	times.report(b)
	b.ReportMetric(float64(imported.Added), "jobs")
}
