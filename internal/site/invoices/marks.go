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

// Marking is what somebody says of some findings of one invoice.
type Marking struct {
	Invoice int64
	Keys    []string
	// As is Open, Disputed, Recovered or Waived.
	As billing.State
	// Amount is what has been recovered in all of a single finding. Zero means the whole of each.
	Amount float64
}

var markNames = map[billing.State]string{
	billing.Open: "still to dispute", billing.Disputed: "disputed",
	billing.Recovered: "recovered", billing.Waived: "let go",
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
	in, err := l.Find(ctx, m.Invoice)
	if err != nil {
		return err
	}
	return l.Store.MarkInvoice(ctx, m.Invoice, l.deed(""), func(r *billing.Report) (string, error) {
		changed, err := l.apply(m, r)
		if err != nil || len(changed) == 0 {
			return "", err
		}
		return l.describe(m, in, changed), nil
	})
}

// apply returns the disputes that it has changed.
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
			return nil, fault.Causef("nothing was marked, as %s cannot be recovered of a finding of %s", l.money(m.Amount), l.money(d.Whole())).
				Curef("enter less")
		}
		if d.Set(m.As, m.Amount, l.Who, l.Now) {
			changed = append(changed, *d)
		}
	}
	r.Disputes = slices.DeleteFunc(r.Disputes, billing.Dispute.IsVoid)
	return changed, nil
}

// describe words a marking for the journal.
func (l Ledger) describe(m Marking, in billing.Invoice, changed []billing.Dispute) string {
	const mostNamed = 10
	var lines []string
	whole := 0.0
	for _, d := range changed {
		whole += d.Whole()
		lines = append(lines, fmt.Sprint(d.Line.Line))
	}
	lines = slices.Compact(lines)
	where := "line "
	if len(lines) > 1 {
		where = "lines "
	}
	if len(lines) > mostNamed {
		lines = append(lines[:mostNamed], "more")
	}
	amount := l.money(whole)
	if m.Amount != 0 {
		amount = l.money(m.Amount) + " of " + amount
	}
	return fmt.Sprintf("Marked %s of the invoice %s as %s: %s, on %s%s",
		words.Count(len(changed), "finding"), in.Name, markNames[m.As], amount, where, strings.Join(lines, ", "))
}
