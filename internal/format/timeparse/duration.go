package timeparse

import (
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/sys/fault"
)

var (
	// durationPart matches a number and its unit at the start of a text.
	durationPart = regexp.MustCompile(`^(\d{1,9}(?:[.,]\d{1,9})?)\s*([a-z]*)\.?[\s,]*(?:and\s+)?`)
	hoursMinutes = regexp.MustCompile(`^(\d{1,3}):(\d\d)(?::(\d\d))?(?:\s*(?:h|hrs?|hours))?$`)
	isoDuration  = regexp.MustCompile(`^pt(\d.*)$`)

	errDuration = fault.Causef("is not a length of time").Curef("write it like 30m, 12h or 14d")
)

// longestDuration keeps a sum from overflowing.
const longestDuration = 100 * 366 * oneDay

// Duration reads a length of time: 70m, 1h10m, 90 minutes, 1.5 h, 1:10, PT70M or 14 days.
func Duration(text string) (time.Duration, error) {
	text = strings.ToLower(strings.TrimSpace(text))
	text = hoursMinutes.ReplaceAllString(text, "${1}h${2}m0${3}s")
	text = isoDuration.ReplaceAllString(text, "$1")
	if text == "0" {
		return 0, nil
	}
	if text == "" {
		return 0, errDuration
	}

	var total, previousUnit time.Duration
	for rest := text; rest != ""; {
		match := durationPart.FindStringSubmatch(rest)
		if match == nil {
			return 0, errDuration
		}
		part, number, unitName := match[0], match[1], match[2]

		unit := unitOf(unitName)
		switch {
		case unitName == "" && previousUnit == time.Hour:
			unit = time.Minute // 1h30
		case unitName == "" && part == text:
			return 0, fault.Causef("has no unit").Curef("write %sm for minutes or %sh for hours", text, text)
		}
		n, _ := strconv.ParseFloat(strings.Replace(number, ",", ".", 1), 64)
		if unit == 0 || n*float64(unit) > float64(longestDuration-total) {
			return 0, errDuration
		}

		total += time.Duration(n * float64(unit)).Round(time.Millisecond)
		previousUnit = unit
		rest = rest[len(part):]
	}
	return total, nil
}

// unitOf returns the length that a word names, or 0.
func unitOf(word string) time.Duration {
	switch word {
	case "ms":
		return time.Millisecond
	case "s", "sec", "secs", "second", "seconds":
		return time.Second
	case "m", "min", "mins", "minute", "minutes":
		return time.Minute
	case "h", "hr", "hrs", "hour", "hours":
		return time.Hour
	case "d", "day", "days":
		return 24 * time.Hour
	case "w", "week", "weeks":
		return 7 * 24 * time.Hour
	}
	return 0
}
