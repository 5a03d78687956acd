// Package invoices keeps the vendor's invoices, checks each against the hotel's records and the invoices before it,
// and records what people do about the findings. Everything is a method of Ledger: start at Check, which stores
// nothing, and Keep. The checks themselves are in package billing.
package invoices

import (
	"context"
	"fmt"
	"math"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/view"
)

// Ledger is a site's kept invoices, as one person works on them at one time.
type Ledger struct {
	Config *config.Config
	Store  *store.Store
	Who    string
	Now    time.Time
}

// lastPosition places an invoice that is not kept yet after all the others. Positions order the invoices, so that the
// later of two charges for a job is the duplicate.
const lastPosition = math.MaxInt64

// journalEntry says that the person has just done something. Its arguments are those of fmt.Sprintf.
func (l Ledger) journalEntry(format string, args ...any) store.AuditEntry {
	return store.AuditEntry{At: l.Now, Who: l.Who, What: fmt.Sprintf(format, args...)}
}

func (l Ledger) money(amount float64) string { return view.Money(l.Config, amount, 2) }

// Find returns a kept invoice, or store.ErrNoInvoice.
func (l Ledger) Find(ctx context.Context, id int64) (billing.Invoice, error) {
	kept, err := l.Store.Billing.KeptInvoices(ctx)
	if err != nil {
		return billing.Invoice{}, err
	}
	return findByID(kept, id)
}

// except returns a copy of some invoices, without those that have any of ids.
func except(kept []billing.Invoice, ids ...int64) []billing.Invoice {
	return slices.DeleteFunc(slices.Clone(kept), func(in billing.Invoice) bool { return slices.Contains(ids, in.ID) })
}

func findByID(kept []billing.Invoice, id int64) (billing.Invoice, error) {
	i := slices.IndexFunc(kept, func(in billing.Invoice) bool { return in.ID == id })
	if i < 0 {
		return billing.Invoice{}, store.ErrNoInvoice
	}
	return kept[i], nil
}

// findByLines returns the kept invoice that has these very lines.
func findByLines(kept []billing.Invoice, lines []billing.Line) (billing.Invoice, bool) {
	fingerprint := billing.Fingerprint(lines)
	i := slices.IndexFunc(kept, func(in billing.Invoice) bool { return in.Fingerprint == fingerprint })
	if i < 0 {
		return billing.Invoice{}, false
	}
	return kept[i], true
}

// Keep checks the lines of one file and remembers them. An invoice that was kept before is only checked again.
func (l Ledger) Keep(ctx context.Context, lines []billing.Line) (id int64, isNew bool, err error) {
	kept, err := l.Store.Billing.KeptInvoices(ctx)
	if err != nil {
		return 0, false, err
	}
	if same, found := findByLines(kept, lines); found {
		return same.ID, false, l.recheck(ctx, []int64{same.ID}, itsOwnPrices)
	}

	invoice, lines := l.newInvoice(unusedName(lines[0].File, kept), lines)
	jobs, err := findBilledJobs(ctx, l.Store, lines)
	if err != nil {
		return 0, false, err
	}
	report, err := l.review(ctx, lines, kept, jobs, agreedTerms(l.Config))
	if err != nil {
		return 0, false, err
	}
	// Its credits may settle the findings of earlier invoices, which are checked again once it is stored.
	credits := slices.DeleteFunc(slices.Clone(lines), func(line billing.Line) bool { return !line.IsCredit() })
	credited, err := l.affectedBy(ctx, credits, kept)
	if err != nil {
		return 0, false, err
	}

	entry := l.journalEntry("Kept the invoice %s: %s in %s",
		invoice.Name, l.money(invoice.Billed), words.Count(len(lines), "line"))
	id, err = l.Store.Billing.KeepInvoice(ctx, invoice, lines, report, entry)
	if err != nil {
		return 0, false, err
	}
	return id, true, l.recheck(ctx, credited, itsOwnPrices)
}

// newInvoice returns an invoice that is about to be kept, and a copy of its lines as they are to be stored.
func (l Ledger) newInvoice(name string, lines []billing.Line) (billing.Invoice, []billing.Line) {
	invoice := billing.Invoice{Name: name, Fingerprint: billing.Fingerprint(lines), Numbers: billing.Numbers(lines)}
	lines = atPosition(lines, lastPosition)
	for i := range lines {
		lines[i].File = name
		lines[i].KeptAt = l.Now
		invoice.Billed = math.Round((invoice.Billed+lines[i].Billed)*100) / 100 // to the cent
	}
	return invoice, lines
}

// BaseName returns a file's name without its folder, fit to be shown.
func BaseName(file string) string {
	return words.Clip(path.Base(strings.ReplaceAll(file, `\`, "/")), 80)
}

// unusedName numbers a name that is taken, since a vendor may call each week's file the same.
func unusedName(file string, kept []billing.Invoice) string {
	base := BaseName(file)
	name, extension := base, path.Ext(base)
	for n := 2; slices.ContainsFunc(kept, func(in billing.Invoice) bool { return in.Name == name }); n++ {
		name = fmt.Sprintf("%s (%d)%s", strings.TrimSuffix(base, extension), n, extension)
	}
	return name
}

// affectedBy returns the ids of the kept invoices whose findings some lines may bear on.
func (l Ledger) affectedBy(ctx context.Context, lines []billing.Line, kept []billing.Invoice) ([]int64, error) {
	related, err := l.Store.Billing.RelatedInvoiceLines(ctx, lines)
	if err != nil {
		return nil, err
	}
	isAffected := map[int64]bool{}
	for _, line := range related {
		isAffected[line.Position] = true
	}
	var ids []int64
	for _, in := range kept {
		if isAffected[in.Position] {
			ids = append(ids, in.ID)
		}
	}
	return ids, nil
}
