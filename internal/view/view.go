// Package view turns results into words, tables and charts, so that an email, a page and a command show the same
// figure in the same way. It only presents: it reads no database and no clock.
//
// This file writes single numbers and times. The building blocks are Overview, Table and Study, each in a file of its
// name, and every other file presents one subject. A study has two forms: ReserveStudy, for example, is for the command
// line, and ReservePage says the same to a manager on the dashboard.
package view

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// DayAndTime is how a moment of this year is written.
const DayAndTime = "Mon 2 Jan 15:04"

// hourInWorkbook is how a workbook names the hour of a row.
const hourInWorkbook = "Mon 2006-01-02 15:04"

// mostNameChars is where an id or a name that came from an export is cut off.
const mostNameChars = 40

// fleetNames gives each fleet its name for people.
var fleetNames = map[fleet.Kind]string{fleet.InHouse: "In-house", fleet.Base: "Base", fleet.Disposal: "Disposal"}

// ClockNear writes the time of day, with the weekday too if t is not on the same day as reference.
func ClockNear(t, reference time.Time) string {
	if fleet.DayNumber(t) == fleet.DayNumber(reference) {
		return t.Format("15:04")
	}
	return t.Format("Mon 15:04")
}

// timeOfDay writes what the clock shows so long after midnight.
func timeOfDay(sinceMidnight time.Duration) string {
	return time.Time{}.Add(sinceMidnight).Format("15:04")
}

// Decimal writes x with thousands separators and so many decimals.
func Decimal(x float64, decimals int) string {
	whole, fraction, _ := strings.Cut(strconv.FormatFloat(math.Abs(x), 'f', decimals, 64), ".")
	n, _ := strconv.Atoi(whole)
	text := strings.TrimSuffix(words.Number(n)+"."+fraction, ".")
	roundsToZero := !strings.ContainsAny(text, "123456789")
	if x < 0 && !roundsToZero {
		return "-" + text
	}
	return text
}

// Whole writes a number with no decimals.
func Whole(x float64) string { return Decimal(x, 0) }

func roundToHundredths(x float64) float64 { return math.Round(x*100) / 100 }

// Money writes an amount in the site's currency.
func Money(c *config.Config, amount float64, decimals int) string {
	currency := c.Disposal.Currency
	if len([]rune(currency)) > 2 { // a code such as SGD, and not a sign such as $
		currency += " "
	}
	return currency + Decimal(amount, decimals)
}

// Worth describes paid disposal time, with its price where the config has a rate.
func Worth(c *config.Config, hours float64) string {
	return WorthAt(c, hours, hours*c.Disposal.HourlyRate)
}

// WorthAt is Worth for hours that have some other price.
func WorthAt(c *config.Config, hours, price float64) string {
	worth := strconv.FormatFloat(roundToHundredths(hours), 'f', -1, 64) + " car-hours"
	if hours == math.Trunc(hours) {
		worth = words.Count(int(hours), "car-hour")
	}
	if c.Disposal.HourlyRate > 0 {
		worth += ", about " + Money(c, math.Round(price), 0)
	}
	return worth
}

// Balance describes supply less need, so that a shortage cannot be misread.
func Balance(balance int) string {
	switch {
	case balance < 0:
		return fmt.Sprintf("%d short", -balance)
	case balance > 0:
		return fmt.Sprintf("+%d", balance)
	}
	return "0"
}

// DescribeEvent names an event, its hours and its adjustment.
func DescribeEvent(e fleet.Event) string {
	var effects []string
	if e.Ratio != 0 {
		effects = append(effects, fmt.Sprintf("× %g", e.Ratio))
	}
	if e.Add != 0 {
		effects = append(effects, fmt.Sprintf("%+g cars", e.Add))
	}
	effect := cmp.Or(strings.Join(effects, ", "), "no adjustment")
	if e.Tentative {
		effect = "tentative, so not counted"
	}
	name := words.Clip(cmp.Or(e.Name, "Adjustment"), 80)
	return fmt.Sprintf("%s, %s to %s (%s)", name, e.Start.Format(DayAndTime), e.End.Format(DayAndTime), effect)
}
