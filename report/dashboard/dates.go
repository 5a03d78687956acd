package dashboard

import (
	"cmp"
	"context"
	"time"

	"github.com/limobot/limobot/internal/figures"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/outlook"
)

// dates is the day that a page is for, and where its links back and on lead.
type dates struct {
	Date, Before, After time.Time
	Caution             string
}

// day reads the day that was asked for. Without one it is so many days ago, or the last that has jobs.
func (v *visit) day(ctx context.Context, daysAgo int) (d dates, err error) {
	usual := fleet.AddDays(v.Now, -daysAgo)
	_, last, extentErr := v.Store.Extent(ctx)
	if !last.IsZero() && last.Before(usual) {
		usual = last
	}
	d.Date, err = v.moment("date", usual)
	d.Date = fleet.DayOf(d.Date)
	caution, cautionErr := outlook.Caution(ctx, v.Store, d.end(), v.Now)
	d.Before, d.After, d.Caution = fleet.DayOf(d.Date.Add(-time.Hour)), d.end(), caution
	return d, cmp.Or(err, extentErr, cautionErr)
}

func (d dates) end() time.Time { return fleet.AtClock(d.Date, 24*time.Hour) }

// book reads the history from a day to the end of d's.
func (v *visit) book(ctx context.Context, from time.Time, d dates) (*figures.Book, error) {
	return outlook.Book(ctx, v.Store, v.Config, fleet.DayOf(from), d.end(), v.Now)
}

// month is day for a page that shows the month up to it, and steps by months.
func (v *visit) month(ctx context.Context) (dates, error) {
	d, err := v.day(ctx, 1)
	first := outlook.MonthOf(d.Date)
	d.Before, d.After = fleet.DayOf(first.Add(-time.Hour)), fleet.DayOf(outlook.MonthOf(fleet.AddDays(first, 63)).Add(-time.Hour))
	if yesterday := fleet.DayOf(fleet.AddDays(v.Now, -1)); d.After.After(yesterday) {
		if d.After = yesterday; !outlook.MonthOf(yesterday).After(first) {
			d.After = time.Time{}
		}
	}
	return d, err
}
