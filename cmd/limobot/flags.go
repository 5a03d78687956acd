package main

import (
	"cmp"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/format/words"
)

const oneDay = 24 * time.Hour

// requireFlags makes cobra refuse a command line that lacks any of these flags.
func requireFlags(cmd *cobra.Command, names ...string) {
	for _, name := range names {
		_ = cmd.MarkFlagRequired(name) // it fails only for a flag that is not defined
	}
}

// timeFlag reads a flag's value in the site's zone. A flag that was not given is the zero time.
func timeFlag(name, text string, zone *time.Location) (time.Time, error) {
	if text == "" {
		return time.Time{}, nil
	}
	t, err := timeparse.Moment(text, zone)
	if err != nil {
		return time.Time{}, usagef("--%s %s %v", name, words.Quote(text), err)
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

// rangeFlags are --from and --to, as they were typed.
type rangeFlags struct{ from, to string }

// parseRange reads both flags. A flag that was not given is the zero time.
func (f rangeFlags) parseRange(zone *time.Location) (from, to time.Time, err error) {
	if from, err = timeFlag("from", f.from, zone); err != nil {
		return from, to, err
	}
	if to, err = timeFlag("to", f.to, zone); err != nil {
		return from, to, err
	}
	if !to.IsZero() && !to.After(from) {
		return from, to, usagef("--to is not after --from; " +
			"--to is the first moment that is left out, so for one day give the next day's date")
	}
	return from, to, nil
}

// hoursFlag reads a flag that is a whole number of hours.
func hoursFlag(name, text string, longest time.Duration) (time.Duration, error) {
	length, err := timeparse.Duration(text)
	if err != nil || length < time.Hour || length > longest || length%time.Hour != 0 {
		return 0, usagef("--%s is %s; use whole hours from 1h to %s, such as 12h",
			name, words.Quote(text), words.Span(longest))
	}
	return length, nil
}

// checkChoice refuses a flag that is given and is none of the choices.
func checkChoice(name, value string, choices ...string) error {
	if value != "" && !slices.Contains(choices, value) {
		return usagef("--%s is %s; use %s", name, words.Quote(value), words.Or(choices))
	}
	return nil
}

// clockFlag reads a required flag that is a date and time, or a time of day. A time of day means the first moment
// later than after at which the clock shows it.
func clockFlag(name, text string, after time.Time) (time.Time, error) {
	if text == "" {
		return time.Time{}, usagef("--%s is missing; give a time such as 17:00", name)
	}
	clock, err := timeparse.Clock(text)
	if err != nil {
		return timeFlag(name, text, after.Location())
	}
	if sameDay := fleet.AtClock(after, clock); sameDay.After(after) {
		return sameDay, nil
	}
	return fleet.AtClock(after, clock+oneDay), nil
}

// between reports whether value is from low to high. NaN, which a flag accepts as a number, never is.
func between[T cmp.Ordered](value, low, high T) bool { return value >= low && value <= high }

// isPercentile reports whether the forecast can give need at p.
func isPercentile(p float64) bool { return between(p, 50, 99.99) }
