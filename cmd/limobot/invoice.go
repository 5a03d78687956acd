package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/site/invoices"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/view"
)

// findingsShown bounds what is printed. The dispute list and the JSON have all.
const findingsShown = 30

type invoiceResult struct {
	billing.Result
	Files    []invoiceFile `json:"files"`
	Warnings []string      `json:"warnings"`
	Disputes string        `json:"disputes,omitempty"`
}

// invoiceFile is how a file stands to the kept invoices.
type invoiceFile struct {
	File string `json:"file"`
	// ID, KeptAs and KeptAt are those of the kept invoice that has its very lines.
	ID     int64     `json:"id,omitempty"`
	KeptAs string    `json:"kept_as,omitempty"`
	KeptAt time.Time `json:"kept_at,omitzero"`
	// Added means that this command kept it.
	Added      bool    `json:"added"`
	MayCorrect []int64 `json:"may_correct,omitempty"`
}

type invoiceOptions struct {
	out, by          string
	keep, list       bool
	replaces, remove int64
}

func (a *app) invoiceCommand() *cobra.Command {
	var opts invoiceOptions
	cmd := &cobra.Command{
		Use:   "invoice FILE...",
		Short: "Check the vendor's invoices against the jobs and shifts",
		Long: "Check the vendor's invoices against the stored jobs and shifts and the kept invoices, and write\n" +
			"a dispute list. Findings are no failure. With --keep, an invoice is also remembered, so that later\n" +
			"ones are checked against it and the dashboard shows it. Keeping one twice is harmless.",
		Example: "  limobot invoice march.xlsx\n  limobot invoice casino.csv concierge.csv --out disputes.xlsx\n" +
			"  limobot invoice --keep march.xlsx\n  limobot invoice --list\n" +
			"  limobot invoice --keep march-corrected.xlsx --replaces 3\n  limobot invoice --remove 3",
		Args: func(cmd *cobra.Command, paths []string) error {
			if opts.list || cmd.Flags().Changed("remove") {
				return cobra.MaximumNArgs(0)(cmd, paths)
			}
			if cmd.Flags().Changed("replaces") {
				return cobra.ExactArgs(1)(cmd, paths)
			}
			return cobra.MinimumNArgs(1)(cmd, paths)
		},
		RunE: a.withStore(func(ctx context.Context, c *config.Config, db *store.Store, paths []string) error {
			who := cmp.Or(opts.by, userName())
			ledger := invoices.Ledger{Config: c, Store: db, Who: who, Now: time.Now().In(c.Zone())}
			switch {
			case opts.list:
				return a.listInvoices(ctx, ledger)
			case len(paths) == 0:
				return a.removeInvoice(ctx, ledger, opts.remove)
			}
			return a.checkInvoices(ctx, ledger, paths, opts)
		}),
	}
	flags := cmd.Flags()
	flags.StringVar(&opts.out, "out", "",
		"write the dispute list to this XLSX `FILE`, or into this folder (default NAME-disputes.xlsx here)")
	flags.BoolVar(&opts.keep, "keep", false, "remember its lines, so that later invoices are checked against them")
	flags.Int64Var(&opts.replaces, "replaces", 0,
		"check it in place of the kept invoice `ID`, which it corrects; with --keep, it takes over that one's marks")
	flags.BoolVar(&opts.list, "list", false, "list the kept invoices")
	flags.Int64Var(&opts.remove, "remove", 0, "forget the kept invoice `ID`, and its marks")
	flags.StringVar(&opts.by, "by", "", "record the change under `NAME` (default your login)")
	for _, forFiles := range []string{"keep", "replaces", "out"} {
		cmd.MarkFlagsMutuallyExclusive("list", "remove", forFiles)
	}
	return cmd
}

func (a *app) checkInvoices(ctx context.Context, ledger invoices.Ledger, paths []string, opts invoiceOptions) error {
	c := ledger.Config
	files, err := readInvoices(c, paths, opts)
	if err != nil {
		return err
	}
	if opts.replaces != 0 {
		if _, err := findInvoice(ctx, ledger, opts.replaces); err != nil {
			return err
		}
	}
	added, without := make([]bool, len(files)), opts.replaces
	if opts.keep {
		if added, err = keepInvoices(ctx, ledger, files, opts.replaces); err != nil {
			return err
		}
		without = 0
	}
	checked, err := ledger.Check(ctx, files, without)
	if err != nil {
		return err
	}
	r := newInvoiceResult(checked, added)
	var unsaved error
	if opts.out != "" || len(r.Findings) > 0 {
		unsaved = r.save(c, disputesPath(opts.out, paths[0]))
	}
	if unsaved != nil && opts.out == "" {
		r.Warnings, unsaved = append(r.Warnings, unsaved.Error()), nil
	}
	if err := a.print(r, func(w io.Writer) { r.print(w, c) }); err != nil {
		return err
	}
	return unsaved
}

