package invoices

import (
	"context"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
)

// agreedTerms returns what the config says was agreed with the vendor.
func agreedTerms(c *config.Config) billing.Terms {
	return billing.Terms{
		Types:       c.Types(),
		JobRates:    c.Invoice.JobRates,
		HourlyRates: c.HourlyRates(),
		Departments: c.Invoice.Departments,
		EarlierRate: c.EarlierRate,
		SameDayRate: c.Disposal.SameDay.HourlyRate,
	}
}

// billedJobs holds jobs by billing.LooseID.
type billedJobs map[string][]fleet.Job

// findBilledJobs returns the jobs that some lines may mean. It reads every stored id, so one call should serve
// many invoices.
func findBilledJobs(ctx context.Context, db *store.Store, lines []billing.Line) (billedJobs, error) {
	billed := map[string]bool{}
	for _, l := range lines {
		if l.JobID != "" {
			billed[billing.LooseID(l.JobID)] = true
		}
	}
	found := billedJobs{}
	if len(billed) == 0 {
		return found, nil
	}
	jobs, anyHasID, err := db.Bookings.JobsWithIDs(ctx, func(id string) bool { return billed[billing.LooseID(id)] })
	if err != nil {
		return nil, err
	}
	if !anyHasID {
		return nil, fault.Causef("no stored job has an id, so no line can be matched").
			Curef("map bookings.columns.id, and load those months with `limobot import`")
	}
	for _, job := range jobs {
		id := billing.LooseID(job.ID)
		found[id] = append(found[id], job)
	}
	return found, nil
}

// hotelRecords returns what the hotel's own records say of the jobs and the days that some lines bill.
func hotelRecords(
	ctx context.Context, db *store.Store, c *config.Config, lines []billing.Line, jobs billedJobs,
) (billing.Records, error) {
	var records billing.Records
	added := map[string]bool{}
	for _, l := range lines {
		if id := billing.LooseID(l.JobID); l.JobID != "" && !added[id] {
			added[id] = true
			records.Jobs = append(records.Jobs, jobs[id]...)
		}
	}
	from, to := billing.ShiftSpan(lines)
	if from.IsZero() {
		return records, nil
	}
	records.From, records.To = fleet.DayOf(from), fleet.DaysOn(to.Add(-time.Second), 1)
	err := addSupply(ctx, db, c, &records)
	return records, err
}

// addSupply adds the cars that were on duty on the billed days, and what the vendor was mailed about them.
func addSupply(ctx context.Context, db *store.Store, c *config.Config, records *billing.Records) error {
	duty, err := onduty.Load(ctx, db, c, records.From, records.To)
	if err != nil {
		return err
	}
	mails, err := db.Decisions.VendorMails(ctx, records.From.Add(-2*settings.FurthestPlan))
	if err != nil {
		return err
	}

	records.Supply = duty.Account()
	records.Rostered = duty.Rostered
	records.LateFees = map[int64]float64{}
	rules := c.Disposal.Rules()
	for _, change := range duty.Changes {
		if change.Action == fleet.StandDown {
			records.LateFees[change.ID] = change.Extra(rules) * c.Disposal.HourlyRate
		} else {
			records.CalledIn = append(records.CalledIn, change.Added())
		}
	}
	addMails(records, mails, duty.Approvals)
	return nil
}

// addMails adds when the vendor was mailed each change, and each approved order.
func addMails(records *billing.Records, mails []store.VendorMail, approvals []supply.Approval) {
	records.Mailed = map[int64]time.Time{}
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
		if approval := supply.StandingAt(approvals, start); approval != nil {
			return ordersMailed[approval.Revision]
		}
		return time.Time{}
	}
}
