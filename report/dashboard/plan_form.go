package dashboard

import (
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// orderDay is one planning day of the order's form. Its last row is blank, for another shift.
type orderDay struct {
	Start time.Time
	Rows  []orderRow
}

// orderRow is one shift of the form, as text.
type orderRow struct{ Start, Hours, Cars, Class string }

func (r orderRow) isBlank() bool { return r.Start+r.Hours+r.Cars == "" }

func formDays(week plan.Week, rowsOf func(day int, start time.Time) []orderRow) []orderDay {
	days := make([]orderDay, plan.Days)
	for i := range days {
		start := fleet.AddDays(week.From, i)
		days[i] = orderDay{start, append(rowsOf(i, start), orderRow{})}
	}
	return days
}

// storedDays fills in the form with a week's orders.
func storedDays(week plan.Week, orders []plan.Order) []orderDay {
	return formDays(week, func(_ int, start time.Time) (rows []orderRow) {
		for _, o := range orders {
			if plan.DayOf(o.Start).Equal(start) {
				rows = append(rows, orderRow{
					Start: o.Start.Format("15:04"),
					Hours: strconv.FormatFloat(o.End.Sub(o.Start).Hours(), 'g', 4, 64),
					Cars:  strconv.Itoa(o.Vehicles),
					Class: o.Class,
				})
			}
		}
		return rows
	})
}

// typedDays fills in the form with what was posted. Each field comes as a list, with one value for each row.
func typedDays(week plan.Week, form url.Values) []orderDay {
	cell := func(name string, i int) string {
		if i < len(form[name]) {
			return form[name][i]
		}
		return ""
	}
	return formDays(week, func(day int, _ time.Time) (rows []orderRow) {
		for i, dayOfRow := range form["day"] {
			if dayOfRow == strconv.Itoa(day) {
				rows = append(rows, orderRow{
					Start: cell("start", i), Hours: cell("hours", i), Cars: cell("cars", i), Class: cell("class", i),
				})
			}
		}
		// A blank row among the others stays, so that each row keeps its number while the page's script follows it.
		for len(rows) > 0 && rows[len(rows)-1].isBlank() {
			rows = rows[:len(rows)-1]
		}
		return rows
	})
}

// readOrders returns the form's shifts in order of time. A shift with no cars is dropped.
func readOrders(days []orderDay) (orders []plan.Order, err error) {
	for _, day := range days {
		for i, row := range day.Rows {
			if row.isBlank() {
				continue
			}
			order, err := row.read(day.Start)
			if err != nil {
				return nil, fmt.Errorf("shift %d of %s: %w", i+1, day.Start.Format("Monday"), err)
			}
			if order.Vehicles > 0 {
				orders = append(orders, order)
			}
		}
	}
	slices.SortStableFunc(orders, func(a, b plan.Order) int { return a.Start.Compare(b.Start) })
	return orders, nil
}

func (r orderRow) read(day time.Time) (plan.Order, error) {
	if r.Start == "" || r.Hours == "" || r.Cars == "" {
		return plan.Order{}, fault.Causef("a box is blank").Curef("fill in all three, or clear all three")
	}
	clock, err := timeparse.Clock(r.Start)
	if err != nil {
		return plan.Order{}, fault.Causef("the start is %s", words.Quote(r.Start)).Curef("use a time such as 17:00")
	}
	if clock < plan.DayStart { // the small hours end the planning day
		clock += 24 * time.Hour
	}
	hours, err := parseNumber("hours", r.Hours, 1, 24)
	if err != nil {
		return plan.Order{}, err
	}
	cars, err := parseCount("cars", r.Cars, 0, mostCars)
	if err != nil {
		return plan.Order{}, err
	}

	start := fleet.AtClock(day, clock)
	end := start.Add(time.Duration(hours * float64(time.Hour)).Round(time.Minute))
	return plan.Order{Start: start, End: end, Vehicles: cars, Class: r.Class}, nil
}
