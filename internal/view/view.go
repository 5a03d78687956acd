// Package view words and charts results, so that an email, a page and a command show the same
// figure in the same way.
package view

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// DayAndTime is how a moment of this year is written.
const DayAndTime = "Mon 2 Jan 15:04"

// FleetNames gives each fleet its name for people.
var FleetNames = map[fleet.Kind]string{fleet.InHouse: "In-house", fleet.Base: "Base", fleet.Disposal: "Disposal"}

// Decimal writes x with thousands separators and so many decimals.
func Decimal(x float64, decimals int) string {
	whole, fraction, _ := strings.Cut(strconv.FormatFloat(math.Abs(x), 'f', decimals, 64), ".")
	n, _ := strconv.Atoi(whole)
	text := strings.TrimSuffix(words.Number(n)+"."+fraction, ".")
	if x < 0 && strings.ContainsAny(text, "123456789") {
		return "-" + text
	}
	return text
}

// Money writes an amount in the site's currency.
func Money(c *config.Config, amount float64, decimals int) string {
	currency := c.Disposal.Currency
	if len([]rune(currency)) > 2 {
		currency += " "
	}
	return currency + Decimal(amount, decimals)
}

// Worth words paid disposal time, with its price where the config has a rate.
func Worth(c *config.Config, hours float64) string {
	return WorthAt(c, hours, hours*c.Disposal.HourlyRate)
}

// WorthAt is Worth for hours that have some other price.
func WorthAt(c *config.Config, hours, price float64) string {
	worth := strconv.FormatFloat(math.Round(hours*100)/100, 'f', -1, 64) + " car-hours"
	if hours == math.Trunc(hours) {
		worth = words.Count(int(hours), "car-hour")
	}
	if c.Disposal.HourlyRate > 0 {
		worth += ", about " + Money(c, math.Round(price), 0)
	}
	return worth
}

// Balance words supply less need, so that a shortage cannot be misread.
func Balance(balance int) string {
	switch {
	case balance < 0:
		return fmt.Sprintf("%d short", -balance)
	case balance > 0:
		return fmt.Sprintf("+%d", balance)
	}
	return "0"
}

// Event names an event, its hours and its adjustment.
func Event(e fleet.Event) string {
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
	return fmt.Sprintf("%s, %s to %s (%s)", words.Clip(cmp.Or(e.Name, "Adjustment"), 80), e.Start.Format(DayAndTime), e.End.Format(DayAndTime), effect)
}
