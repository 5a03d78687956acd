package main

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/view"
)

// shownDay is one day of a source as it was understood.
type shownDay struct {
	Source string   `json:"source"`
	Date   string   `json:"date"`
	Lines  []string `json:"lines"`

	heading string
}

// dayToShow returns --day, or else today, or else the nearest day that the source has.
func (k *checkup) dayToShow(starts []time.Time) time.Time {
	if !k.day.IsZero() {
		return fleet.DayOf(k.day)
	}
	today := fleet.DayNumber(time.Now().In(k.config.Zone()))
	away := func(t time.Time) int { return max(fleet.DayNumber(t)-today, today-fleet.DayNumber(t)) }
	return fleet.DayOf(slices.MinFunc(starts, func(a, b time.Time) int { return away(a) - away(b) }))
}

func (k *checkup) show(source string, day time.Time, starts []time.Time, lines []string) {
	const layout = "Mon 2 Jan 2006"
	heading := fmt.Sprintf(
		"%s on %s (the export runs from %s to %s):",
		strings.ToUpper(source[:1])+source[1:],
		day.Format(layout),
		slices.MinFunc(starts, time.Time.Compare).
			Format(layout),
		slices.MaxFunc(starts, time.Time.Compare).Format(layout),
	)
	k.Days = append(k.Days, shownDay{source, day.Format(time.DateOnly), lines, heading})
}

func (k *checkup) showBookings(jobs []fleet.Job) {
	var starts []time.Time
	for i := range jobs {
		jobs[i].Start = jobs[i].Start.In(k.config.Zone())
		starts = append(starts, jobs[i].Start)
	}
	if len(starts) == 0 {
		return
	}
	day := k.dayToShow(starts)
	jobs = slices.DeleteFunc(
		jobs,
		func(job fleet.Job) bool { return fleet.DayNumber(job.Start) != fleet.DayNumber(day) },
	)
	k.show("bookings", day, starts, view.JobsOfDay(jobs, k.config.Types()))
}

func (k *checkup) showRoster(roster *ingest.Roster) {
	var starts []time.Time
	var shifts []fleet.Shift
	for _, s := range roster.Shifts {
		s.Start = s.Start.In(k.config.Zone())
		starts, shifts = append(starts, s.Start), append(shifts, s)
	}
	if len(starts) == 0 {
		return
	}
	day := k.dayToShow(starts)
	lines := view.ShiftsOfDay(shifts, day)
	var away []string
	for _, a := range roster.Away {
		if a.From.Before(fleet.AtClock(day, 24*time.Hour)) && a.To.After(day) {
			away = append(away, fmt.Sprintf("%s (%s)", a.Driver, a.Reason))
		}
	}
	if len(away) > 0 {
		lines = append(lines, "not counted: "+words.Clip(strings.Join(away, "; "), 600))
	}
	k.show("roster", day, starts, lines)
}
