package dashboard

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/http"
	"path"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/view"
)

// findingsListed is how many findings of each group a page shows at a time.
const findingsListed = 100

// invoiceView is the page of one kept invoice.
type invoiceView struct {
	billing.Invoice
	Overview view.Overview
	Groups   []findingGroup
	// Download is blank where nothing is owed, or the double charges may not be real.
	Download  string
	Cautions  []string
	ForAdmin  []string
	Unchecked *pageTable
	// Amount is what was typed into a form that was refused.
	Amount string
}

// findingGroup is the findings that are in one state, with a form of their own.
type findingGroup struct {
	// ID is one of "open", "withdrawn", "disputed" and "settled".
	ID, Title string
	Count     int
	Findings  []findingView
	// Seen is a digest of all of them, so that marking "all" never takes in a finding that has come since.
	Seen string
	// Next leads to the findings after these, if there are any.
	Next   string
	IsOpen bool
}

type findingView struct {
	Key, Name, Amount, Item, Detail, Progress string
	Line                                      int
	IsMisdirected, IsTicked                   bool
}

var findingGroups = []struct {
	id, title string
	states    []billing.State
}{
	{"withdrawn", "Disputed, but no longer found", []billing.State{billing.Withdrawn}},
	{"open", "To dispute", []billing.State{billing.Open}},
	{"disputed", "Disputed, awaiting the vendor", []billing.State{billing.Disputed}},
	{"settled", "Recovered or let go", []billing.State{billing.Recovered, billing.Waived}},
}

// keptInvoice returns the invoice that the address or the form names.
func (v *visit) keptInvoice(ctx context.Context) (billing.Invoice, billing.Report, error) {
	in, err := v.ledger().Find(ctx, v.intField("id"))
	if err != nil {
		return in, billing.Report{}, notFoundIfNoInvoice(err)
	}
	report, err := v.Store.Billing.InvoiceReport(ctx, in.ID)
	return in, report, notFoundIfNoInvoice(err)
}

func notFoundIfNoInvoice(err error) error {
	if errors.Is(err, store.ErrNoInvoice) {
		return withStatus(http.StatusNotFound, fmt.Errorf("%w, so choose one on the Invoices page", err))
	}
	return err
}

func readInvoice(ctx context.Context, v *visit) (any, error) {
	in, report, err := v.keptInvoice(ctx)
	if err != nil {
		return nil, err
	}
	shown := invoiceView{Invoice: in, Overview: view.InvoiceOverview(v.Config, in, report), Amount: v.field("amount")}
	if in.Open.Count+in.Awaiting.Count > 0 && len(in.Resembles) == 0 {
		shown.Download = invoiceAddress(disputeListPath, in.ID).String()
	}
	for _, g := range findingGroups {
		if disputes := largestFirst(report.Disputes, g.states...); len(disputes) > 0 {
			shown.Groups = append(shown.Groups, v.findingGroup(in, g.id, g.title, disputes))
		}
	}
	for _, warning := range report.Warnings {
		shown.Cautions = append(shown.Cautions, words.Sentence(warning.Text))
		if warning.Cure != "" {
			shown.ForAdmin = append(shown.ForAdmin, words.Sentence(warning.String()))
		}
	}
	if len(report.Unchecked) > 0 {
		shown.Unchecked = v.addTable(v.uncheckedTable(report.Unchecked))
	}
	for _, u := range report.Unchecked {
		cure := words.Sentence(u.Reason)
		if u.Reason != u.PlainReason() && !slices.Contains(shown.ForAdmin, cure) {
			shown.ForAdmin = append(shown.ForAdmin, cure)
		}
	}
	return shown, nil
}

// findingGroup lists the first findings of a group, or those that the address asks for.
func (v *visit) findingGroup(in billing.Invoice, id, title string, disputes []billing.Dispute) findingGroup {
	group := findingGroup{ID: id, Title: title, Count: len(disputes), Seen: digestOf(disputes)}
	group.IsOpen = id != "settled" && len(in.Resembles) == 0
	skip := 0
	if v.field("group") == id {
		group.IsOpen = true
		skip = int(min(max(v.intField("skip"), 0), int64(len(disputes)-1)))
	}
	end := min(skip+findingsListed, len(disputes))
	group.Findings = v.findingViews(disputes[skip:end])
	if end < len(disputes) {
		group.Next = fmt.Sprintf("%s&group=%s&skip=%d#%[2]s", invoiceAddress(invoicePath, in.ID), id, end)
	}
	return group
}

// largestFirst returns the disputes that are in some states. Those that are worth no money to the hotel come last.
func largestFirst(all []billing.Dispute, states ...billing.State) []billing.Dispute {
	worth := func(d *billing.Dispute) float64 {
		if d.Kind == billing.WrongDepartment {
			return 0
		}
		return cmp.Or(d.Owed(), d.Whole())
	}
	var chosen []*billing.Dispute // a dispute is large, so pointers are quicker to sort
	for i := range all {
		if slices.Contains(states, all[i].State()) {
			chosen = append(chosen, &all[i])
		}
	}
	slices.SortStableFunc(chosen, func(a, b *billing.Dispute) int { return cmp.Compare(worth(b), worth(a)) })

	sorted := make([]billing.Dispute, len(chosen))
	for i, d := range chosen {
		sorted[i] = *d
	}
	return sorted
}

func digestOf(disputes []billing.Dispute) string {
	digest := sha256.New()
	for _, d := range disputes {
		fmt.Fprintln(digest, d.Key, d.Owed())
	}
	return fmt.Sprintf("%.8x", digest.Sum(nil))
}

func (v *visit) findingViews(disputes []billing.Dispute) []findingView {
	views := make([]findingView, len(disputes))
	for i, d := range disputes {
		views[i] = findingView{
			Key:           d.Key,
			Name:          view.FindingName(d.Kind),
			Amount:        v.price(cmp.Or(d.Owed(), d.Whole())),
			Item:          view.BilledItem(d.Finding),
			Line:          d.Line.Line,
			Detail:        words.Sentence(d.Detail),
			Progress:      view.DisputeProgress(v.Config, d),
			IsMisdirected: d.Kind == billing.WrongDepartment,
			IsTicked:      slices.Contains(v.r.PostForm["finding"], d.Key),
		}
	}
	return views
}

func (v *visit) uncheckedTable(unchecked []billing.Unchecked) view.Table {
	const mostShown = 500
	t := view.Table{Title: "Lines not checked in full", Head: []string{"Line", "Job", "Billed", "Why"}}
	if len(unchecked) > mostShown && v.field(downloadField) == "" {
		t.Notes = []string{fmt.Sprintf("These are the first %d. The download has all.", mostShown)}
		unchecked = unchecked[:mostShown]
	}
	for _, u := range unchecked {
		t.Add(u.Line.Line, u.JobID, v.price(u.Billed), words.Sentence(u.PlainReason()))
	}
	return t
}

func (v *visit) sendDisputeList(ctx context.Context) error {
	in, report, err := v.keptInvoice(ctx)
	if err != nil {
		return err
	}
	data, err := view.OwedDisputes(v.Config, in, report)
	if err != nil {
		return err
	}
	v.sendFile(strings.TrimSuffix(in.Name, path.Ext(in.Name))+"-disputes.xlsx", workbookType, data)
	return nil
}
