package outlook

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/billing"
	"github.com/limobot/limobot/internal/calc/supply"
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
		records.From = slices.MinFunc(days, time.Time.Compare)
		records.To = fleet.AtClock(slices.MaxFunc(days, time.Time.Compare), 24*time.Hour)
		err = addSupply(ctx, db, c, &records)
	}
	if err != nil {
		return billing.Result{}, err
	}
	return billing.Check(lines, records, billing.Terms{Types: c.Types(), JobRates: c.Invoice.JobRates, HourlyRates: c.HourlyRates(), Departments: c.Invoice.Departments}), nil
}

// addSupply adds the cars that were on duty on the billed days, and what the vendor was mailed of them.
func addSupply(ctx context.Context, db *store.Store, c *config.Config, records *billing.Records) error {
	s, err := loadSupply(ctx, db, c, records.From, records.To)
	if err != nil {
		return err
	}
	mails, err := db.VendorMails(ctx, records.From.Add(-2*Furthest))
	if err != nil {
		return err
	}
	records.Supply, records.Rostered, records.Mailed = s.account(), s.rostered, map[int64]time.Time{}
	ordersMailed := map[int64]time.Time{} // by the revision of the approval
	for _, m := range mails {
		for _, change := range m.Changes {
			records.Mailed[change] = m.At
		}
		if m.Plan != 0 {
			ordersMailed[m.Revision] = m.At
		}
	}
	records.OrderMailed = func(start time.Time) time.Time {
		if approval := supply.StandingAt(s.Approvals, start); approval != nil {
			return ordersMailed[approval.Revision]
		}
		return time.Time{}
	}
	return nil
}
