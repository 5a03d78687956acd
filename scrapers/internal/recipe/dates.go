package recipe

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/proof"
)

// goLayouts gives the layout of package time for each part of a date format.
var goLayouts = map[string]string{
	"YYYY": "2006", "yyyy": "2006", "YY": "06", "yy": "06",
	"MMMM": "January", "MMM": "Jan", "MM": "01", "M": "1",
	"DD": "02", "dd": "02", "D": "2", "d": "2",
	"HH": "15", "H": "15", "hh": "03", "h": "3", "mm": "04", "ss": "05", "A": "PM",
	"T": "T", "Z": "Z07:00",
}

// formatPart matches a part of a date format: [literal text], a key of goLayouts, or any other letter.
var formatPart = regexp.MustCompile(`\[[^\]]*\]|YYYY|yyyy|YY|yy|MMMM|MMM|MM|M|DD|dd|D|d|HH|H|hh|h|mm|ss|A|[A-Za-z]`)

func checkFormat(format string) error {
	parts := formatPart.FindAllString(format, -1)
	hasUnknownPart := slices.ContainsFunc(parts, func(part string) bool {
		return goLayouts[part] == "" && part[0] != '['
	})
	// Without hours, "mm" was meant as the month.
	hasMinutesAlone := slices.Contains(parts, "mm") && !strings.ContainsAny(format, "Hh")
	if len(parts) == 0 || hasUnknownPart || hasMinutesAlone {
		return fault.Causef("has the date format %s", words.Quote(format)).
			Curef("build it from YYYY, MM (month), MMM, DD, HH and mm (minute), as in DD/MM/YYYY")
	}
	return nil
}

func formatDate(t time.Time, format string) string {
	return formatPart.ReplaceAllStringFunc(format, func(part string) string {
		if part[0] == '[' {
			return part[1 : len(part)-1]
		}
		return t.Format(goLayouts[part])
	})
}

// formatHas reports whether a date format has a part that is written with one of letters.
func formatHas(format, letters string) bool {
	return slices.ContainsFunc(formatPart.FindAllString(format, -1), func(part string) bool {
		return strings.Contains(letters, part[:1])
	})
}

// dateVariable is a variable such as ${today+2d:DD/MM/YYYY}.
type dateVariable struct {
	base   string // from, to, today or now
	offset int
	unit   string // of the offset: h, d or w
	format string // blank for the recipe's date_format
}

var datePattern = regexp.MustCompile(`^(from|to|today|now)\s*(?:([-+])\s*(\d{1,4})\s*([hdw]))?\s*(?::(.+))?$`)

func parseDateVariable(name string) (date dateVariable, ok bool) {
	parts := datePattern.FindStringSubmatch(name)
	if parts == nil {
		return dateVariable{}, false
	}
	offset, _ := strconv.Atoi(parts[2] + parts[3]) // no offset gives 0
	return dateVariable{base: parts[1], offset: offset, unit: parts[4], format: parts[5]}, true
}

func dateVariablesIn(text string) (dates []dateVariable) {
	for _, reference := range variablePattern.FindAllString(text, -1) {
		if date, ok := parseDateVariable(variableName(reference)); ok {
			dates = append(dates, date)
		}
	}
	return dates
}

func (e expander) formatOf(date dateVariable) string { return cmp.Or(date.format, e.recipe.DateFormat) }

func (e expander) timeOf(date dateVariable) time.Time {
	base := e.request.Now
	switch date.base {
	case "from":
		base = e.request.From
	case "to":
		base = e.request.To
	case "today":
		base = fleet.DayOf(e.request.Now)
	}
	switch date.unit {
	case "h":
		return base.Add(time.Duration(date.offset) * time.Hour)
	case "w":
		return fleet.AddDays(base, 7*date.offset)
	}
	return fleet.AddDays(base, date.offset)
}

// daysIn returns the different days that the variables in text stand for, in their order. A variable counts only if
// it is written with a day and a month.
func (e expander) daysIn(text string) (days []time.Time) {
	for _, date := range dateVariablesIn(text) {
		day, format := e.timeOf(date), e.formatOf(date)
		if formatHas(format, "Dd") && formatHas(format, "M") && !slices.ContainsFunc(days, day.Equal) {
			days = append(days, day)
		}
	}
	return days
}

// widenRange extends requested to the days that text asks for through ${from} and ${to}.
func (e expander) widenRange(requested proof.DateRange, text string) proof.DateRange {
	for _, date := range dateVariablesIn(text) {
		first, last := daysNamed(e.timeOf(date), e.formatOf(date))
		if date.base == "from" && (requested.From.IsZero() || first.Before(requested.From)) {
			requested.From = first
		}
		if date.base == "to" && last.After(requested.To) {
			requested.To = last
		}
	}
	return requested
}

// daysNamed returns the days that day stands for when it is written in format. A format without the day of the month
// names the whole month, or the whole year.
func daysNamed(day time.Time, format string) (first, last time.Time) {
	switch {
	case formatHas(format, "Dd"):
		return day, day
	case formatHas(format, "M"):
		first = fleet.AddDays(day, 1-day.Day())
		return first, first.AddDate(0, 1, -1)
	case formatHas(format, "Yy"):
		first = fleet.AddDays(day, 1-day.YearDay())
		return first, first.AddDate(1, 0, -1)
	}
	return day, day
}
