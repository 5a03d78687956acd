package invoices

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/store"
)

// RecentDays is for how long after it is kept an invoice follows the bookings and the roster by itself.
const RecentDays = 90

// prices says which prices a check goes by.
type prices int

const (
	itsOwnPrices prices = iota // those of the invoice's last check, and today's for what had none
	todaysPrices
)

// Recheck checks a kept invoice again, at today's prices.
func (l Ledger) Recheck(ctx context.Context, id int64) error {
	if _, err := l.Find(ctx, id); err != nil {
		return err
	}
	return l.recheck(ctx, []int64{id}, todaysPrices)
}

// RecheckRecent brings the findings of the recent invoices up to date. Call it when bookings or rosters have come in.
func (l Ledger) RecheckRecent(ctx context.Context) error {
	kept, err := l.Store.Invoices(ctx)
	if err != nil {
		return err
	}
	var ids []int64
	for _, in := range kept {
		if l.Now.Sub(in.KeptAt) < RecentDays*24*time.Hour {
			ids = append(ids, in.ID)
		}
	}
	return l.recheck(ctx, ids, itsOwnPrices)
}

// recheck passes over an invoice that somebody removes meanwhile.
func (l Ledger) recheck(ctx context.Context, ids []int64, at prices) error {
	if len(ids) == 0 {
		return nil
	}
	lines, err := l.linesOf(ctx, ids)
	if err != nil {
		return err
	}
	jobs, err := FindBilledJobs(ctx, l.Store, slices.Concat(lines...))
	if err != nil {
		return err
	}
	for i, id := range ids {
		if len(lines[i]) == 0 {
			continue
		}
		if err := l.recheckOne(ctx, id, lines[i], jobs, at); err != nil && !errors.Is(err, store.ErrNoInvoice) {
			return err
		}
	}
	return nil
}

func (l Ledger) recheckOne(
	ctx context.Context, id int64, lines []billing.Line, jobs BilledJobs, at prices,
) error {
	kept, err := l.Store.Invoices(ctx)
	if err != nil {
		return err
	}
	kept = slices.DeleteFunc(kept, func(in billing.Invoice) bool { return in.ID == id })
	terms, err := l.termsOf(ctx, id, at)
	if err != nil {
		return err
	}
	fresh, err := l.review(ctx, lines, kept, jobs, terms)
	if err != nil {
		return err
	}
	return l.Store.SaveInvoiceCheck(ctx, id, lines[0].Position, l.Now, func(r *billing.Report) {
		// Somebody may have checked it at new prices meanwhile.
		isSameForJobs := maps.Equal(overlay(terms.JobRates, r.JobRates), terms.JobRates)
		isSameForShifts := maps.Equal(overlay(terms.HourlyRates, r.HourlyRates), terms.HourlyRates)
		if at == todaysPrices || isSameForJobs && isSameForShifts {
			l.update(r, fresh, "")
		}
	})
}

// linesOf returns the lines of each of some invoices, and none for one that is not kept.
func (l Ledger) linesOf(ctx context.Context, ids []int64) ([][]billing.Line, error) {
	all := make([][]billing.Line, len(ids))
	for i, id := range ids {
		lines, err := l.Store.InvoiceLines(ctx, id)
		if err != nil && !errors.Is(err, store.ErrNoInvoice) {
			return nil, err
		}
		all[i] = lines
	}
	return all, nil
}

func (l Ledger) termsOf(ctx context.Context, id int64, at prices) (billing.Terms, error) {
	terms := InvoiceTerms(l.Config)
	if at == todaysPrices {
		return terms, nil
	}
	report, err := l.Store.InvoiceReport(ctx, id)
	if err != nil {
		return terms, err
	}
	terms.JobRates = overlay(terms.JobRates, report.JobRates)
	terms.HourlyRates = overlay(terms.HourlyRates, report.HourlyRates)
	return terms, nil
}

// overlay returns today's rates, but the earlier one wherever there was one.
func overlay[K string | fleet.Kind](today, earlier map[K]float64) map[K]float64 {
	rates := map[K]float64{}
	maps.Copy(rates, today)
	for name, rate := range earlier {
		if rate > 0 {
			folded := fleet.Fold(string(name))
			maps.DeleteFunc(rates, func(other K, _ float64) bool { return fleet.Fold(string(other)) == folded })
			rates[name] = rate
		}
	}
	return rates
}

// review checks the lines of one invoice beside some others. The report has no marks.
func (l Ledger) review(
	ctx context.Context, lines []billing.Line, others []billing.Invoice, jobs BilledJobs, terms billing.Terms,
) (billing.Report, error) {
	related, err := l.relatedLines(ctx, lines, others)
	if err != nil {
		return billing.Report{}, err
	}
	records, err := InvoiceRecords(ctx, l.Store, l.Config, slices.Concat(lines, related), jobs)
	if err != nil {
		return billing.Report{}, err
	}
	result, disputes := billing.Review(lines, related, records, terms)
	isLater := func(in billing.Invoice) bool { return in.Position > lines[0].Position }
	earlier := slices.DeleteFunc(slices.Clone(others), isLater)
	return billing.Report{
		Disputes: disputes, Unchecked: result.Unchecked, Warnings: warnings(lines, result, terms),
		JobLines: len(billing.ForJobs(lines)), Resembles: billing.Reissues(lines, earlier, related),
		JobRates: terms.JobRates, HourlyRates: terms.HourlyRates,
	}, nil
}

// relatedLines returns the lines of some kept invoices that bear on lines.
func (l Ledger) relatedLines(ctx context.Context, lines []billing.Line, of []billing.Invoice) ([]billing.Line, error) {
	related, err := l.Store.RelatedInvoiceLines(ctx, lines)
	if err != nil {
		return nil, err
	}
	counts := map[int64]bool{}
	for _, in := range of {
		counts[in.Position] = true
	}
	return slices.DeleteFunc(related, func(line billing.Line) bool { return !counts[line.Position] }), nil
}

// update puts a fresh check in the place of a report, and keeps what people have said of it.
func (l Ledger) update(r *billing.Report, fresh billing.Report, whyGone string) {
	fresh.Disputes = billing.CarryOver(r.Disputes, fresh.Disputes, whyGone, l.Now)
	if r.IsSeparate {
		fresh.IsSeparate, fresh.Resembles = true, nil
	}
	*r = fresh
}
