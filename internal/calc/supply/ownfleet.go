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
	const mostOfTheHours = 0.75
	stated, rostered := map[int]float64{}, map[int]float64{} // car-hours
	for _, s := range configured {
		day := fleet.DayNumber(s.Start)
		stated[day] += carHours(s)
		rostered[day] += min(carHours(s), carHoursDuring(rows, s))
	}
	covered := map[int]bool{}
	for day := range stated {
		covered[day] = rostered[day] >= mostOfTheHours*stated[day]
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
	from, to := fleet.DayOf(t), fleet.DaysOn(t, 1)
	return slices.ContainsFunc(f.rows, func(row fleet.Shift) bool {
		runsInFromTheNight := row.Start.Before(from) && row.End.Before(to)
		return row.Overlaps(from, to) && !runsInFromTheNight
	})
}

// checkListed takes the roster's word for a configured shift, and says so if it has no row at all then.
func (f ownFleet) checkListed(a *Account, s fleet.Shift) {
	sharesHalf := func(row fleet.Shift) bool { return 2*overlap(row, s) >= min(length(row), length(s)) }
	if slices.ContainsFunc(f.rows, sharesHalf) {
		return
	}
	a.add(Entry{Shift: s, Source: FromConfig, certainty: possible})
	what := configHas(s) + " The roster lists that day's other shifts but not this one, so it is not counted."
	a.addConflict(s, what, "Put the shift in the roster, with 0 cars if it is not worked.")
}

const extraOrSameCure = "If they are extra, put the whole number in the roster. If not, correct the config."

// addConfigured counts a configured shift, unless the roster's rows take its place.
func (f ownFleet) addConfigured(a *Account, s fleet.Shift) {
	for _, row := range fleet.Touching(f.absent, s.Start, s.End) {
		if f.belongsTo(row, s) {
			s.Count--
		}
	}

	var teamRows, otherRows []fleet.Shift
	for _, row := range fleet.Touching(f.rows, s.Start, s.End) {
		switch {
		case f.belongsTo(row, s):
			teamRows = append(teamRows, row)
		case s.Fleet == fleet.Base && row.Start.Before(s.Start) && f.listsWhole(row.Start):
			s.Start = row.End // the last rostered night runs on into this day
		case f.bestFit(row) == 0 && !f.listsWhole(row.Start):
			otherRows = append(otherRows, row)
		}
	}

	entry := Entry{Shift: s, Source: FromConfig}
	switch cars := countCars(teamRows); {
	case len(teamRows) > 0 && (cars == 0 || cars >= s.Count):
		return // the roster cancels the shift, or has all of it
	case len(teamRows) > 0:
		entry = a.weighTeamRows(s, teamRows)
	case 2*carHoursDuring(otherRows, s) >= carHours(s) && length(s) > 0:
		entry.certainty = possible
		what := " The roster has many at other times, which may be the same ones, so only the roster's are counted."
		a.addConflict(s, configHas(s)+what, extraOrSameCure)
	default:
		otherRows = a.replaceLikeHours(s, otherRows)
	}
	for _, part := range withoutCancelledHours(entry.Shift, otherRows) {
		entry.Shift = part
		a.add(entry)
	}
}

// weighTeamRows returns what counts of a configured shift for which the roster has some cars, but fewer.
// Those may be extras, or all that there are.
func (a *Account) weighTeamRows(s fleet.Shift, rows []fleet.Shift) Entry {
	cars := countCars(rows)
	ambiguous := fmt.Sprintf("%s The roster has %d, which may be extra or all that there are", configHas(s), cars)
	areFew := 4*cars <= s.Count
	hasItsTimes := slices.ContainsFunc(rows, func(row fleet.Shift) bool { return nearTimes(row, s) })
	switch {
	case !areFew:
		a.addConflict(s, fmt.Sprintf("%s, so %d are counted.", ambiguous, cars), extraOrSameCure)
		return Entry{Shift: s, Source: FromConfig, certainty: possible}
	case hasItsTimes:
		a.add(Entry{Shift: withCars(s, cars), Source: FromConfig, certainty: possible})
		what := fmt.Sprintf("%s. Supply counts %d, and stand-downs rely on %d.", ambiguous, s.Count, cars)
		a.addConflict(s, what, extraOrSameCure)
		return Entry{Shift: withCars(s, s.Count-cars), Source: FromConfig, certainty: assumed}
	}
	return Entry{Shift: s, Source: FromConfig} // a few at other times are extras
}

// replaceLikeHours finds the hours within s for which the roster has about as many cars or more. Those may
// well be the same cars. It returns rows with a shift of no cars added for each such stretch.
func (a *Account) replaceLikeHours(s fleet.Shift, rows []fleet.Shift) []fleet.Shift {
	totals := totalsOf(rows)
	for _, key := range slices.SortedFunc(maps.Keys(totals), compareTimes) {
		row := totals[key]
		aboutAsMany := 4*row.Count >= 3*s.Count
		if s.Count < 2 || !aboutAsMany || !mostlyWithin(row, s) {
			continue
		}
		rows = append(rows, withCars(row, 0))
		a.add(Entry{Shift: withCars(row, s.Count), Source: FromConfig, certainty: possible})
		if row.Count <= s.Count {
			what := fmt.Sprintf(
				"%s The roster has %d for %s, which may be the same ones, so only those are counted then.",
				configHas(s), row.Count, describeTimes(row))
			a.addConflict(row, what, extraOrSameCure)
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
		if row.Count > 0 || !mostlyWithin(row, s) {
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
	return fmt.Sprintf("The config has %s for %s.", words.Count(s.Count, noun), describeTimes(s))
}
