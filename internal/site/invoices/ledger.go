// Package invoices keeps the vendor's invoices, checks each against the hotel's records and the invoices before it,
// and records what people do about the findings.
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

// afterAll is the position of an invoice that is not kept yet.
const afterAll = math.MaxInt64

func (l Ledger) deed(format string, args ...any) store.Deed {
	return store.Deed{At: l.Now, Who: l.Who, What: fmt.Sprintf(format, args...)}
}

func (l Ledger) money(amount float64) string { return view.Money(l.Config, amount, 2) }

// Find returns a kept invoice, or store.ErrNoInvoice.
func (l Ledger) Find(ctx context.Context, id int64) (billing.Invoice, error) {
	kept, err := l.Store.Invoices(ctx)
	if err != nil {
		return billing.Invoice{}, err
	}
	i := slices.IndexFunc(kept, func(in billing.Invoice) bool { return in.ID == id })
	if i < 0 {
		return billing.Invoice{}, store.ErrNoInvoice
	}
	return kept[i], nil
}

// sameAs returns the kept invoice that has these very lines.
func sameAs(lines []billing.Line, kept []billing.Invoice) (billing.Invoice, bool) {
	fingerprint := billing.Fingerprint(lines)
	i := slices.IndexFunc(kept, func(in billing.Invoice) bool { return in.Fingerprint == fingerprint })
	if i < 0 {
		return billing.Invoice{}, false
	}
	return kept[i], true
}

// Keep checks the lines of one file and remembers them. An invoice that was kept before is only checked again.
func (l Ledger) Keep(ctx context.Context, lines []billing.Line) (id int64, isNew bool, err error) {
	kept, err := l.Store.Invoices(ctx)
	if err != nil {
		return 0, false, err
	}
	if same, found := sameAs(lines, kept); found {
		return same.ID, false, l.recheck(ctx, []int64{same.ID}, itsOwnPrices)
	}
	in := billing.Invoice{
		Name: unusedName(lines[0].File, kept), Fingerprint: billing.Fingerprint(lines), Numbers: billing.Numbers(lines),
	}
	lines = slices.Clone(lines)
	for i := range lines {
		lines[i].File, lines[i].Position, lines[i].KeptAt = in.Name, afterAll, l.Now
		in.Billed = math.Round((in.Billed+lines[i].Billed)*100) / 100
	}
	jobs, err := FindBilledJobs(ctx, l.Store, lines)
	if err != nil {
		return 0, false, err
	}
	report, err := l.review(ctx, lines, kept, jobs, InvoiceTerms(l.Config))
	if err != nil {
		return 0, false, err
	}
	credits := slices.DeleteFunc(slices.Clone(lines), func(line billing.Line) bool { return !line.IsCredit() })
	credited, err := l.touchedBy(ctx, credits, kept)
	if err != nil {
		return 0, false, err
	}
	deed := l.deed("Kept the invoice %s: %s in %s", in.Name, l.money(in.Billed), words.Count(len(lines), "line"))
	if id, err = l.Store.KeepInvoice(ctx, in, lines, report, deed); err != nil {
		return 0, false, err
	}
	return id, true, l.recheck(ctx, credited, itsOwnPrices)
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

// touchedBy returns the kept invoices whose findings some lines may bear on.
func (l Ledger) touchedBy(ctx context.Context, lines []billing.Line, kept []billing.Invoice) ([]int64, error) {
	related, err := l.Store.RelatedInvoiceLines(ctx, lines)
	if err != nil {
		return nil, err
	}
	isTouched := map[int64]bool{}
	for _, line := range related {
		isTouched[line.Position] = true
	}
	var ids []int64
	for _, in := range kept {
		if isTouched[in.Position] {
			ids = append(ids, in.ID)
		}
	}
	return ids, nil
}
