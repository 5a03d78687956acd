package invoices

import (
	"context"
	"slices"

	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/sys/fault"
)

// Remove forgets an invoice and its marks, and checks again those that were checked against it.
func (l Ledger) Remove(ctx context.Context, id int64) error {
	in, err := l.Find(ctx, id)
	if err != nil {
		return err
	}
	dependents, err := l.dependents(ctx, id)
	if err != nil {
		return err
	}
	entry := l.journalEntry("Removed the invoice %s: %s billed, %s disputed and %s recovered",
		in.Name, l.money(in.Billed), l.money(in.Awaiting.Amount), l.money(in.Recovered()))
	if err := l.Store.Billing.RemoveInvoice(ctx, id, entry); err != nil {
		return err
	}
	return l.recheck(ctx, dependents, itsOwnPrices)
}

// Replace removes an invoice in favour of its corrected issue, which takes its position, its prices and its marks.
func (l Ledger) Replace(ctx context.Context, oldID, correctedID int64) error {
	if oldID == correctedID {
		return fault.Causef("an invoice cannot replace itself").Curef("name the earlier one that it corrects")
	}
	old, err := l.Find(ctx, oldID)
	if err != nil {
		return err
	}
	corrected, err := l.Find(ctx, correctedID)
	if err != nil {
		return err
	}
	dependents, err := l.dependents(ctx, oldID, correctedID)
	if err != nil {
		return err
	}
	fresh, err := l.reviewInPlaceOf(ctx, old, corrected)
	if err != nil {
		return err
	}

	takeOverMarks := func(oldReport billing.Report, into *billing.Report) {
		l.update(into, fresh, "the invoice that this one corrects is no longer kept")
		const whyGone = "the corrected invoice no longer has this fault"
		earlier := billing.Corrected(oldReport.Disputes, into.Disputes)
		into.Disputes = billing.CarryOver(earlier, into.Disputes, whyGone, l.Now)
	}
	entry := l.journalEntry("Replaced the invoice %s by its correction, %s", old.Name, corrected.Name)
	if err := l.Store.Billing.ReplaceInvoice(ctx, oldID, correctedID, entry, takeOverMarks); err != nil {
		return err
	}
	return l.recheck(ctx, dependents, itsOwnPrices)
}

// reviewInPlaceOf checks a corrected invoice as it will stand once the old one has gone.
func (l Ledger) reviewInPlaceOf(ctx context.Context, old, corrected billing.Invoice) (billing.Report, error) {
	kept, err := l.Store.Billing.KeptInvoices(ctx)
	if err != nil {
		return billing.Report{}, err
	}
	others := except(kept, old.ID, corrected.ID)
	lines, err := l.Store.Billing.InvoiceLines(ctx, corrected.ID)
	if err != nil {
		return billing.Report{}, err
	}
	lines = atPosition(lines, min(old.Position, corrected.Position))
	jobs, err := findBilledJobs(ctx, l.Store, lines)
	if err != nil {
		return billing.Report{}, err
	}
	terms, err := l.termsOf(ctx, old.ID, itsOwnPrices)
	if err != nil {
		return billing.Report{}, err
	}
	return l.review(ctx, lines, others, jobs, terms)
}

// dependents returns the other invoices whose reports may refer to any of the given ones.
func (l Ledger) dependents(ctx context.Context, ids ...int64) ([]int64, error) {
	kept, err := l.Store.Billing.KeptInvoices(ctx)
	if err != nil {
		return nil, err
	}
	lines, err := l.linesOf(ctx, ids)
	if err != nil {
		return nil, err
	}
	found, err := l.affectedBy(ctx, slices.Concat(lines...), kept)
	if err != nil {
		return nil, err
	}
	isOneOfThem := func(id int64) bool { return slices.Contains(ids, id) }
	for _, in := range kept {
		resembles := slices.ContainsFunc(in.Resembles, func(like billing.PossibleOriginal) bool {
			return isOneOfThem(like.ID)
		})
		if resembles && !slices.Contains(found, in.ID) {
			found = append(found, in.ID)
		}
	}
	return slices.DeleteFunc(found, isOneOfThem), nil
}

// KeepBoth records that an invoice is a bill of its own and no correction, however much it resembles another.
func (l Ledger) KeepBoth(ctx context.Context, id int64) error {
	in, err := l.Find(ctx, id)
	if err != nil {
		return err
	}
	return l.Store.Billing.MarkInvoice(ctx, id, l.journalEntry(""), func(r *billing.Report) (string, error) {
		if r.IsSeparate {
			return "", nil
		}
		r.IsSeparate, r.Resembles = true, nil
		return "Confirmed that the invoice " + in.Name + " is a separate bill, and no correction", nil
	})
}
