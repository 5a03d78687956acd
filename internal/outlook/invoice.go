package outlook

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/billing"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/store"
)

// CheckInvoices sets the vendor's lines against the store.
func CheckInvoices(ctx context.Context, db *store.Store, c *config.Config, lines []billing.Line) (billing.Result, error) {
	billed := map[string]bool{}
	var days []time.Time
	for _, l := range lines {
		if l.JobID != "" {
			billed[billing.LooseID(l.JobID)] = true
		}
		for day := fleet.DayOf(l.Start); l.ForShift() && day.Before(l.End); day = fleet.AtClock(day, 24*time.Hour) {
			days = append(days, day)
		}
	}
	var records billing.Records
	var err error
	if len(billed) > 0 {
		var some bool
		records.Jobs, some, err = db.JobsWithIDs(ctx, func(id string) bool { return billed[billing.LooseID(id)] })
		if err == nil && !some {
			err = errors.New("no stored job has an id, so no line can be matched; map bookings.columns.id, and load those months with `limobot import`")
		}
	}
	if len(days) > 0 && err == nil {
		slices.SortFunc(days, time.Time.Compare)
		err = addShifts(ctx, db, c, &records, slices.CompactFunc(days, time.Time.Equal))
	}
	if err != nil {
		return billing.Result{}, err
	}
	return billing.Check(lines, records, billing.Terms{Types: c.Types(), JobRates: c.Invoice.JobRates, HourlyRates: c.HourlyRates(), Departments: c.Invoice.Departments}), nil
}

func addShifts(ctx context.Context, db *store.Store, c *config.Config, records *billing.Records, days []time.Time) error {
	from, to := days[0], fleet.AtClock(days[len(days)-1], 24*time.Hour)
	roster, err := storedRoster(ctx, db, from, to)
	s, supplyErr := loadSupply(ctx, db, c, roster, from, to)
	records.Changes, records.Rostered = s.changes, s.rostered
	for _, shift := range s.ordered {
		if shift.Fleet == fleet.Base { // a contract may run for years, and is matched by the minute
			shift.Start, shift.End = slices.MaxFunc([]time.Time{shift.Start, from}, time.Time.Compare), slices.MinFunc([]time.Time{shift.End, to}, time.Time.Compare)
		}
		if shift.End.After(shift.Start) {
			records.Shifts = append(records.Shifts, shift)
		}
	}
	for _, day := range days {
		// The config's base cars stand in day by day, as they do in the reports.
		for _, shift := range s.before(day, fleet.AtClock(day, 24*time.Hour)) {
			if shift.Fleet == fleet.Base && !slices.Contains(s.ordered, shift) {
				records.Shifts = append(records.Shifts, shift)
			}
		}
	}
	return cmp.Or(err, supplyErr)
}
