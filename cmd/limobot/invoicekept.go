package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/site/invoices"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/view"
)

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

func newKeptInvoice(in billing.Invoice) keptInvoice {
	return keptInvoice{
		ID: in.ID, Name: in.Name, KeptAt: in.KeptAt, KeptBy: in.KeptBy, Lines: in.Lines, Billed: in.Billed,
		ToDispute: in.Open.Amount, Disputed: in.Awaiting.Amount, Recovered: in.Recovered(),
	}
}

// keepInvoices reports for each file whether it was new.
func keepInvoices(ctx context.Context, l invoices.Ledger, files [][]billing.Line, replaces int64) ([]bool, error) {
	var added []bool
	for _, lines := range files {
		id, isNew, err := l.Keep(ctx, lines)
		if err != nil {
			return nil, err
		}
		added = append(added, isNew)
		if replaces != 0 && replaces != id {
			if err := l.Replace(ctx, replaces, id); err != nil {
				return nil, err
			}
		}
	}
	return added, nil
}

func findInvoice(ctx context.Context, ledger invoices.Ledger, id int64) (billing.Invoice, error) {
	in, err := ledger.Find(ctx, id)
	if errors.Is(err, store.ErrNoInvoice) {
		return in, usagef("no kept invoice has the id %d; `limobot invoice --list` shows them", id)
	}
	return in, err
}

func (a *app) listInvoices(ctx context.Context, ledger invoices.Ledger) error {
	kept, err := ledger.Store.Invoices(ctx)
	if err != nil {
		return err
	}
	list := []keptInvoice{}
	t := view.Table{Head: []string{"Invoice", "ID", "Kept", "Billed", "To dispute", "Disputed", "Recovered"}}
	for _, in := range kept {
		list = append(list, newKeptInvoice(in))
		t.Add(in.Name, in.ID, in.KeptAt.Format(view.InvoiceDay), view.Decimal(in.Billed, 2),
			view.Decimal(in.Open.Amount, 2), view.Decimal(in.Awaiting.Amount, 2),
			view.Decimal(in.Recovered(), 2))
	}
	return a.print(map[string]any{"invoices": list}, func(w io.Writer) {
		if len(list) == 0 {
			fmt.Fprintln(w, "No invoice is kept. Keep one with `limobot invoice --keep FILE`.")
			return
		}
		fmt.Fprint(w, t)
	})
}

func (a *app) removeInvoice(ctx context.Context, ledger invoices.Ledger, id int64) error {
	in, err := findInvoice(ctx, ledger, id)
	if err != nil {
		return err
	}
	if err := ledger.Remove(ctx, id); err != nil {
		return err
	}
	return a.print(map[string]any{"removed": newKeptInvoice(in)}, func(w io.Writer) {
		fmt.Fprintf(w, "Removed %s. Later invoices will not be checked against it.\n", in.Name)
	})
}

// recheckInvoices lets the kept invoices' findings follow what has just been imported. The import stands either way.
func (a *app) recheckInvoices(ctx context.Context, c *config.Config) {
	db, err := openStore(ctx, c)
	if err == nil {
		defer db.Close()
		err = invoices.Ledger{Config: c, Store: db, Now: time.Now().In(c.Zone())}.RecheckRecent(ctx)
	}
	if err != nil {
		fmt.Fprintln(a.stderr, "warning: the kept invoices were not checked again:", err)
	}
}