func sameFile(a, b string) bool {
	first, err := os.Stat(a)
	second, secondErr := os.Stat(b)
	return err == nil && secondErr == nil && os.SameFile(first, second)
}

// readInvoices returns the lines of each file.
func readInvoices(c *config.Config, paths []string, opts invoiceOptions) (files [][]billing.Line, err error) {
	read := ingest.ReadInvoice
	if opts.keep {
		read = ingest.ReadInvoiceToKeep
	}
	for i, path := range paths {
		isSame := func(other string) bool { return sameFile(path, other) }
		if isSame(opts.out) || slices.ContainsFunc(paths[:i], isSame) {
			return nil, usagef("%s is named twice; name each invoice once, and give --out another file", path)
		}
		export, err := table.Load(path)
		if err != nil {
			return nil, err
		}
		lines, err := read(export, c)
		if err != nil {
			return nil, err
		}
		files = append(files, lines)
	}
	return files, nil
}

// disputesPath never names an existing list unless out does, since that may hold somebody's notes.
func disputesPath(out, invoice string) string {
	if strings.EqualFold(filepath.Ext(out), ".xlsx") {
		return out
	}
	return unused(filepath.Join(out, strings.TrimSuffix(filepath.Base(invoice), filepath.Ext(invoice))+"-disputes"), ".xlsx")
}

func (r *invoiceResult) save(c *config.Config, path string) error {
	data, err := view.Disputes(c, r.Result)
	if err = cmp.Or(err, os.MkdirAll(filepath.Dir(path), 0o755)); err == nil {
		err = os.WriteFile(path, data, 0o644)
	}
	if err != nil {
		return fault.Causef("cannot write the dispute list: %w", err).Curef("name a place for it with --out")
	}
	r.Disputes = path
	return nil
}

func newInvoiceResult(checked invoices.Checked, added []bool) invoiceResult {
	r := invoiceResult{Result: checked.Result, Warnings: []string{}}
	warn := func(format string, args ...any) { r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...)) }
	for i, f := range checked.Files {
		kept := f.KeptAs
		file := invoiceFile{File: f.Name, ID: kept.ID, KeptAs: kept.Name, KeptAt: kept.KeptAt, Added: added[i]}
		for _, other := range f.Resembles {
			file.MayCorrect = append(file.MayCorrect, other.ID)
			warn("%s may be a corrected issue of the kept invoice %s, as %s; if so, its double charges are not real, "+
				"so run this again with --replaces %d", f.Name, other.Name, other.Why, other.ID)
		}
		if f.CopyOf != "" && file.ID == 0 {
			warn("%s has the very lines of %s; if it is only a copy, leave it out", f.Name, f.CopyOf)
		}
		r.Files = append(r.Files, file)
	}
	for _, warning := range checked.Warnings {
		warn("%s", warning)
	}
	if len(r.Unchecked) > 0 {
		first := r.Unchecked[0]
		warn("%s not checked in full, such as %s:%d: %s",
			words.Count(len(r.Unchecked), "line"), first.File, first.Line.Line, first.Reason)
	}
	return r
}

func (r *invoiceResult) print(w io.Writer, c *config.Config) {
	for _, f := range r.Findings[:min(len(r.Findings), findingsShown)] {
		fmt.Fprintln(w, view.Finding(f))
	}
	if more := len(r.Findings) - findingsShown; more > 0 {
		fmt.Fprintf(w, "and %s more\n", words.Number(more))
	}
	for _, warning := range r.Warnings {
		fmt.Fprintln(w, "warning:", warning)
	}
	fmt.Fprintln(w, view.InvoiceTotals(c, r.Result))
	for _, f := range r.Files {
		if f.Added {
			fmt.Fprintf(w, "%s is kept as invoice %d. Later invoices will be checked against it.\n", f.File, f.ID)
		} else if f.ID != 0 {
			fmt.Fprintf(w, "%s was kept before, on %s, as invoice %d (%s). It is the same bill, so pay it only once.\n",
				f.File, f.KeptAt.Format(view.InvoiceDay), f.ID, f.KeptAs)
		}
	}
	if r.Disputes != "" {
		fmt.Fprintln(w, "The dispute list is in", r.Disputes)
	}
}
