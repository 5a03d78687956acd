package supply

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// ownFleet is the in-house or the base fleet, as the roster and the config each give it. Some rosters
// list the whole fleet, and the config then only fills in the days that they lack. Others list only
// the extras and the exceptions.
type ownFleet struct {
	rows, configured []fleet.Shift
	// absent are the rows of named drivers who will not come.
	absent []fleet.Shift
	// covered holds, by day number, whether the roster has most of that day's configured hours.
	covered map[int]bool
}

func (a *Account) addOwnFleet(rows, configured []fleet.Shift) {
	for _, row := range rows {
		a.add(Entry{Shift: row, Source: FromRoster})
	}
	f := ownFleet{configured: configured, covered: coveredDays(rows, configured)}
	for _, row := range rows {
		if row.Fleet == fleet.InHouse && row.Driver != "" && row.Count == 0 {
			f.absent = append(f.absent, row)
		} else {
			f.rows = append(f.rows, row)
		}
	}
	for _, s := range configured {
		if f.listsWhole(s.Start) {
			f.checkListed(a, s)
		} else {
			f.addConfigured(a, s)
		}
	}
}

func coveredDays(rows, configured []fleet.Shift) map[int]bool {
	stated, rostered := map[int]float64{}, map[int]float64{}
	for _, s := range configured {
		day := fleet.DayNumber(s.Start)
		stated[day] += carHours(s)
		rostered[day] += min(carHours(s), carHoursDuring(rows, s))
	}
	covered := map[int]bool{}
	for day := range stated {
		covered[day] = rostered[day] >= 0.75*stated[day]
	}
	return covered
}

func carHoursDuring(rows []fleet.Shift, s fleet.Shift) float64 {
	total := 0.0
	for i := range rows {
		total += float64(rows[i].Count) * overlap(rows[i], s).Hours()
	}
	return total
}

// listsWhole reports whether the roster lists the whole fleet on the day that holds t. It must do
// so as a habit, on two of the five days around, and have a row for the day itself.
func (f ownFleet) listsWhole(t time.Time) bool {
	day, coveredDays := fleet.DayNumber(t), 0
	for other := day - 2; other <= day+2; other++ {
		if f.covered[other] {
			coveredDays++
		}
	}
	if coveredDays < 2 {
		return false
	}
	from, to := fleet.DayOf(t), fleet.AtClock(t, 24*time.Hour)
	return slices.ContainsFunc(f.rows, func(row fleet.Shift) bool {
		runsInFromTheNight := row.Start.Before(from) && row.End.Before(to)
		return row.Overlaps(from, to) && !runsInFromTheNight
	})
}

// checkListed takes the roster's word for a configured shift, and says so if it has no row at all then.
func (f ownFleet) checkListed(a *Account, s fleet.Shift) {
	if slices.ContainsFunc(f.rows, func(row fleet.Shift) bool { return 2*overlap(row, s) >= min(length(row), length(s)) }) {
		return
	}
	a.add(Entry{Shift: s, Source: FromConfig, certainty: possible})
	a.addConflict(s,
		fmt.Sprintf("%s The roster lists that day's other shifts but not this one, so it is not counted.", configHas(s)),
		"Put the shift in the roster, with 0 cars if it is not worked.")
}

// addConfigured counts a configured shift, unless the roster's rows take its place.
func (f ownFleet) addConfigured(a *Account, s fleet.Shift) {
	for _, row := range fleet.Touching(f.absent, s.Start, s.End) {
		if f.belongsTo(row, s) {
			s.Count--
		}
	}
	var own, others []fleet.Shift
	for _, row := range fleet.Touching(f.rows, s.Start, s.End) {
		switch best := f.bestFit(row); {
		case f.belongsTo(row, s):
			own = append(own, row)
		case s.Fleet == fleet.Base && row.Start.Before(s.Start) && f.listsWhole(row.Start):
			s.Start = row.End // the last rostered night runs on into this day
		case best == 0 && !f.listsWhole(row.Start):
			others = append(others, row)
		}
	}
	const cure = "If they are extra, put the whole number in the roster. If not, correct the config."
	entry, cars := Entry{Shift: s, Source: FromConfig}, countCars(own)
	rosterHas := fmt.Sprintf("%s The roster has %d", configHas(s), cars)
	switch {
	case len(own) > 0 && (cars == 0 || cars >= s.Count):
		return
	case len(own) > 0 && 4*cars <= s.Count && !slices.ContainsFunc(own, func(row fleet.Shift) bool { return nearTimes(row, s) }):
		// A few at other times are extras.
	case len(own) > 0 && 4*cars <= s.Count:
		entry.Count, entry.certainty = s.Count-cars, assumed
		a.add(Entry{Shift: withCars(s, cars), Source: FromConfig, certainty: possible})
		a.addConflict(s, fmt.Sprintf("%s, which may be extra or all that there are. Supply counts %d, and stand-downs rely on %d.",
			rosterHas, s.Count, cars), cure)
	case len(own) > 0:
		entry.certainty = possible
		a.addConflict(s, fmt.Sprintf("%s, which may be extra or all that there are, so %d are counted.", rosterHas, cars), cure)
	case 2*carHoursDuring(others, s) >= carHours(s) && length(s) > 0:
		entry.certainty = possible
		a.addConflict(s, configHas(s)+" The roster has many at other times, which may be the same ones, so only the roster's are counted.", cure)
	default:
		others = a.replaceLikeHours(s, others, cure)
	}
	for _, part := range withoutCancelledHours(entry.Shift, others) {
		entry.Shift = part
		a.add(entry)
	}
}

