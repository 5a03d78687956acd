package ingest

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// The functions here read what can make one row more demand than a single usual job: a booked length,
// a return leg, and a number of cars.

var (
	durationName = regexp.MustCompile(
		`(?i)duration|^(booked |hire |charter |min |no\.? of )?(hours|hrs)( booked| hired)?$`,
	)
	unitNames = map[string]*regexp.Regexp{
		"hours":   regexp.MustCompile(`(?i)hour|hrs|\(h\)`),
		"minutes": regexp.MustCompile(`(?i)minute|mins|min\)?$`),
		"seconds": regexp.MustCompile(`(?i)second|secs?\)?$|\(s\)`),
	}
	units = map[string]time.Duration{"hours": time.Hour, "minutes": time.Minute, "seconds": time.Second}
)

// unitOf returns the unit that a column's name gives, or "".
func unitOf(name string) string {
	for _, unit := range []string{"seconds", "minutes", "hours"} {
		if unitNames[unit].MatchString(name) {
			return unit
		}
	}
	return ""
}

var errNoUnit = fault.Causef("has no unit").Curef("set bookings.duration_unit to hours or minutes")

// length reads a booked length. It is 0 where the cell is blank or says 0.
func (b *Bookings) length(row table.Row) (time.Duration, error) {
	const shortest = 5 * time.Minute
	text := join(row, b.at.duration)
	if text == "" {
		return 0, nil
	}
	length, err := timeparse.Duration(text)
	if n, notNumber := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64); notNumber == nil && n > 0 &&
		n < 1e7 {
		if b.unit == 0 {
			return 0, errNoUnit
		}
		length, err = time.Duration(n*float64(min(b.unit, time.Minute))).Round(time.Second), nil
		if b.unit == time.Hour {
			length = bareHours(text, n)
		}
	}
	switch {
	case err != nil:
		return 0, err
	case length > fleet.LongestJob:
		return 0, fault.Causef("is over %s", words.Span(fleet.LongestJob)).Curef("check bookings.duration_unit")
	case length > 0 && length < shortest:
		return 0, fault.Causef("is under %s", words.Span(shortest)).Curef("check bookings.duration_unit")
	}
	return length, nil
}

// bookedEnd returns the end that a booked length gives, or the zero time.
func (b *Bookings) bookedEnd(row table.Row, start time.Time) time.Time {
	length, err := b.length(row)
	if errors.Is(err, errNoUnit) && !b.isMapped("duration") && b.has("end") {
		return time.Time{} // the column only has the field's name, and the ends say as much
	}
	if _, notNumber := table.Number(join(row, b.at.duration)); err != nil && notNumber == nil {
		b.badUnit.add(b.placeOf(row), cellError(row, "duration", b.at.duration, err).Error())
	}
	if err != nil {
		b.badLength.add(b.placeOf(row), cellError(row, "duration", b.at.duration, err).Error())
	}
	if length == 0 {
		return time.Time{}
	}
	return start.Add(length)
}

// warnOfLengths points to a column that looks like a booked length, where nothing gives one.
func (b *Bookings) warnOfLengths() {
	if name := b.named(durationName, b.unused()); name != "" && !b.isMapped("duration") && !b.has("duration") &&
		!b.has("end") {
		b.warn(
			"each job has its type's usual length; set bookings.columns.duration to %s if that is its booked length, or to [] if not",
			words.Quote(name),
		)
	}
}

// guessReturn takes the columns that look like a return leg for one, until the config says what they are.
func (b *Bookings) guessReturn() {
	if b.isMapped("return") {
		return
	}
	delete(b.columns, "return")
	var named []int
	for _, column := range b.unused() {
		if meaningOf(b.Header[column]) == returnTime {
			named = append(named, column)
		}
	}
	if moments := momentsOf(profile(b.sheet, named)); len(moments) > 0 {
		for _, c := range moments[0].columns {
			b.columns["return"], b.guessedReturn = append(b.columns["return"], c.place), append(b.guessedReturn, c.name)
		}
	}
}

func isOneWay(text string) bool {
	return isNo(text) || slices.Contains([]string{"oneway", "single", "noreturn"}, fleet.Fold(text))
}

