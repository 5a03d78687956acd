package invoices

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// Marking is a person's decision on some findings of one invoice.
type Marking struct {
	Invoice int64
	Keys    []string
	// As is Open, Disputed, Recovered or Waived.
	As billing.State
	// Amount is the total that has been recovered so far, of a single finding. Zero means the whole of each.
	Amount float64
}

// markNames has the states that a person may choose, as the journal words them.
var markNames = map[billing.State]string{
	billing.Open:      "still to dispute",
	billing.Disputed:  "disputed",
	billing.Recovered: "recovered",
	billing.Waived:    "let go",
}

// ErrChanged means that the findings are no longer those that somebody was shown.
var ErrChanged = fault.Causef("nothing was marked, because the findings have changed").
	Curef("look at them, and mark them again")

// Mark records a marking, whole or not at all. Making it twice changes nothing.
func (l Ledger) Mark(ctx context.Context, m Marking) error {
	switch {
	case markNames[m.As] == "":
		return fault.Causef("nothing was marked").Curef("use one of the buttons under the findings")
	case len(m.Keys) == 0:
		return fault.Causef("nothing was marked").Curef("tick at least one finding")
	case m.Amount != 0 && (m.As != billing.Recovered || len(m.Keys) > 1):
		return fault.Causef("nothing was marked").
			Curef("an amount is for one finding that is marked as recovered, so tick only one, or clear the amount")
	}
	invoice, err := l.Find(ctx, m.Invoice)
	if err != nil {
		return err
	}
	return l.Store.Billing.MarkInvoice(ctx, m.Invoice, l.journalEntry(""), func(r *billing.Report) (string, error) {
		changed, err := l.apply(m, r)
		if err != nil || len(changed) == 0 {
			return "", err
		}
		return l.describe(m, invoice, changed), nil
	})
}

// apply makes a marking in a report, and returns the disputes that this has changed.
func (l Ledger) apply(m Marking, r *billing.Report) (changed []billing.Dispute, err error) {
	byKey := map[string]*billing.Dispute{}
	for i := range r.Disputes {
		byKey[r.Disputes[i].Key] = &r.Disputes[i]
	}
	for _, key := range m.Keys {
		d := byKey[key]
		if d == nil {
			return nil, ErrChanged
		}
		if m.Amount < 0 || m.Amount > d.Whole() {
			const cause = "nothing was marked, as %s cannot be recovered of a finding of %s"
			return nil, fault.Causef(cause, l.money(m.Amount), l.money(d.Whole())).Curef("enter less")
		}
		if d.Set(m.As, m.Amount, l.Who, l.Now) {
			changed = append(changed, *d)
		}
	}
	r.Disputes = slices.DeleteFunc(r.Disputes, billing.Dispute.IsVoid)
	return changed, nil
}

// describe words a marking for the journal.
func (l Ledger) describe(m Marking, invoice billing.Invoice, changed []billing.Dispute) string {
	total := 0.0
	for _, d := range changed {
		total += d.Whole()
	}
	amount := l.money(total)
	if m.Amount != 0 {
		amount = l.money(m.Amount) + " of " + amount
	}
	return fmt.Sprintf("Marked %s of the invoice %s as %s: %s, on %s",
		words.Count(len(changed), "finding"), invoice.Name, markNames[m.As], amount, describeLines(changed))
}

// describeLines gives "line 2" or "lines 2, 3".
func describeLines(disputes []billing.Dispute) string {
	const mostNamed = 10
	var numbers []string
	for _, d := range disputes {
		numbers = append(numbers, fmt.Sprint(d.Line.Line))
	}
	numbers = slices.Compact(numbers)
	if len(numbers) == 1 {
		return "line " + numbers[0]
	}
	if len(numbers) > mostNamed {
		numbers = append(numbers[:mostNamed], "more")
	}
	return "lines " + strings.Join(numbers, ", ")
}
