package view

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// The functions here show an export as limobot understood it, so that a person can compare that with the source.

// JobAsRead describes a job: when it runs, and what else its row said.
func JobAsRead(job fleet.Job, types fleet.Types) string {
	jobType, known := types.Find(job.Type)
	text := fmt.Sprintf("%s for about %s", job.Start.Format("15:04"), words.Span(jobType.Mean))
	if job.End.After(job.Start) {
		text = hoursAsRead(job.Start, job.End)
	}
	typeName := jobType.Name
	if !known {
		typeName = words.Quote(job.Type)
	}

	parts := []string{text, typeName}
	if job.ID != "" {
		parts = append(parts, "id "+words.Clip(job.ID, mostNameChars))
	}
	if !job.BookedAt.IsZero() {
		parts = append(parts, "booked "+job.BookedAt.In(job.Start.Location()).Format("2 Jan 15:04"))
	}
	switch job.Status {
	case fleet.Cancelled:
		parts = append(parts, "cancelled")
	case fleet.Unserved:
		parts = append(parts, "no car was found")
	}
	return strings.Join(parts, ", ")
}

func hoursAsRead(from, to time.Time) string {
	to = to.In(from.Location())
	switch fleet.DayNumber(to) - fleet.DayNumber(from) {
	case 0:
		return from.Format("15:04") + "-" + to.Format("15:04")
	case 1:
		return from.Format("15:04") + "-" + to.Format("15:04") + " next day"
	}
	return from.Format("15:04") + " to " + to.Format("2 Jan 15:04")
}

// ShiftAsRead describes a shift.
func ShiftAsRead(s fleet.Shift) string {
	text := hoursAsRead(s.Start, s.End) + ", " + s.Fleet.Count(s.Count)
	if s.Driver != "" {
		text += ": " + words.Clip(s.Driver, 200)
	}
	return text
}

// JobsOfDay sums up one day's jobs, and lists the first few and the last few. It sorts jobs in place.
func JobsOfDay(jobs []fleet.Job, types fleet.Types) (lines []string) {
	const eachEnd = 4
	slices.SortStableFunc(jobs, func(a, b fleet.Job) int { return a.Start.Compare(b.Start) })
	var byHour [24]int
	cancelled := 0
	for _, job := range jobs {
		if job.Status == fleet.Cancelled {
			cancelled++
		} else {
			byHour[job.Start.Hour()]++
		}
	}
	lines = append(lines, fmt.Sprintf("%s, and %d cancelled", words.Count(len(jobs)-cancelled, "job"), cancelled))
	lines = append(lines, hourRows("pickups", byHour)...)

	for i, job := range jobs {
		if i < eachEnd || i >= len(jobs)-eachEnd {
			lines = append(lines, JobAsRead(job, types))
		} else if i == eachEnd {
			lines = append(lines, fmt.Sprintf("and %s more, up to", words.Number(len(jobs)-2*eachEnd)))
		}
	}
	return lines
}

// hourRows lays a day's figures under their hours.
func hourRows(name string, figures [24]int) []string {
	width := max(2, len(fmt.Sprint(slices.Max(figures[:])))) + 1
	hours, values := "hour   ", fmt.Sprintf("%-7s", name)
	for hour, figure := range figures {
		hours += fmt.Sprintf("%*d", width, hour)
		values += fmt.Sprintf("%*d", width, figure)
	}
	return []string{hours, values}
}

// ShiftsOfDay sums up the shifts that touch a day, and lists them with their drivers.
func ShiftsOfDay(shifts []fleet.Shift, day time.Time) []string {
	const mostLines = 30
	shifts = fleet.Touching(shifts, day, fleet.DaysOn(day, 1))
	lines := hourRows("on duty", onDutyByHour(shifts, day))

	groups := mergeLikeShifts(shifts)
	for _, group := range groups[:min(len(groups), mostLines)] {
		line := ShiftAsRead(group)
		if group.Start.Before(day) {
			line = group.Start.Format("from Mon ") + strings.Replace(line, " next day", "", 1)
		}
		lines = append(lines, line)
	}
	if len(groups) > mostLines {
		lines = append(lines, fmt.Sprintf("and %d more", len(groups)-mostLines))
	}
	return lines
}

// onDutyByHour counts the cars at half past each hour. A driver who is on the roster twice counts once.
func onDutyByHour(shifts []fleet.Shift, day time.Time) (cars [24]int) {
	for hour := range cars {
		at := fleet.AtClock(day, time.Duration(hour)*time.Hour+30*time.Minute)
		seen := map[string]bool{}
		for _, s := range fleet.Touching(shifts, at, at.Add(time.Second)) {
			if s.Count > 1 || s.Driver == "" || !seen[s.Driver] {
				cars[hour] += s.Count
			}
			seen[s.Driver] = true
		}
	}
	return cars
}

// mergeLikeShifts makes one shift of all that have the same times and fleet, and lists their drivers in its Driver.
// It sorts shifts in place.
func mergeLikeShifts(shifts []fleet.Shift) (merged []fleet.Shift) {
	const separator = "; "
	byTimes := func(a, b fleet.Shift) int {
		return cmp.Or(a.Start.Compare(b.Start), a.End.Compare(b.End), cmp.Compare(a.Fleet, b.Fleet))
	}
	slices.SortStableFunc(shifts, byTimes)
	for _, s := range shifts {
		if len(merged) == 0 || byTimes(merged[len(merged)-1], s) != 0 {
			merged = append(merged, s)
			continue
		}
		last := &merged[len(merged)-1]
		isRepeat := s.Count == 1 && s.Driver != "" && slices.Contains(strings.Split(last.Driver, separator), s.Driver)
		if !isRepeat {
			last.Count += s.Count
			last.Driver = strings.Trim(last.Driver+separator+s.Driver, separator)
		}
	}
	return merged
}
