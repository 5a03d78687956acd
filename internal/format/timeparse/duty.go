package timeparse

import (
	"regexp"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// Times is a stretch of duty as time since midnight. To is past 24 hours where it ends next day.
type Times struct{ From, To time.Duration }

var dutySeparator = regexp.MustCompile(`(?i)\s*(?:[,;/&+\n]|\band\b)\s*`)

// Duty reads a roster cell: a range of times, several for a split shift, or a usual word for a day
// without work, which gives none.
func Duty(text string) ([]Times, error) {
	switch fleet.Fold(text) {
	case "",
		"off",
		"dayoff",
		"offday",
		"rest",
		"restday",
		"leave",
		"onleave",
		"annualleave",
		"vacation",
		"sick",
		"sickleave":
		return nil, nil
	}
	var duty []Times
	for _, part := range dutySeparator.Split(text, -1) {
		from, to, err := Range(part)
		if err != nil {
			return nil, err
		}
		duty = append(duty, Following(duty, Times{from, to}, part))
	}
	return duty, nil
}

// Following places the next part of a split shift, written as text, after the earlier ones. In
// "8-12, 1-5" it is in the afternoon, and in "22-02, 03-06" on the next day.
func Following(earlier []Times, next Times, text string) Times {
	const noon, day = 12 * time.Hour, 24 * time.Hour
	if len(earlier) == 0 {
		return next
	}
	last := earlier[len(earlier)-1]
	mayBeTwelveHour := !hasHalf(text) && !strings.HasPrefix(strings.TrimSpace(text), "0")
	isNextDay := last.To > day && next.From+day >= last.To && next.To <= last.From
	isAfternoon := next.From < last.From && next.To <= noon && next.From+noon >= last.To
	endsInAfternoon := next.From >= last.To && next.From < noon+time.Hour && next.To > day && next.To-next.From > noon
	switch {
	case isNextDay:
		return Times{next.From + day, next.To + day}
	case mayBeTwelveHour && isAfternoon:
		return Times{next.From + noon, next.To + noon}
	case mayBeTwelveHour && endsInAfternoon: // as in "8-11, 12-5"
		return Times{next.From, next.To - noon}
	}
	return next
}
