package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/site/invoices"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/view"
)

// keptInvoice is a kept invoice as --json shows it.
type keptInvoice struct {
	ID        int64     `json:"id"`
	Name      string    `json:"name"`
	KeptAt    time.Time `json:"kept_at"`
	KeptBy    string    `json:"kept_by"`
	Lines     int       `json:"lines"`
	Billed    float64   `json:"billed"`
	ToDispute float64   `json:"to_dispute"`
	Disputed  float64   `json:"disputed"`
	Recovered float64   `json:"recovered"`
}

func newKeptInvoice(invoice billing.Invoice) keptInvoice {
	return keptInvoice{
		ID:        invoice.ID,
		Name:      invoice.Name,
		KeptAt:    invoice.KeptAt,
		KeptBy:    invoice.KeptBy,
		Lines:     invoice.Lines,
		Billed:    invoice.Billed,
		ToDispute: invoice.Open.Amount,
		Disputed:  invoice.Awaiting.Amount,
		Recovered: invoice.Recovered(),
	}
}

func findKeptInvoice(ctx context.Context, ledger invoices.Ledger, id int64) (billing.Invoice, error) {
	invoice, err := ledger.Find(ctx, id)
	if errors.Is(err, store.ErrNoInvoice) {
		return invoice, usagef("no kept invoice has the id %d; `limobot invoice --list` shows them", id)
	}
	return invoice, err
}

func (i *invoiceCommand) listKept(ctx context.Context, ledger invoices.Ledger) error {
	kept, err := ledger.Store.Billing.KeptInvoices(ctx)
	if err != nil {
		return err
	}
	list := []keptInvoice{}
	listing := view.Table{Head: []string{"Invoice", "ID", "Kept", "Billed", "To dispute", "Disputed", "Recovered"}}
	for _, invoice := range kept {
		list = append(list, newKeptInvoice(invoice))
		keptOn := invoice.KeptAt.Format(view.InvoiceDayLayout)
		listing.Add(invoice.Name, invoice.ID, keptOn, view.Decimal(invoice.Billed, 2),
			view.Decimal(invoice.Open.Amount, 2), view.Decimal(invoice.Awaiting.Amount, 2),
			view.Decimal(invoice.Recovered(), 2))
	}
	return i.print(map[string]any{"invoices": list}, func(w io.Writer) {
		if len(list) == 0 {
			fmt.Fprintln(w, "No invoice is kept. Keep one with `limobot invoice --keep FILE`.")
			return
		}
		fmt.Fprint(w, listing)
	})
}

func (i *invoiceCommand) removeKept(ctx context.Context, ledger invoices.Ledger) error {
	invoice, err := findKeptInvoice(ctx, ledger, i.remove)
	if err != nil {
		return err
	}
	if err := ledger.Remove(ctx, i.remove); err != nil {
		return err
	}
	return i.print(map[string]any{"removed": newKeptInvoice(invoice)}, func(w io.Writer) {
		fmt.Fprintf(w, "Removed %s. Later invoices will not be checked against it.\n", invoice.Name)
	})
}
