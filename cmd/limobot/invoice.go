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
	"github.com/limobot/limobot/internal/site/invoicebatch"
	"github.com/limobot/limobot/internal/site/invoices"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/view"
)

// findingsShown bounds what is printed. The dispute list and the JSON have every finding.
const findingsShown = 30

type invoiceCommand struct {
	*app
	out      string
	by       string
	keep     bool
	list     bool
	replaces int64
	remove   int64
}

type invoiceResult struct {
	invoicebatch.Outcome
	// Disputes is the path of the dispute list, if one was written.
	Disputes string `json:"disputes,omitempty"`
}

func newInvoiceCommand(a *app) *cobra.Command {
	i := &invoiceCommand{app: a}
	cmd := &cobra.Command{
		Use:   "invoice FILE...",
		Short: "Check the vendor's invoices against the jobs and shifts",
		Long: "Check the vendor's invoices against the stored jobs and shifts and the kept invoices, and write\n" +
			"a dispute list. Findings are no failure. With --keep, an invoice is also remembered, so that later\n" +
			"ones are checked against it and the dashboard shows it. Keeping one twice is harmless.",
		Example: examples(
			"limobot invoice march.xlsx",
			"limobot invoice casino.csv concierge.csv --out disputes.xlsx",
			"limobot invoice --keep march.xlsx",
			"limobot invoice --list",
			"limobot invoice --keep march-corrected.xlsx --replaces 3",
			"limobot invoice --remove 3",
		),
		Args: i.checkArgs,
		RunE: a.withStore(i.run),
	}
	flags := cmd.Flags()
	flags.StringVar(&i.out, "out", "",
		"write the dispute list to this XLSX `FILE`, or into this folder (default NAME-disputes.xlsx here)")
	flags.BoolVar(&i.keep, "keep", false, "remember its lines, so that later invoices are checked against them")
	flags.Int64Var(&i.replaces, "replaces", 0,
		"check it in place of the kept invoice `ID`, which it corrects; with --keep, it takes over that one's marks")
	flags.BoolVar(&i.list, "list", false, "list the kept invoices")
	flags.Int64Var(&i.remove, "remove", 0, "forget the kept invoice `ID`, and its marks")
	flags.StringVar(&i.by, "by", "", "record the change under `NAME` (default your login)")
	for _, flagForFiles := range []string{"keep", "replaces", "out"} {
		cmd.MarkFlagsMutuallyExclusive("list", "remove", flagForFiles)
	}
	return cmd
}

func (i *invoiceCommand) checkArgs(cmd *cobra.Command, paths []string) error {
	switch {
	case i.list || cmd.Flags().Changed("remove"):
		return cobra.MaximumNArgs(0)(cmd, paths)
	case cmd.Flags().Changed("replaces"):
		return cobra.ExactArgs(1)(cmd, paths)
	}
	return cobra.MinimumNArgs(1)(cmd, paths)
}

func (i *invoiceCommand) run(ctx context.Context, c *config.Config, db *store.Store, paths []string) error {
	ledger := invoices.Ledger{Config: c, Store: db, Who: cmp.Or(i.by, userName()), Now: time.Now().In(c.Zone())}
	switch {
	case i.list:
		return i.listKept(ctx, ledger)
	case len(paths) == 0:
		return i.removeKept(ctx, ledger)
	}
	return i.checkFiles(ctx, ledger, paths)
}

func (i *invoiceCommand) checkFiles(ctx context.Context, ledger invoices.Ledger, paths []string) error {
	c := ledger.Config
	files, err := i.readFiles(c, paths)
	if err != nil {
		return err
	}
	if i.replaces != 0 {
		if _, err := findKeptInvoice(ctx, ledger, i.replaces); err != nil {
			return err
		}
	}
	checked, err := invoicebatch.Check(ctx, ledger, files, invoicebatch.Options{Keep: i.keep, Replaces: i.replaces})
	if err != nil {
		return err
	}

	// The findings are printed even if their list cannot be saved. That is a failure only if --out asked for it.
	result := invoiceResult{Outcome: checked}
	var failure error
	if i.out != "" || len(result.Findings) > 0 {
		path := disputesPath(i.out, paths[0])
		switch err := saveDisputes(c, checked.Result, path); {
		case err == nil:
			result.Disputes = path
		case i.out == "":
			result.Warnings = append(result.Warnings, err.Error())
		default:
			failure = err
		}
	}
	if err := i.print(result, func(w io.Writer) { result.print(w, c) }); err != nil {
		return err
	}
	return failure
}

// readFiles returns the lines of each invoice.
func (i *invoiceCommand) readFiles(c *config.Config, paths []string) ([][]billing.Line, error) {
	read := ingest.ReadInvoice
	if i.keep {
		read = ingest.ReadInvoiceToKeep
	}
	var files [][]billing.Line
	for n, path := range paths {
		isThisFile := func(other string) bool { return sameFile(path, other) }
		if isThisFile(i.out) || slices.ContainsFunc(paths[:n], isThisFile) {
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

func sameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}

// disputesPath returns where the dispute list goes. An existing list may hold somebody's notes, so it is overwritten
// only if --out names that very file.
func disputesPath(out, invoicePath string) string {
	if strings.EqualFold(filepath.Ext(out), ".xlsx") {
		return out
	}
	name := strings.TrimSuffix(filepath.Base(invoicePath), filepath.Ext(invoicePath))
	return unusedPath(filepath.Join(out, name+"-disputes"), ".xlsx")
}

func saveDisputes(c *config.Config, result billing.Result, path string) error {
	failed := func(err error) error {
		return fault.Causef("cannot write the dispute list: %w", err).Curef("name a place for it with --out")
	}
	workbook, err := view.DisputesWorkbook(c, result)
	if err != nil {
		return failed(err)
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return failed(err)
	}
	if err := os.WriteFile(path, workbook, 0o644); err != nil {
		return failed(err)
	}
	return nil
}

func (r invoiceResult) print(w io.Writer, c *config.Config) {
	for _, finding := range r.Findings[:min(len(r.Findings), findingsShown)] {
		fmt.Fprintln(w, view.DescribeFinding(finding))
	}
	if more := len(r.Findings) - findingsShown; more > 0 {
		fmt.Fprintf(w, "and %s more\n", words.Number(more))
	}
	printEach(w, "warning:", r.Warnings)
	fmt.Fprintln(w, view.InvoiceTotals(c, r.Result))

	for _, f := range r.Files {
		if f.Added {
			fmt.Fprintf(w, "%s is kept as invoice %d. Later invoices will be checked against it.\n", f.File, f.ID)
		} else if f.ID != 0 {
			fmt.Fprintf(w, "%s was kept before, on %s, as invoice %d (%s). It is the same bill, so pay it only once.\n",
				f.File, f.KeptAt.Format(view.InvoiceDayLayout), f.ID, f.KeptAs)
		}
	}
	if r.Disputes != "" {
		fmt.Fprintln(w, "The dispute list is in", r.Disputes)
	}
}
