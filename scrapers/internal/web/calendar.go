package web

import (
	"context"
	"regexp"
	"time"

	"github.com/limobot/limobot/scrapers/internal/recipe"
)

var timeOfDay = regexp.MustCompile(`\d:\d\d`)

// calendarDelay is how long a calendar has to open, or to turn to another month.
const calendarDelay = 2 * time.Second

// usePicker fills a read-only field as a person would, by its calendar. Setting its value changes
// only the text on show, so that is the last resort.
func (t *task) usePicker(m match) (fillResult, error) {
	// Some calendars let go of a day that is clicked a second time.
	if m.is("showsAlready", t.Args.Text) {
		return t.readBack(m), nil
	}
	if len(t.Days) > 0 {
		opened, err := t.pickDays(m)
		if err != nil {
			return fillResult{}, err
		}
		entered := t.readBack(m)
		if m.is("leaveCalendar") {
			// While this calendar fades, it could pass for the next field's.
			t.holdsSoon(func() bool {
				_, isOpen := monthsTo(m, 0)
				return !isOpen
			})
		}
		if opened && (entered.taken || !t.hasClock()) {
			return entered, nil
		}
	}
	if err := m.call(nil, "setValue", t.Args.Text); err != nil {
		return fillResult{}, err
	}
	entered := t.readBack(m)
	entered.forced = true
	return entered, nil
}

// hasClock reports whether the step's text has a time of day, which a calendar does not set.
func (t *task) hasClock() bool { return timeOfDay.MatchString(t.Args.Text) }

// pickDays opens the field's calendar and clicks each of the step's days in it.
func (t *task) pickDays(m match) (opened bool, err error) {
	if err := t.openCalendar(m); err != nil {
		return false, err
	}
	for _, day := range t.Days {
		month := 12*day.Year() + int(day.Month()) - 1 // as calendar.js counts months
		if _, isOpen := t.awaitMonthsTo(m, month, anyDistance); !isOpen {
			return opened, nil
		}
		opened = true
		if err := t.turnTo(m, month); err != nil {
			return true, err
		}
		if _, err := t.clickInCalendar(m, "findDay", month, day.Day()); err != nil {
			return true, err
		}
	}
	if !m.is("startsRange") && !t.readBack(m).taken {
		_, err = t.clickInCalendar(m, "findApply")
	}
	return true, err
}

// openCalendar clicks the field, unless it ends a range whose calendar is waiting for its last day.
func (t *task) openCalendar(m match) error {
	if m.is("endsOpenRange") {
		return nil
	}
	var cover string
	if m.call(&cover, "reveal") == nil && cover != "" {
		_ = m.call(nil, "clickAway") // the calendar of the field before may lie over this one
		t.holdsSoon(func() bool { return m.call(&cover, "reveal") == nil && cover == "" })
	}
	return t.clickOn(m)
}

// turnTo clicks the calendar's arrows until it shows month, or no arrow brings it nearer.
func (t *task) turnTo(m match, month int) error {
	for arrow := 0; t.stepCtx.Err() == nil; {
		before, isOpen := t.awaitMonthsTo(m, month, anyDistance)
		if !isOpen || before == 0 {
			return nil
		}
		clicked, err := t.clickInCalendar(m, "findArrow", before > 0, arrow)
		if !clicked || err != nil {
			return err
		}
		after, moved := t.awaitMonthsTo(m, month, func(months int) bool { return months != before })
		if !moved || (after-before)%12 == 0 {
			arrow++ // this arrow does nothing, or goes by years, so try the next likeliest
		}
	}
	return nil
}

// clickInCalendar clicks what a function of calendar.js finds, once it has stopped sliding.
func (t *task) clickInCalendar(m match, finder string, args ...any) (clicked bool, err error) {
	var place, lastPlace string
	t.holdsSoon(func() bool {
		lastPlace = place
		err = m.call(&clicked, finder, args...)
		if err != nil || !clicked {
			return err != nil
		}
		time.Sleep(50 * time.Millisecond)
		return m.call(&place, "place") == nil && place == lastPlace
	})
	if err != nil || !clicked {
		return false, err
	}
	return true, t.clickOn(m)
}

// monthsTo returns how many months the open calendar must turn to show month. It reports false if none is open.
func monthsTo(m match, month int) (months int, ok bool) {
	var answer *int
	_ = m.call(&answer, "monthsTo", month) // a page that has gone has no calendar
	if answer == nil {
		return 0, false
	}
	return *answer, true
}

// awaitMonthsTo waits for an answer from monthsTo that is wanted. It reports false if none comes within calendarDelay.
func (t *task) awaitMonthsTo(m match, month int, isWanted func(months int) bool) (months int, ok bool) {
	ok = t.holdsSoon(func() bool {
		var isOpen bool
		months, isOpen = monthsTo(m, month)
		return isOpen && isWanted(months)
	})
	return months, ok
}

func anyDistance(int) bool { return true }

// holdsSoon reports whether a condition holds within calendarDelay.
func (t *task) holdsSoon(holds func() bool) bool {
	ctx, cancel := context.WithTimeout(t.stepCtx, calendarDelay)
	defer cancel()
	held, _ := recipe.Poll(ctx, func() (bool, error) { return holds(), nil })
	return held
}
