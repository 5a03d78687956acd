package when

import (
	"regexp"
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
	case "", "off", "dayoff", "offday", "rest", "restday", "leave", "onleave", "annualleave", "vacation", "sick", "sickleave":
		return nil, nil
	}
	var duty []Times
	for _, part := range dutySeparator.Split(text, -1) {
		from, to, err := Range(part)
		if err != nil {
			return nil, err
		}
		duty = append(duty, Times{from, to})
	}
	return duty, nil
}
