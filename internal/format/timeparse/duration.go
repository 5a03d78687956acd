package timeparse

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/sys/fault"
)

var (
	durationPart = regexp.MustCompile(`^(\d{1,9}(?:[.,]\d{1,9})?)\s*([a-z]*)\.?[\s,]*(?:and\s+)?`)
	hoursMinutes = regexp.MustCompile(`^(\d{1,3}):(\d\d)(?::(\d\d))?(?:\s*(?:h|hrs?|hours))?$`)
	isoDuration  = regexp.MustCompile(`^pt(\d.*)$`)
)

// Duration reads a length of time: 70m, 1h10m, 90 minutes, 1.5 h, 1:10, PT70M or 14 days.
func Duration(text string) (time.Duration, error) {
	const longest = 100 * 366 * 24 * time.Hour
	bad := fault.Causef("is not a length of time").Curef("write it like 30m, 12h or 14d")
	text = hoursMinutes.ReplaceAllString(strings.ToLower(strings.TrimSpace(text)), "${1}h${2}m0${3}s")
	text = isoDuration.ReplaceAllString(text, "$1")
	if text == "0" {
		return 0, nil
	}
	var total, last time.Duration
	for rest := text; rest != "" || last == 0; {
		part := durationPart.FindStringSubmatch(rest)
		if part == nil {
			return 0, bad
		}
		unit := unitOf(part[2])
		switch {
		case part[2] == "" && last == time.Hour:
			unit = time.Minute // 1h30
		case part[0] == text && part[2] == "":
			return 0, errors.New("has no unit; write " + text + "m for minutes or " + text + "h for hours")
		}
		n, _ := strconv.ParseFloat(strings.Replace(part[1], ",", ".", 1), 64)
		if unit == 0 || n*float64(unit) > float64(longest-total) {
			return 0, bad
		}
		total, last, rest = total+time.Duration(n*float64(unit)).Round(time.Millisecond), unit, rest[len(part[0]):]
	}
	return total, nil
}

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
