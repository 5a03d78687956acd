package demo

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/site/invoices"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/site/settings"
)

// writeInvoice leaves the last whole week's invoice in the hotel's folder. That one is kept with its findings open,
// after two earlier ones that the manager has worked on.
func (h *History) writeInvoice(ctx context.Context) error {
	thisWeek := fleet.AddDays(settings.NextWeek(h.Config, h.At), -7)
	for _, weeksAgo := range []int{5, 2} {
		if to := fleet.AddDays(thisWeek, -7*weeksAgo); fleet.AddDays(to, -7).After(h.first()) {
			if err := h.keepEarlierInvoice(ctx, to, weeksAgo > 2); err != nil {
				return err
			}
		}
	}
	invoice, err := h.weeksInvoice(ctx, thisWeek)
	if err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(h.Config.Dir(), "invoice.csv"), []byte(invoice.Data), 0o644); err != nil {
		return err
	}
	_, err = h.keepInvoice(ctx, invoice, h.At)
	return err
}

func (h *History) ledger(now time.Time) invoices.Ledger {
	return invoices.Ledger{Config: h.Config, Store: h.Store, Who: h.Who, Now: now}
}

func (h *History) keepInvoice(ctx context.Context, invoice table.Export, at time.Time) (id int64, err error) {
	lines, err := ingest.ReadInvoiceToKeep(invoice, h.Config)
	if err != nil {
		return 0, err
	}
	id, _, err = h.ledger(at).Keep(ctx, lines)
	return id, err
}

// keepEarlierInvoice disputes all that is wrong with a week's invoice. Two days later the vendor has repaid it, but
// unless it is settled, only half of the unknown job and nothing of the cancelled one.
func (h *History) keepEarlierInvoice(ctx context.Context, to time.Time, isSettled bool) error {
	invoice, err := h.weeksInvoice(ctx, to)
	if err != nil {
		return err
	}
	keptAt := fleet.AtClock(fleet.AddDays(to, 1), 10*time.Hour)
	id, err := h.keepInvoice(ctx, invoice, keptAt)
	if err != nil {
		return err
	}
	report, err := h.Store.InvoiceReport(ctx, id)
	if err != nil {
		return err
	}
	disputed := invoices.Marking{Invoice: id, As: billing.Disputed}
	repaid := invoices.Marking{Invoice: id, As: billing.Recovered}
	halfRepaid := repaid
	for _, d := range report.Disputes {
		disputed.Keys = append(disputed.Keys, d.Key)
		switch {
		case !isSettled && d.Kind == billing.UnknownJob:
			halfRepaid.Keys, halfRepaid.Amount = []string{d.Key}, d.Amount/2
		case isSettled || d.Kind != billing.CancelledJob:
			repaid.Keys = append(repaid.Keys, d.Key)
		}
	}
	if err := h.ledger(keptAt).Mark(ctx, disputed); err != nil {
		return err
	}
	for _, marking := range []invoices.Marking{repaid, halfRepaid} {
		if len(marking.Keys) == 0 {
			continue
		}
		if err := h.ledger(fleet.AddDays(keptAt, 2)).Mark(ctx, marking); err != nil {
			return err
		}
	}
	return nil
}

// weeksInvoice bills the week before a time: its disposal shifts by the hour, and the vendor's transfers
// to Malaysia by the job. The vendor then makes one mistake of each kind.
func (h *History) weeksInvoice(ctx context.Context, to time.Time) (table.Export, error) {
	from := fleet.AddDays(to, -7)
	account, err := onduty.Account(ctx, h.Store, h.Config, from, to)
	if err != nil {
		return table.Export{}, err
	}
	rows := [][]string{{"job_id", "department", "start", "end", "vehicles", "amount"}}
	billShift := func(s fleet.Shift) {
		const layout = "2006-01-02 15:04"
		amount := float64(s.Count) * s.End.Sub(s.Start).Hours() * h.Config.Disposal.HourlyRate
		rows = append(rows, []string{"", "", s.Start.Format(layout), s.End.Format(layout), fmt.Sprint(s.Count), fmt.Sprintf("%.2f", amount)})
	}
	for _, s := range account.Shifts() {
		if s.Fleet == fleet.Disposal && !s.Start.Before(from) {
			billShift(s)
		}
	}
	if i := slices.IndexFunc(account.Releases, func(r supply.Release) bool { return !r.Shift.Start.Before(from) }); i >= 0 {
		release := account.Releases[i]
		billShift(fleet.Shift{Start: release.From, End: release.From.Add(h.Config.Disposal.Notice), Count: release.Cars})
	}
	bill := func(job fleet.Job, amount string) {
		rows = append(rows, []string{job.ID, job.Department, "", "", "", amount})
	}
	week := fleet.Between(h.jobs, from, to)
	transfers := 0
	for _, job := range week {
		if job.Type != "Malaysia Transfer" || job.Status != fleet.Active || strings.HasPrefix(job.Vehicle, "LH") {
			continue
		}
		amount, other := "380.00", map[string]string{"Casino": "Concierge", "Concierge": "Casino"}[job.Department]
		switch transfers++; transfers {
		case 1:
			bill(job, amount)
			job.Department = other
		case 2:
			job.Department = other
		case 3:
			amount = "420.00"
		}
		bill(job, amount)
	}
	if i := slices.IndexFunc(week, func(j fleet.Job) bool { return j.Status == fleet.Cancelled }); i >= 0 {
		bill(week[i], "90.00")
	}
	bill(fleet.Job{ID: "J" + from.Format("060102") + "-999", Department: "Casino"}, "380.00")
	return table.FromRows("week-of-"+from.Format("2-Jan")+".csv", rows), nil
}
