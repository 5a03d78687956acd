package dashboard

import (
	"context"
	"errors"

	"github.com/limobot/limobot/internal/calc/billing"
	export "github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/invoices"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
)

func keepInvoice(ctx context.Context, v *visit) error {
	if v.upload.err != nil {
		return v.upload.refuse(v.upload.err)
	}
	id, isNew, err := v.ledger().Keep(ctx, v.upload.lines)
	if errors.As(err, new(store.Error)) {
		return err
	} else if err != nil {
		return v.upload.refuse(err)
	}
	if !isNew {
		v.notice = "kept-before"
	}
	v.next = invoiceAddress(invoicePath, id)
	return nil
}

// markFindings marks the ticked findings as the button "as" says, or a whole group as the button "all" does.
func markFindings(ctx context.Context, v *visit) (err error) {
	m := invoices.Marking{Invoice: v.id("id"), Keys: v.r.PostForm["finding"], As: billing.State(v.text("as"))}
	v.next = invoiceAddress(invoicePath, m.Invoice)
	if text := v.text("amount"); text != "" {
		if m.Amount, err = new(export.Amounts).Read(text); err != nil || m.Amount < 0.01 {
			return fault.Causef("nothing was marked, because the amount is %s", words.Quote(text)).
				Curef("use one such as 120.50, or leave it blank")
		}
	}
	if all := v.text("all"); all != "" {
		if m.Amount != 0 {
			return fault.Causef("nothing was marked").
				Curef("an amount is for one ticked finding, so clear it to mark all")
		}
		m.As = billing.State(all)
		if m.Keys, err = v.keysOfGroup(ctx); err != nil || len(m.Keys) == 0 {
			return err
		}
	}
	return v.ledger().Mark(ctx, m)
}

// keysOfGroup returns the findings of the form's group, if they are those that its page was made of. It returns none
// to a second click, which finds the group empty.
func (v *visit) keysOfGroup(ctx context.Context) (keys []string, err error) {
	_, report, err := v.keptInvoice(ctx)
	if err != nil {
		return nil, err
	}
	disputes := largestFirst(report.Disputes, billing.State(v.text("group")))
	if len(disputes) == 0 {
		v.notice = "marked-before"
		return nil, nil
	}
	if digestOf(disputes) != v.text("seen") {
		return nil, refusal{conflict, invoices.ErrChanged.Error()}
	}
	for _, d := range disputes {
		keys = append(keys, d.Key)
	}
	return keys, nil
}

func recheckInvoice(ctx context.Context, v *visit) error {
	v.next = invoiceAddress(invoicePath, v.id("id"))
	return v.ledger().Recheck(ctx, v.id("id"))
}

func replaceInvoice(ctx context.Context, v *visit) error {
	v.next = invoiceAddress(invoicePath, v.id("id"))
	return v.ledger().Replace(ctx, v.id("old"), v.id("id"))
}

func keepBothInvoices(ctx context.Context, v *visit) error {
	v.next = invoiceAddress(invoicePath, v.id("id"))
	return v.ledger().KeepBoth(ctx, v.id("id"))
}

func removeInvoice(ctx context.Context, v *visit) error { return v.ledger().Remove(ctx, v.id("id")) }
