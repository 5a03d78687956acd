package main

import (
	"cmp"
	"fmt"
	"io"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/format/words"
)

func (a *app) importCommand() *cobra.Command {
	var opts bot.ImportOptions
	var from, to string
	cmd := &cobra.Command{
		Use:   "import [FILE...]",
		Short: "Add exports to the history",
		Long: "Add exports to the history, or with no FILE collect the configured source.\n" +
			"Reading an export again changes nothing, and a later export's jobs replace their earlier selves.\n" +
			"Files that are named together do not remove each other's jobs.",
		Example: "  limobot import 2025.xlsx 2026.csv\n  limobot import --from 2026-01-01\n  limobot import --roster march.xlsx",
		RunE: func(cmd *cobra.Command, files []string) error {
			c, err := a.loadConfig()
			if err != nil {
				return err
			}
			if opts.From, opts.To, err = rangeFlags(from, to, c.Zone()); err != nil {
				return err
			}
			source := map[bool]string{false: c.Bookings.File, true: c.Roster.File}[opts.Roster]
			if from+to != "" && (len(files) > 0 || source != "") {
				return usagef("--from and --to are for a recipe; a file is always read whole")
			}
			// Most of the heap is the file's text, which costs the collector nothing to look at.
			debug.SetGCPercent(30)
			show, end := a.progress()
			opts.Files, opts.Progress = files, show
			imported, failure := bot.Import(cmd.Context(), c, opts)
			if end(); failure != nil && imported.Read == 0 {
				return a.withEvidence(c, failure)
			}
			a.printRejections(imported)
			if failure == nil {
				a.recheckInvoices(cmd.Context(), c)
			}
			return cmp.Or(
				a.print(imported, func(w io.Writer) { printImported(w, imported, opts.Roster || failure != nil) }),
				failure,
			)
		},
	}
	cmd.Flags().StringVar(&from, "from", "", "have the recipe fetch from `DATE`")
	cmd.Flags().StringVar(&to, "to", "", "have the recipe fetch up to, but not including, `DATE`")
	cmd.Flags().BoolVar(&opts.Roster, "roster", false, "import shifts in place of bookings")
	cmd.Flags().
		BoolVar(&opts.Replace, "replace", false, "take the export as the whole truth of its days, however much it changes")
	return cmd
}

func (a *app) printRejections(imported bot.Imported) {
	listed := imported.Rejections[:min(len(imported.Rejections), 20)]
	for _, rejection := range listed {
		fmt.Fprintln(a.stderr, rejection)
	}
	if more := imported.Rejected - len(listed); more > 0 {
		fmt.Fprintf(a.stderr, "and %s more; --json lists the first 1,000 of each file\n", words.Number(more))
	}
	for _, remark := range imported.Notes {
		fmt.Fprintln(a.stderr, "note:", remark)
	}
	for _, warning := range imported.Warnings {
		fmt.Fprintln(a.stderr, "warning:", warning)
	}
}

func printImported(w io.Writer, i bot.Imported, rowsOnly bool) {
	fmt.Fprintf(
		w,
		"Read %s: %s kept, %s rejected.\n",
		words.Count(i.Read, "row"),
		words.Number(i.Kept),
		words.Number(i.Rejected),
	)
	if !rowsOnly {
		fmt.Fprintf(
			w,
			"Jobs: %s added, %s updated, %s removed.\n",
			words.Number(i.Added),
			words.Number(i.Updated),
			words.Number(i.Removed),
		)
	}
}

// withEvidence saves what a failed robot saw, and says where.
func (a *app) withEvidence(c *config.Config, failure error) error {
	if failure == nil {
		return nil
	}
	if dir, _ := bot.SaveEvidence(c.DataDir, "recipe", failure); dir != "" {
		return fmt.Errorf("%w\nWhat the robot saw is in %s", failure, dir)
	}
	return failure
}
