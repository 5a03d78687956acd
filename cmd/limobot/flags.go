package main

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/format/words"
)

// timeFlag reads a flag's value in the site's zone. A flag that was not given is the zero time.
func timeFlag(name, text string, zone *time.Location) (time.Time, error) {
	if text == "" {
		return time.Time{}, nil
	}
	t, err := timeparse.Moment(text, zone)
	if err != nil {
		return t, usagef("--%s %s %v", name, words.Quote(text), err)
	}
	return t, nil
}

// atFlag reads --at, whose default is the present.
func atFlag(text string, zone *time.Location) (time.Time, error) {
	if text == "" {
		return time.Now().In(zone).Truncate(time.Second), nil
	}
	return timeFlag("at", text, zone)
}

// rangeFlags reads --from and --to.
func rangeFlags(fromText, toText string, zone *time.Location) (from, to time.Time, err error) {
	if from, err = timeFlag("from", fromText, zone); err == nil {
		to, err = timeFlag("to", toText, zone)
	}
	if err == nil && !to.IsZero() && !to.After(from) {
		err = usagef("--to is not after --from; --to is the first moment that is left out, so for one day give the next day's date")
	}
	return from, to, err
}

// hoursFlag reads a flag that is a whole number of hours.
func hoursFlag(name, text string, most time.Duration) (time.Duration, error) {
	d, err := timeparse.Duration(text)
	if err != nil || d < time.Hour || d > most || d%time.Hour != 0 {
		return 0, usagef("--%s is %s; use whole hours from 1h to %s, such as 12h", name, words.Quote(text), words.Span(most))
	}
	return d, nil
}

func oneOf(name, value string, choices ...string) error {
	if value != "" && !slices.Contains(choices, value) {
		return usagef("--%s is %s; use %s", name, words.Quote(value), words.Or(choices))
	}
	return nil
}

// clockFlag reads a date and time, or a time of day, which is the first such after after.
func clockFlag(name, text string, after time.Time) (time.Time, error) {
	clock, err := timeparse.Clock(text)
	if err != nil {
		if text == "" {
			return time.Time{}, usagef("--%s is missing; give a time such as 17:00", name)
		}
		return timeFlag(name, text, after.Location())
	}
	if t := fleet.AtClock(after, clock); t.After(after) {
		return t, nil
	}
	return fleet.AtClock(after, clock+24*time.Hour), nil
}
