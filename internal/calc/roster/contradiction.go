package roster

import (
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// contradiction names rules of a driver's that cannot all hold, of which none can be left out. It is
// nil where the driver can be rostered.
func (w *week) contradiction(d Driver) error {
	possible := func(d Driver) bool {
		_, ok := w.bestLine(w.newDriver(d), func(s slot) (choice, float64) { return choice{slot: s}, 0 })
		return ok
	}
	if possible(d) {
		return nil
	}
	const plenty = 1000 * time.Hour
	var named []string
	for _, rule := range []struct {
		name string
		drop func(*Driver)
	}{
		{"leave", func(d *Driver) {
			d.MinDays -= len(slices.DeleteFunc(slices.Clone(d.Leave[:Days]), func(away bool) bool { return !away }))
			d.Leave = [Days + 1]bool{}
		}},
		{"last week's shifts", func(d *Driver) { d.Before = nil }},
		{"rotation", func(d *Driver) { d.Rotation = nil }},
		{fmt.Sprintf("max_days_in_a_row (%d)", d.MaxDaysInARow), func(d *Driver) { d.MaxDaysInARow = 1000 }},
		{"weekly_rest (" + span(d.WeeklyRest) + ")", func(d *Driver) { d.WeeklyRest = 0 }},
		{"rest (" + span(d.Rest) + ")", func(d *Driver) { d.Rest = 0 }},
		{"week_hours with max_overtime (" + span(d.WeekHours+d.MaxOvertime) + ")", func(d *Driver) { d.MaxOvertime = plenty }},
		{"day_hours (" + span(d.DayHours) + ")", func(d *Driver) { d.DayHours = plenty }},
		{fmt.Sprintf("max_days (%d)", d.MaxDays), func(d *Driver) { d.MaxDays = Days }},
		{fmt.Sprintf("min_days (%d)", d.MinDays), func(d *Driver) { d.MinDays = 0 }},
	} {
		without := d
		if rule.drop(&without); possible(without) {
			named = append(named, rule.name)
		} else {
			d = without
		}
	}
	if d.Rotation == nil {
		named = append(named, "the allowed starts and lengths")
	}
	slices.Reverse(named)
	return fault.Causef("%s cannot be rostered, because these contradict each other: %s", words.Quote(d.Name), words.And(named)).
		Curef("change one of them under staffing")
}

func span(d time.Duration) string { return fmt.Sprintf("%gh", d.Hours()) }
