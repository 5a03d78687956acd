package roster_test

import (
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/roster"
)

// broken reads a roster as a labour inspector would: from the problem and the list of shifts alone,
// with none of the package's code.
func broken(p roster.Problem, r roster.Result) (faults []string) {
	midnight := func(day int) time.Time { return p.From.AddDate(0, 0, day) }
	dayOf := func(t time.Time) int {
		return int(time.Date(t.Year(), t.Month(), t.Day(), 12, 0, 0, 0, t.Location()).Sub(midnight(-100)).Hours())/24 - 100
	}
	for _, d := range p.Drivers {
		check := func(holds bool, rule string) {
			if !holds {
				faults = append(faults, d.Name+": "+rule)
			}
		}
		own := slices.DeleteFunc(slices.Clone(r.Shifts), func(s roster.Shift) bool { return s.Driver != d.Name })
		all := slices.Concat(d.Before, own)
		worked, total := map[int]int{}, time.Duration(0)
		for _, s := range all {
			worked[dayOf(s.Start)]++
		}
		for i, s := range own {
			day, length := dayOf(s.Start), s.End.Sub(s.Start)
			clock := time.Duration(s.Start.Hour())*time.Hour + time.Duration(s.Start.Minute())*time.Minute
			total += length
			check(day >= 0 && day < 7 && worked[day] == 1, "one shift a day")
			check(length <= d.DayHours, "hours a day")
			check(s.Skill == "general" || slices.Contains(d.Skills, s.Skill), "skill")
			if d.Rotation == nil {
				check(slices.Contains(p.Starts, clock) && slices.Contains(p.Lengths, length), "start and length")
			} else {
				check(d.Rotation.Days[day] && clock == d.Rotation.Start && length == d.Rotation.Length, "rotation")
			}
			for _, earlier := range all[:len(d.Before)+i] {
				check(s.Start.Sub(earlier.End) >= d.Rest, "rest")
			}
			run := 0
			for worked[day-run] > 0 {
				run++
			}
			check(run <= d.MaxDaysInARow, "days in a row")
		}
		busy := func(from, to time.Time) bool {
			return slices.ContainsFunc(own, func(s roster.Shift) bool { return s.Start.Before(to) && s.End.After(from) })
		}
		away := 0
		for day, leave := range d.Leave {
			if leave {
				if day < 7 {
					away++
				}
				check(!busy(midnight(day), midnight(day+1)), "leave")
			} else if day < 7 && d.Rotation != nil && d.Rotation.Days[day] && !d.Leave[day+1] {
				check(worked[day] == 1, "a day of the rotation")
			}
		}
		check(len(own) <= d.MaxDays && len(own)+away >= d.MinDays, "days a week")
		check(total <= d.WeekHours+d.MaxOvertime, "hours a week")
		var free, longest time.Duration
		for t := p.From; t.Before(midnight(7)); t = t.Add(30 * time.Minute) {
			free += 30 * time.Minute
			if slices.ContainsFunc(all, func(s roster.Shift) bool { return !s.Start.After(t) && s.End.After(t) }) {
				free = 0
			}
			longest = max(longest, free)
		}
		check(longest >= d.WeeklyRest, "weekly rest")
	}
	return append(faults, miscounted(p, r)...)
}

func miscounted(p roster.Problem, r roster.Result) (faults []string) {
	shifts := slices.Clone(r.Shifts)
	for _, d := range p.Drivers {
		for _, s := range d.Before {
			shifts = append(shifts, roster.Shift{Start: s.Start, End: s.End, Skill: "general"})
		}
	}
	short, working := 0, map[time.Time]int{}
	for _, h := range r.Hours {
		onDuty := 0
		for _, s := range shifts {
			if s.Skill == h.Skill && !s.Start.After(h.Start) && !s.End.Before(h.Start.Add(time.Hour)) {
				onDuty++
			}
		}
		demand := p.Demand[slices.Index(p.Skills, h.Skill)][int(h.Start.Sub(r.Hours[0].Start).Hours())]
		short, working[h.Start] = short+h.Shortage, working[h.Start]+demand-h.Shortage
		if onDuty != h.OnDuty || demand != h.Demand || h.Surplus-h.Shortage != onDuty-demand || min(h.Surplus, h.Shortage) < 0 || working[h.Start] > p.Cars {
			faults = append(faults, fmt.Sprintf("%+v has %d on duty for %d", h, onDuty, demand))
		}
	}
	if short != r.Shortage {
		faults = append(faults, "the total shortage")
	}
	return faults
}
