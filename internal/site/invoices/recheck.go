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

// recentFor is how long after it is kept an invoice is checked again whenever the bookings or the roster change.
const recentFor = 90 * 24 * time.Hour

// pricing says which prices a check goes by.
type pricing int

const (
	itsOwnPrices pricing = iota // those of the invoice's last check, and today's for what had none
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
	kept, err := l.Store.Billing.KeptInvoices(ctx)
	if err != nil {
		return err
	}
	var ids []int64
	for _, in := range kept {
		if l.Now.Sub(in.KeptAt) < recentFor {
			ids = append(ids, in.ID)
		}
	}
	return l.recheck(ctx, ids, itsOwnPrices)
}

// recheck checks some kept invoices again, and stores their findings. It skips any that somebody removes meanwhile.
func (l Ledger) recheck(ctx context.Context, ids []int64, prices pricing) error {
	if len(ids) == 0 {
		return nil
	}
	lines, err := l.linesOf(ctx, ids)
	if err != nil {
		return err
	}
	jobs, err := findBilledJobs(ctx, l.Store, slices.Concat(lines...))
	if err != nil {
		return err
	}
	for i, id := range ids {
		if len(lines[i]) == 0 {
			continue
		}
		err := l.recheckOne(ctx, id, lines[i], jobs, prices)
		if err != nil && !errors.Is(err, store.ErrNoInvoice) {
			return err
		}
	}
	return nil
}

func (l Ledger) recheckOne(ctx context.Context, id int64, lines []billing.Line, jobs billedJobs, prices pricing) error {
	kept, err := l.Store.Billing.KeptInvoices(ctx)
	if err != nil {
		return err
	}
	terms, err := l.termsOf(ctx, id, prices)
	if err != nil {
		return err
	}
	fresh, err := l.review(ctx, lines, except(kept, id), jobs, terms)
	if err != nil {
		return err
	}
	return l.Store.Billing.SaveInvoiceCheck(ctx, id, lines[0].Position, l.Now, func(stored *billing.Report) {
		// If somebody has checked the invoice at new prices meanwhile, that check stands.
		sameJobRates := maps.Equal(overlay(terms.JobRates, stored.JobRates), terms.JobRates)
		sameHourlyRates := maps.Equal(overlay(terms.HourlyRates, stored.HourlyRates), terms.HourlyRates)
		if prices == todaysPrices || sameJobRates && sameHourlyRates {
			l.update(stored, fresh, "")
		}
	})
}

// linesOf returns the lines of each of some invoices, and none for one that is not kept.
func (l Ledger) linesOf(ctx context.Context, ids []int64) ([][]billing.Line, error) {
	all := make([][]billing.Line, len(ids))
	for i, id := range ids {
		lines, err := l.Store.Billing.InvoiceLines(ctx, id)
		if err != nil && !errors.Is(err, store.ErrNoInvoice) {
			return nil, err
		}
		all[i] = lines
	}
	return all, nil
}

// termsOf returns the terms by which a kept invoice is to be checked.
func (l Ledger) termsOf(ctx context.Context, id int64, prices pricing) (billing.Terms, error) {
	terms := agreedTerms(l.Config)
	if prices == todaysPrices {
		return terms, nil
	}
	report, err := l.Store.Billing.InvoiceReport(ctx, id)
	if err != nil {
		return terms, err
	}
	terms.JobRates = overlay(terms.JobRates, report.JobRates)
	terms.HourlyRates = overlay(terms.HourlyRates, report.HourlyRates)
	return terms, nil
}

// overlay returns today's rates, with each replaced by the earlier rate of that name if there was one.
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

// review checks the lines of one invoice beside some other invoices. Its report has none of people's marks.
func (l Ledger) review(
	ctx context.Context, lines []billing.Line, others []billing.Invoice, jobs billedJobs, terms billing.Terms,
) (billing.Report, error) {
	related, err := l.relatedLines(ctx, lines, others)
	if err != nil {
		return billing.Report{}, err
	}
	records, err := hotelRecords(ctx, l.Store, l.Config, slices.Concat(lines, related), jobs)
	if err != nil {
		return billing.Report{}, err
	}
	result, disputes := billing.Review(lines, related, records, terms)
	isLater := func(in billing.Invoice) bool { return in.Position > lines[0].Position }
	earlier := slices.DeleteFunc(slices.Clone(others), isLater)
	return billing.Report{
		Disputes:    disputes,
		Unchecked:   result.Unchecked,
		Warnings:    warnings(lines, result, terms),
		JobLines:    len(billing.ForJobs(lines)),
		Resembles:   billing.Reissues(lines, earlier, related),
		JobRates:    terms.JobRates,
		HourlyRates: terms.HourlyRates,
	}, nil
}

// relatedLines returns the lines of some other invoices that bill the same jobs or hours as lines.
func (l Ledger) relatedLines(
	ctx context.Context, lines []billing.Line, others []billing.Invoice,
) ([]billing.Line, error) {
	related, err := l.Store.Billing.RelatedInvoiceLines(ctx, lines)
	if err != nil {
		return nil, err
	}
	isOfOthers := map[int64]bool{} // by position
	for _, in := range others {
		isOfOthers[in.Position] = true
	}
	return slices.DeleteFunc(related, func(line billing.Line) bool { return !isOfOthers[line.Position] }), nil
}

// update puts a fresh check in the place of a report, and keeps people's marks. WhyGone is the reason to show for a
// marked finding that the fresh check no longer has, or blank for the usual one.
func (l Ledger) update(r *billing.Report, fresh billing.Report, whyGone string) {
	fresh.Disputes = billing.CarryOver(r.Disputes, fresh.Disputes, whyGone, l.Now)
	if r.IsSeparate {
		fresh.IsSeparate, fresh.Resembles = true, nil
	}
	*r = fresh
}
