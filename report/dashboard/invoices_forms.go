package dashboard

import (
	"context"
	"errors"
	"net/http"

	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/format/table"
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
		return err // the file is not at fault
	}
	if err != nil {
		return v.upload.refuse(err)
	}
	if !isNew {
		v.notice = "kept-before"
	}
	v.next = invoiceAddress(invoicePath, id)
	return nil
}

// markFindings marks the ticked findings as the button "as" says, or a whole group as the button "all" does.
func markFindings(ctx context.Context, v *visit) error {
	amount, err := v.recoveredAmount()
	if err != nil {
		return err
	}
	m := invoices.Marking{
		Invoice: v.intField("id"), Keys: v.r.PostForm["finding"], As: billing.State(v.field("as")), Amount: amount,
	}
	v.next = invoiceAddress(invoicePath, m.Invoice)
	if v.field("all") == "" {
		return v.ledger().Mark(ctx, m)
	}

	if amount != 0 {
		return fault.Causef("nothing was marked").Curef("an amount is for one ticked finding, so clear it to mark all")
	}
	m.As = billing.State(v.field("all"))
	if m.Keys, err = v.keysOfGroup(ctx); err != nil {
		return err
	}
	if len(m.Keys) == 0 { // a second click finds the group empty
		v.notice = "marked-before"
		return nil
	}
	return v.ledger().Mark(ctx, m)
}

// recoveredAmount reads how much of a finding has come back. Blank gives 0.
func (v *visit) recoveredAmount() (float64, error) {
	text := v.field("amount")
	if text == "" {
		return 0, nil
	}
	amount, err := new(table.Amounts).Read(text)
	if err != nil || amount < 0.01 {
		return 0, fault.Causef("nothing was marked, because the amount is %s", words.Quote(text)).
			Curef("use one such as 120.50, or leave it blank")
	}
	return amount, nil
}

// keysOfGroup returns the findings of the form's group. It fails if they are not those that the page showed.
func (v *visit) keysOfGroup(ctx context.Context) (keys []string, err error) {
	_, report, err := v.keptInvoice(ctx)
	if err != nil {
		return nil, err
	}
	disputes := largestFirst(report.Disputes, billing.State(v.field("group")))
	if len(disputes) == 0 {
		return nil, nil
	}
	if digestOf(disputes) != v.field("seen") {
		return nil, withStatus(http.StatusConflict, invoices.ErrChanged)
	}
	for _, d := range disputes {
		keys = append(keys, d.Key)
	}
	return keys, nil
}

func recheckInvoice(ctx context.Context, v *visit) error {
	v.next = invoiceAddress(invoicePath, v.intField("id"))
	return v.ledger().Recheck(ctx, v.intField("id"))
}

func replaceInvoice(ctx context.Context, v *visit) error {
	v.next = invoiceAddress(invoicePath, v.intField("id"))
	return v.ledger().Replace(ctx, v.intField("old"), v.intField("id"))
}

func keepBothInvoices(ctx context.Context, v *visit) error {
	v.next = invoiceAddress(invoicePath, v.intField("id"))
	return v.ledger().KeepBoth(ctx, v.intField("id"))
}

func removeInvoice(ctx context.Context, v *visit) error {
	return v.ledger().Remove(ctx, v.intField("id"))
}
