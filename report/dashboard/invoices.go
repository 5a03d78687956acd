package dashboard

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"net/url"
	"slices"

	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/site/invoices"
	"github.com/limobot/limobot/internal/view"
)

const (
	invoicePath       = "/invoices/kept"
	invoiceUploadPath = "/invoices/upload"
	disputeListPath   = "/invoices/disputes.xlsx"
)

var (
	invoicesPage = page{Path: "/invoices", Title: "Invoices", template: "invoices.html", read: readInvoices}
	invoicePage  = page{
		Path: invoicePath, Title: "Invoice", Under: "/invoices", template: "invoice.html", read: readInvoice,
	}
)

var invoiceForms = map[string]form{
	invoiceUploadPath:    managerForm(invoicesPage, "kept", keepInvoice),
	"/invoices/mark":     managerForm(invoicePage, "marked", markFindings),
	"/invoices/check":    managerForm(invoicePage, "rechecked", recheckInvoice),
	"/invoices/replace":  managerForm(invoicePage, "replaced", replaceInvoice),
	"/invoices/separate": managerForm(invoicePage, "kept-both", keepBothInvoices),
	"/invoices/remove":   managerForm(invoicesPage, "forgotten", removeInvoice),
}

func (s *Server) addInvoiceRoutes(routes *http.ServeMux) {
	routes.Handle("GET "+invoicePath, s.handle(func(ctx context.Context, v *visit) {
		if v.field("id") == "" {
			http.Redirect(v.w, v.r, invoicesPage.Path, http.StatusSeeOther)
			return
		}
		v.show(ctx, invoicePage, nil)
	}))
	routes.Handle("GET "+disputeListPath, s.handle(func(ctx context.Context, v *visit) {
		if err := v.sendDisputeList(ctx); err != nil {
			v.show(ctx, invoicesPage, err)
		}
	}))
}

func (v *visit) ledger() invoices.Ledger {
	return invoices.Ledger{Config: v.Config, Store: v.Store, Who: v.Who, Now: v.Now}
}

// price writes an amount to the cent, so that it can be found on the invoice.
func (v *visit) price(amount float64) string { return view.Money(v.Config, amount, 2) }

func invoiceAddress(path string, id int64) *url.URL {
	return &url.URL{Path: path, RawQuery: fmt.Sprint("id=", id)}
}

// The list page shows so many invoices that have something to dispute, and so many findings of each.
const (
	invoicesPreviewed = 2
	findingsPreviewed = 6
)

type invoicesView struct {
	Overview view.Overview
	// ToReview are the latest invoices that wait for somebody's judgement.
	ToReview []billing.Invoice
	Previews []invoicePreview
	// MoreOpen counts the other invoices that have something to dispute.
	MoreOpen int
	Table    *pageTable
	Limits   string
	// ForAdmin says why an upload was refused, where only the admin can cure that.
	ForAdmin string
}

// invoicePreview is the largest open findings of an invoice.
type invoicePreview struct {
	Name, Link, Download string
	Findings             []findingView
	More                 int
}

func readInvoices(ctx context.Context, v *visit) (any, error) {
	kept, err := v.Store.Billing.KeptInvoices(ctx)
	if err != nil {
		return nil, err
	}
	slices.SortFunc(kept, func(a, b billing.Invoice) int { return cmp.Compare(b.ID, a.ID) })
	shown := invoicesView{
		Overview: view.InvoicesOverview(v.Config, kept, v.Now),
		ForAdmin: v.upload.forAdmin,
		Limits: fmt.Sprintf("Up to %d MB and %s lines. A workbook may unpack to %d MB.",
			ingest.MaxInvoiceBytes>>20, words.Number(ingest.MaxInvoiceLines), ingest.MaxInvoiceUnpacked>>20),
	}
	if len(kept) == 0 {
		return shown, nil
	}

	shown.Table = v.addOpenTable(view.InvoicesTable(v.Config, kept))
	for _, in := range kept {
		shown.Table.Links = append(shown.Table.Links, invoiceAddress(invoicePath, in.ID).String())
		if in.NeedsReview() && len(shown.ToReview) < invoicesPreviewed {
			shown.ToReview = append(shown.ToReview, in)
		}
		if in.Open.Count == 0 || in.IsInQuestion() {
			continue
		}
		if len(shown.Previews) == invoicesPreviewed {
			shown.MoreOpen++
			continue
		}
		preview, err := v.preview(ctx, in)
		if err != nil {
			return nil, err
		}
		shown.Previews = append(shown.Previews, preview)
	}
	return shown, nil
}

func (v *visit) preview(ctx context.Context, in billing.Invoice) (invoicePreview, error) {
	report, err := v.Store.Billing.InvoiceReport(ctx, in.ID)
	if err != nil {
		return invoicePreview{}, err
	}
	open := largestFirst(report.Disputes, billing.Open)
	shown := open[:min(len(open), findingsPreviewed)]
	return invoicePreview{
		Name: in.Name, Findings: v.findingViews(shown), More: len(open) - len(shown),
		Link: invoiceAddress(invoicePath, in.ID).String(), Download: invoiceAddress(disputeListPath, in.ID).String(),
	}, nil
}
