package roster

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// contradiction names a minimal set of a driver's rules that cannot all hold. It drops each rule in turn, for good if
// the driver still cannot be rostered without it.
func (w *week) contradiction(d Driver) (names []string) {
	for _, rule := range droppableRules(d) {
		without := d
		rule.drop(&without)
		if w.canBeRostered(without) {
			names = append(names, rule.name)
		} else {
			d = without
		}
	}
	if d.Rotation == nil {
		names = append(names, "the allowed starts and lengths")
	}
	slices.Reverse(names)
	return names
}

// A droppableRule is one of a driver's rules, as the config names it, and the way to lift it.
type droppableRule struct {
	name string
	drop func(*Driver)
}

func droppableRules(given Driver) []droppableRule {
	const (
		endlessDays = 1000
		endlessTime = 1000 * time.Hour
	)
	weekHours := formatHours(given.WeekHours + given.MaxOvertime)
	return []droppableRule{
		{"leave", dropLeave},
		{"last week's shifts", func(d *Driver) { d.Before = nil }},
		{"rotation", func(d *Driver) { d.Rotation = nil }},
		{fmt.Sprintf("max_days_in_a_row (%d)", given.MaxDaysInARow), func(d *Driver) { d.MaxDaysInARow = endlessDays }},
		{"weekly_rest (" + formatHours(given.WeeklyRest) + ")", func(d *Driver) { d.WeeklyRest = 0 }},
		{"rest (" + formatHours(given.Rest) + ")", func(d *Driver) { d.Rest = 0 }},
		{"week_hours with max_overtime (" + weekHours + ")", func(d *Driver) { d.MaxOvertime = endlessTime }},
		{"day_hours (" + formatHours(given.DayHours) + ")", func(d *Driver) { d.DayHours = endlessTime }},
		{fmt.Sprintf("max_days (%d)", given.MaxDays), func(d *Driver) { d.MaxDays = Days }},
		{fmt.Sprintf("min_days (%d)", given.MinDays), func(d *Driver) { d.MinDays = 0 }},
	}
}

// dropLeave keeps the lower MinDays that the leave gave, since lifting a rule must not make the week harder.
func dropLeave(d *Driver) {
	for _, isAway := range d.Leave[:Days] {
		if isAway {
			d.MinDays--
		}
	}
	d.Leave = [Days + 1]bool{}
}

func formatHours(d time.Duration) string { return fmt.Sprintf("%gh", d.Hours()) }

// checkDrivers returns an error that names every driver who cannot be rostered.
func (w *week) checkDrivers() error {
	var causes []error
	for _, d := range w.Drivers {
		if w.canBeRostered(d) {
			continue
		}
		cause := fmt.Errorf("%s cannot be rostered, because these contradict each other: %s",
			words.Quote(d.Name), words.And(w.contradiction(d)))
		causes = append(causes, cause)
	}
	return fault.WithCure(errors.Join(causes...), "change one of them under staffing")
}

func (w *week) canBeRostered(d Driver) bool {
	atNoCost := func(s slot) (choice, float64) { return choice{slot: s}, 0 }
	_, ok := w.bestLine(w.newDriver(d), atNoCost)
	return ok
}