// returnOf returns the second job of a row that has a return leg.
func (b *Bookings) returnOf(row table.Row, outward fleet.Job) (job fleet.Job, found bool) {
	columns := b.at.back
	text := join(row, columns)
	if text == "" || isOneWay(text) {
		return job, false
	}
	stamp, err := b.stamp(row, columns)
	var start time.Time
	if err == nil && !stamp.HasClock() && !b.timed.back {
		err = errNoClock
	}
	if err == nil {
		start, err = b.end(row, columns, outward.Start)
	}
	if err == nil && !start.After(outward.Start) {
		err = errors.New("is not after the start")
	}
	if err != nil {
		b.badReturn.add(b.placeOf(row), cellError(row, "return", columns, err).Error())
		b.noteUnplaced(row, columns)
		return job, false
	}
	job = outward
	job.Start, job.End, job.Driver, job.Vehicle = start, time.Time{}, "", ""
	if job.ID != "" {
		job.ID = fleet.ReturnID(job.ID)
	}
	b.returns++
	return job, true
}

func (b *Bookings) warnOfReturns() {
	b.warnOf(b.badReturn, "return leg", "left out for want of a readable time")
	if b.guessedReturn != nil && b.returns+b.badReturn.count > 0 {
		b.warn(
			"%s taken from %s; set bookings.columns.return to that if it is a second trip, map it as end if it is when the job ends, "+
				"or set return to [] if it is neither",
			words.Count(b.returns, "return leg"),
			words.QuoteAll(b.guessedReturn, 3),
		)
	}
}

var carsWord = regexp.MustCompile(`(?i)^x?\s*(\d{1,3})\s*(?:x|cars?|vehicles?|units?)?$`)

var (
	timesVehicle = regexp.MustCompile(`^([1-9]\d?) ?[xX×] \pL`)
	countInText  = regexp.MustCompile(`\b[1-9]\d?\b`)
)

// carsInVehicle reads a vehicle such as "3 x Alphard".
func carsInVehicle(text string) int {
	if text == "" || text[0] > '9' || !timesVehicle.MatchString(text) {
		return 1
	}
	cars, _ := strconv.Atoi(timesVehicle.FindStringSubmatch(text)[1])
	return cars
}

// sumOfCounts reads text such as "2 sedans + 1 van". With no number in it, it is one car.
func sumOfCounts(text string) (cars int) {
	for _, number := range countInText.FindAllString(text, 5) {
		n, _ := strconv.Atoi(number)
		cars += n
	}
	return min(max(cars, 1), maxCars)
}

var (
	moreCarsInText = regexp.MustCompile(
		`(?i)\b(?:[2-9]|\d\d|two|three|four|five)\s?x?\s?(?:cars|vehicles|limos|vans|sedans)\b`,
	)
	returnInText = regexp.MustCompile(`(?i)\breturn\b.{0,30}\d[:.]\d\d`)
)

// checkRemarks notes a row whose remarks ask for more cars or a return that no field gives.
func (b *Bookings) checkRemarks(row table.Row) {
	for _, column := range b.at.remarks {
		text := row.Cell(column)
		asksForCars := !b.has("cars") && !b.isMapped("cars") && moreCarsInText.MatchString(text)
		asksForReturn := !b.has("return") && !b.isMapped("return") && returnInText.MatchString(text)
		if asksForCars || asksForReturn {
			b.inRemarks.add(b.placeOf(row), words.Quote(b.nameOf(column))) // the text itself may name a guest
		}
	}
}

// warnOfTwinTables points to a second table that stands beside the first, with the same headings.
func (b *Bookings) warnOfTwinTables() {
	unused := b.unused()
	lacksTwin := func(column int) bool {
		return column >= len(b.Header) ||
			!slices.ContainsFunc(unused, func(other int) bool { return b.Header[other] == b.Header[column] })
	}
	if len(b.at.start) > 1 && !b.isMapped("return") && !slices.ContainsFunc(b.at.start, lacksTwin) {
		b.warn("the start's columns come twice, and only one pair is read; if two tables stand side by side, " +
			"put one under the other, and if not, set bookings.columns.return to []")
	}
}

// carsOf returns how many cars a row is for. Text that is no plain number makes sure false.
func (b *Bookings) carsOf(row table.Row) (cars int, sure bool, err error) {
	if len(b.at.cars) == 0 {
		return carsInVehicle(join(row, b.at.vehicle)), true, nil
	}
	text := join(row, b.at.cars)
	if match := carsWord.FindStringSubmatch(text); match != nil {
		if cars, _ = strconv.Atoi(match[1]); cars >= 1 && cars <= maxCars {
			return cars, true, nil
		}
	}
	if _, notNumber := table.Whole(text); text != "" && notNumber != nil {
		b.badCars.add(b.placeOf(row), cellError(row, "cars", b.at.cars, notNumber).Error())
		return sumOfCounts(text), false, nil
	}
	cars, err = b.count(row, "cars", 1, maxCars)
	return cars, true, err
}
