package view

import (
	"fmt"
	"strings"

	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// MissesTable lists the jobs that found no car.
func MissesTable(misses []kpi.Miss) Table {
	t := Table{Title: "Jobs that found no car", Head: []string{"When", "Job", "What the bot had advised"}}
	for _, m := range misses {
		t.Add(m.Start.Format(DayAndTime), MissedJob(m), MissAdvice(m))
	}
	return t
}

// MissedJob names a job by what is known of it.
func MissedJob(m kpi.Miss) string {
	var parts []string
	for _, part := range []string{m.ID, m.Type, m.Class} {
		if part != "" {
			parts = append(parts, words.Clip(part, mostNameChars))
		}
	}
	return strings.Join(parts, ", ")
}

// MissAdvice says what the bot had advised for the time of a job, what was done, and how many cars there were.
func MissAdvice(m kpi.Miss) string {
	var sentences []string
	for _, a := range m.Advised {
		verb := "stand down"
		if a.Action == fleet.Activate {
			verb = "call in"
		}
		sentences = append(sentences, fmt.Sprintf("Its report of %s said to %s %s, and %s.",
			ClockNear(a.ReportAt, m.Start), verb, CarsOf(a.Cars, a.Class), whatWasDone(a)))
	}

	switch reported := ClockNear(m.ReportAt, m.Start); {
	case m.ReportAt.IsZero():
		sentences = append(sentences, "It had sent no report in the day before.")
	case m.Stale:
		sentences = append(sentences, "Its report of "+reported+" warned that the data was stale.")
	case len(m.Advised) == 0:
		sentences = append(sentences, "Up to its report of "+reported+", it advised no change for this time.")
	}

	if m.Unadvised > 0 {
		sentences = append(sentences, "Controllers had stood down "+words.Count(m.Unadvised, "car")+" on their own.")
	}
	if m.OnDuty > 0 {
		sentences = append(sentences, fmt.Sprintf("The fleet had %s on duty and %s under way.",
			words.Count(m.OnDuty, "car"), words.Count(m.OnJobs, "job")))
	}
	return strings.Join(sentences, " ")
}

func whatWasDone(a kpi.Advised) string {
	switch a.Followed {
	case a.Cars:
		return "that was done"
	case 0:
		return "that was not done"
	}
	return fmt.Sprintf("that was done for only %d", a.Followed)
}
