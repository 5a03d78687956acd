package fleet

import (
	"strconv"
	"time"
)

// UnreadRows counts the rows of an export that could not be read, so that their jobs are spared from being taken to
// have vanished. A row is counted under its booking's key, or if it has no id, under DayKey or AnyDayKey.
type UnreadRows map[string]int

// AnyDayKey stands for a row that has neither an id nor a date.
const AnyDayKey = "?"

// DayKey stands for a row that has a date and no id.
func DayKey(day time.Time) string { return AnyDayKey + strconv.Itoa(DayNumber(day)) }

// NewUnreadRows counts keys.
func NewUnreadRows(keys []string) UnreadRows {
	s := UnreadRows{}
	for _, key := range keys {
		s[key]++
	}
	return s
}

// Claim reports whether a job that the export lacks may be one of the rows. A row with no id can be
// claimed once.
func (s UnreadRows) Claim(key string, start time.Time) bool {
	if len(s) == 0 {
		return false
	}
	if s[BookingKey(key)] > 0 {
		return true
	}
	for _, nameless := range []string{DayKey(start), AnyDayKey} {
		if s[nameless] > 0 {
			s[nameless]--
			return true
		}
	}
	return false
}
