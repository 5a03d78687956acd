package timeparse

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// Times is a stretch of duty as time since midnight. To is past 24 hours where it ends next day.
type Times struct{ From, To time.Duration }

var (
	rangeSeparator = regexp.MustCompile(`(?i)\s*(?:-|–|—|~|\.\.|\bto\b|\buntil\b)\s*`)
	dutySeparator  = regexp.MustCompile(`(?i)\s*(?:[,;/&+\n]|\band\b)\s*`)

	// dayOffWords are written as fleet.Fold leaves them.
	dayOffWords = strings.Fields("off dayoff offday rest restday leave onleave annualleave vacation sick sickleave")
)

var errRange = errors.New("is not a range of times such as 08:00-20:00")

// Range reads two times of day, such as 8:00-20:00 or 9pm to 9am. An end that is not after the
// start is on the next day, so it comes back as more than 24 hours.
func Range(text string) (from, to time.Duration, err error) {
	ends := rangeSeparator.Split(strings.TrimSpace(text), -1)
	if len(ends) != 2 {
		return 0, 0, errRange
	}
	if from, err = Clock(ends[0]); err != nil {
		return 0, 0, errRange
	}
	if to, err = Clock(ends[1]); err != nil {
		return 0, 0, errRange
	}

	// In 5-10pm the "pm" speaks for both ends.
	onlyEndHasAMPM := hasAMPM(ends[1]) && !hasAMPM(ends[0])
	if onlyEndHasAMPM && ends[0][0] != '0' && from < noon && from+halfDay < to {
		from += halfDay
	}
	from %= oneDay
	if to <= from {
		to += oneDay
	}
	return from, to, nil
}

func hasAMPM(clock string) bool { return strings.ContainsAny(clock, "apAP") }

// Duty reads a roster cell: a range of times, several for a split shift, or a usual word for a day
// without work, which gives none.
func Duty(text string) ([]Times, error) {
	if folded := fleet.Fold(text); folded == "" || slices.Contains(dayOffWords, folded) {
		return nil, nil
	}
	var duty []Times
	for _, part := range dutySeparator.Split(text, -1) {
		from, to, err := Range(part)
		if err != nil {
			return nil, err
		}
		duty = append(duty, PlaceAfter(duty, Times{from, to}, part))
	}
	return duty, nil
}

// PlaceAfter moves the next part of a split shift, which was written as text, to after the earlier parts. In
// "8-12, 1-5" the second part is in the afternoon, and in "22-02, 03-06" it is on the next day.
func PlaceAfter(earlier []Times, next Times, text string) Times {
	if len(earlier) == 0 {
		return next
	}
	last := earlier[len(earlier)-1]
	mayBeTwelveHour := !hasAMPM(text) && !strings.HasPrefix(strings.TrimSpace(text), "0")
	isNextDay := last.To > oneDay && next.From+oneDay >= last.To && next.To <= last.From
	isAfternoon := next.From < last.From && next.To <= noon && next.From+halfDay >= last.To
	runsLongPastMidnight := next.To > oneDay && next.To-next.From > halfDay
	endsInAfternoon := next.From >= last.To && next.From < noon+time.Hour && runsLongPastMidnight
	switch {
	case isNextDay:
		return Times{next.From + oneDay, next.To + oneDay}
	case mayBeTwelveHour && isAfternoon:
		return Times{next.From + halfDay, next.To + halfDay}
	case mayBeTwelveHour && endsInAfternoon: // as in "8-11, 12-5"
		return Times{next.From, next.To - halfDay}
	}
	return next
}
