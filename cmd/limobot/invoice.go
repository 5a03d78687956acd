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

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/billing"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/outlook"
	"github.com/limobot/limobot/internal/present"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/table"
	"github.com/limobot/limobot/internal/words"
)

// findingsShown bounds what is printed. The dispute list and the JSON have all.
const findingsShown = 30

type invoiceResult struct {
	billing.Result
	Warnings []string `json:"warnings"`
	Disputes string   `json:"disputes,omitempty"`
}

func (a *app) invoiceCommand() *cobra.Command {
	var out string
	cmd := &cobra.Command{
		Use:   "invoice FILE...",
		Short: "Check the vendor's invoices against the jobs and shifts",
		Long: "Check the vendor's invoices against the stored jobs and shifts, and write a dispute list. Name every\n" +
			"department's invoice, and last month's too, to find what is billed in two. Findings are no failure.",
		Example: "  limobot invoice march.xlsx\n  limobot invoice casino.csv concierge.csv --out disputes.xlsx",
		Args:    cobra.MinimumNArgs(1),
		RunE: a.withStore(func(ctx context.Context, c *config.Config, db *store.Store, paths []string) error {
			lines, err := readInvoices(c, paths, out)
			if err != nil {
				return err
			}
			var r invoiceResult
			if r.Result, err = outlook.CheckInvoices(ctx, db, c, lines); err != nil {
				return err
			}
			r.warn(c, lines)
			for _, conflict := range r.Conflicts {
				r.Warnings = append(r.Warnings, "the records disagree, so the cars of either reading were allowed: "+conflict.String())
			}
			if out != "" || len(r.Findings) > 0 {
				if err = r.save(c, disputesPath(out, paths[0])); err != nil && out == "" {
					r.Warnings, err = append(r.Warnings, err.Error()), nil
				}
			}
			return cmp.Or(a.print(r, func(w io.Writer) { r.print(w, c) }), err)
		}),
	}
	cmd.Flags().StringVar(&out, "out", "", "write the dispute list to this XLSX `FILE`, or into this folder (default NAME-disputes.xlsx here)")
	return cmd
}

func sameFile(a, b string) bool {
	first, err := os.Stat(a)
	second, secondErr := os.Stat(b)
	return err == nil && secondErr == nil && os.SameFile(first, second)
}

func readInvoices(c *config.Config, paths []string, out string) (all []billing.Line, err error) {
	for i, path := range paths {
		if slices.ContainsFunc(append([]string{out}, paths[:i]...), func(other string) bool { return sameFile(path, other) }) {
			return nil, usagef("%s is named twice; name each invoice once, and give --out another file", path)
		}
		export, err := table.Load(path)
		if err != nil {
			return nil, err
		}
		lines, err := ingest.ReadInvoice(export, c)
		if err != nil {
			return nil, err
		}
		all = append(all, lines...)
	}
	return all, nil
}

// disputesPath never names an existing list unless out does, since that may hold somebody's notes.
func disputesPath(out, invoice string) string {
	if strings.EqualFold(filepath.Ext(out), ".xlsx") {
		return out
	}
	return unused(filepath.Join(out, strings.TrimSuffix(filepath.Base(invoice), filepath.Ext(invoice))+"-disputes"), ".xlsx")
}

func (r *invoiceResult) save(c *config.Config, path string) error {
	data, err := present.Disputes(c, r.Result)
	if err = cmp.Or(err, os.MkdirAll(filepath.Dir(path), 0o755)); err == nil {
		err = os.WriteFile(path, data, 0o644)
	}
	if err != nil {
		return fmt.Errorf("cannot write the dispute list: %w; name a place for it with --out", err)
	}
	r.Disputes = path
	return nil
}

// warn names the checks that could not be made, so that silence is not taken for a pass.
func (r *invoiceResult) warn(c *config.Config, lines []billing.Line) {
	r.Warnings = []string{}
	note := func(holds bool, format string, args ...any) {
		if holds {
			r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
		}
	}
	forJobs := slices.DeleteFunc(slices.Clone(lines), func(l billing.Line) bool { return l.JobID == "" })
	unknown := len(slices.DeleteFunc(slices.Clone(r.Findings), func(f billing.Finding) bool { return f.Kind != billing.UnknownJob }))
	note(unknown > 5 && 2*unknown > len(forJobs), "most of the jobs are unknown; before you dispute them, check that their month is imported and that invoice.columns.job_id names the right column")
	note(len(forJobs) > 0 && !slices.ContainsFunc(forJobs, func(l billing.Line) bool { return l.Department != "" }), "departments were not checked; set invoice.columns.department")
	note(len(forJobs) > 0 && len(c.Invoice.JobRates) == 0, "jobs' prices were not checked; set invoice.job_rates")
	note(slices.ContainsFunc(lines, billing.Line.ForShift) && c.Disposal.HourlyRate == 0, "shifts' rates were not checked; set disposal.hourly_rate")
	if len(r.Unchecked) > 0 {
		first := r.Unchecked[0]
		note(true, "%s not checked in full, such as %s:%d: %s", words.Count(len(r.Unchecked), "line"), first.File, first.Line.Line, first.Reason)
	}
}

func (r *invoiceResult) print(w io.Writer, c *config.Config) {
	for _, f := range r.Findings[:min(len(r.Findings), findingsShown)] {
		fmt.Fprintln(w, present.Finding(f))
	}
	if more := len(r.Findings) - findingsShown; more > 0 {
		fmt.Fprintf(w, "and %s more\n", words.Number(more))
	}
	for _, warning := range r.Warnings {
		fmt.Fprintln(w, "warning:", warning)
	}
	fmt.Fprintln(w, present.InvoiceTotals(c, r.Result))
	if r.Disputes != "" {
		fmt.Fprintln(w, "The dispute list is in", r.Disputes)
	}
}