// replaceLikeHours finds the hours within s for which the roster has about as many cars or more. Those may
// well be the same cars. It returns rows with a shift of no cars added for each such stretch.
func (a *Account) replaceLikeHours(s fleet.Shift, rows []fleet.Shift, cure string) []fleet.Shift {
	totals := totalsOf(rows)
	for _, key := range slices.SortedFunc(maps.Keys(totals), compareTimes) {
		row := totals[key]
		if s.Count < 2 || 4*row.Count < 3*s.Count || 2*overlap(row, s) < length(row) {
			continue
		}
		rows = append(rows, withCars(row, 0))
		a.add(Entry{Shift: withCars(row, s.Count), Source: FromConfig, certainty: possible})
		if row.Count <= s.Count {
			what := fmt.Sprintf("%s The roster has %d for %s, which may be the same ones, so only those are counted then.",
				configHas(s), row.Count, hoursOf(row))
			a.addConflict(row, what, cure)
		}
	}
	slices.SortStableFunc(rows, func(x, y fleet.Shift) int { return x.Start.Compare(y.Start) })
	return rows
}

// fit is the share of a configured shift that a row works, or 0 if that is under two thirds.
func fit(row, s fleet.Shift) float64 {
	if 3*overlap(row, s) < 2*length(s) || length(s) <= 0 {
		return 0
	}
	return overlap(row, s).Seconds() / length(s).Seconds()
}

// bestFit is the row's fit to the configured shift that it is most like. Teams' hours overlap, and
// a row belongs to the closest.
func (f ownFleet) bestFit(row fleet.Shift) float64 {
	best := 0.0
	for _, s := range f.configured {
		best = max(best, fit(row, s))
	}
	return best
}

// belongsTo reports whether a row is of a configured shift's team. Where teams of several classes have the same
// hours, it is of the one that has its class.
func (f ownFleet) belongsTo(row, s fleet.Shift) bool {
	best := f.bestFit(row)
	if best == 0 || fit(row, s) != best {
		return false
	}
	isOwnClass := func(team fleet.Shift) bool { return team.Class == row.Class && fit(row, team) == best }
	return s.Class == row.Class || !slices.ContainsFunc(f.configured, isOwnClass)
}

// withoutCancelledHours cuts out of s the hours of each row within it that has no cars.
func withoutCancelledHours(s fleet.Shift, rows []fleet.Shift) []fleet.Shift {
	var parts []fleet.Shift
	for _, row := range rows { // in order of start
		if row.Count > 0 || 2*overlap(row, s) < length(row) {
			continue
		}
		before := s
		before.End = row.Start
		if row.End.After(s.Start) {
			s.Start = row.End
		}
		parts = append(parts, before)
	}
	return append(parts, s)
}

func configHas(s fleet.Shift) string {
	noun := "in-house driver"
	if s.Fleet == fleet.Base {
		noun = "base car"
	}
	return fmt.Sprintf("The config has %s for %s.", words.Count(s.Count, noun), hoursOf(s))
}

func countCars(rows []fleet.Shift) int {
	cars := 0
	for _, row := range rows {
		cars += row.Count
	}
	return cars
}

func withCars(s fleet.Shift, cars int) fleet.Shift {
	s.Count = cars
	return s
}
