package checkup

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

// Day is one day of a source as it was understood, for a person to compare with the application.
type Day struct {
	Source  string   `json:"source"`
	Date    string   `json:"date"`
	Lines   []string `json:"lines"`
	Heading string   `json:"-"`
}

func (k sourceChecker) showBookings(jobs []fleet.Job) {
	if len(jobs) == 0 {
		return
	}
	var starts []time.Time
	for _, job := range jobs {
		starts = append(starts, job.Start)
	}
	day := dayToShow(k.Day, k.now, starts)
	jobs = slices.DeleteFunc(jobs, func(job fleet.Job) bool {
		return fleet.DayNumber(job.Start) != fleet.DayNumber(day)
	})
	k.addDay("bookings", day, starts, view.JobsOfDay(jobs, k.config.Types()))
}

func (k sourceChecker) showRoster(roster *ingest.Roster) {
	const longestAbsenceLine = 600
	if len(roster.Shifts) == 0 {
		return
	}
	var starts []time.Time
	var shifts []fleet.Shift
	for _, shift := range roster.Shifts {
		shift.Start = shift.Start.In(k.config.Zone())
		starts = append(starts, shift.Start)
		shifts = append(shifts, shift)
	}
	day := dayToShow(k.Day, k.now, starts)
	lines := view.ShiftsOfDay(shifts, day)

	var absent []string
	for _, absence := range roster.Away {
		if absence.From.Before(fleet.DaysOn(day, 1)) && absence.To.After(day) {
			absent = append(absent, fmt.Sprintf("%s (%s)", absence.Driver, absence.Reason))
		}
	}
	if len(absent) > 0 {
		lines = append(lines, "not counted: "+words.Clip(strings.Join(absent, "; "), longestAbsenceLine))
	}
	k.addDay("roster", day, starts, lines)
}

// dayToShow returns the day that was asked for, or if none was, the day among starts that is nearest to now.
func dayToShow(asked, now time.Time, starts []time.Time) time.Time {
	if !asked.IsZero() {
		return fleet.DayOf(asked)
	}
	daysFromNow := func(t time.Time) int {
		days := fleet.DayNumber(t) - fleet.DayNumber(now)
		return max(days, -days)
	}
	nearest := slices.MinFunc(starts, func(a, b time.Time) int { return daysFromNow(a) - daysFromNow(b) })
	return fleet.DayOf(nearest)
}

// addDay notes a day of a source. starts are those of all the source's rows.
func (f *Findings) addDay(source string, day time.Time, starts []time.Time, lines []string) {
	const layout = "Mon 2 Jan 2006"
	title := strings.ToUpper(source[:1]) + source[1:]
	first, last := slices.MinFunc(starts, time.Time.Compare), slices.MaxFunc(starts, time.Time.Compare)
	heading := fmt.Sprintf("%s on %s (the export runs from %s to %s):",
		title, day.Format(layout), first.Format(layout), last.Format(layout))
	f.Days = append(f.Days, Day{Source: source, Date: day.Format(time.DateOnly), Lines: lines, Heading: heading})
}
