package main

import (
	"context"
	"fmt"
	"io"
	"runtime/debug"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/invoices"
)

const (
	rejectionsShown = 20
	// importGCPercent saves memory by collecting garbage often. That is cheap during an import, because most of the
	// heap is the file's text, which the collector does not scan.
	importGCPercent = 30
)

type importCommand struct {
	*app
	rangeFlags
	roster  bool
	replace bool
}

func newImportCommand(a *app) *cobra.Command {
	i := &importCommand{app: a}
	cmd := &cobra.Command{
		Use:   "import [FILE...]",
		Short: "Add exports to the history",
		Long: "Add exports to the history, or with no FILE collect the configured source.\n" +
			"Reading an export again changes nothing, and a later export's jobs replace their earlier selves.\n" +
			"Files that are named together do not remove each other's jobs.",
		Example: examples(
			"limobot import 2025.xlsx 2026.csv",
			"limobot import --from 2026-01-01",
			"limobot import --roster march.xlsx",
		),
		RunE: i.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&i.from, "from", "", "have the recipe fetch from `DATE`")
	flags.StringVar(&i.to, "to", "", "have the recipe fetch up to, but not including, `DATE`")
	flags.BoolVar(&i.roster, "roster", false, "import shifts in place of bookings")
	flags.BoolVar(&i.replace, "replace", false,
		"take the export as the whole truth of its days, however much it changes")
	return cmd
}

func (i *importCommand) run(cmd *cobra.Command, files []string) error {
	c, err := i.loadConfig()
	if err != nil {
		return err
	}
	opts, err := i.options(c, files)
	if err != nil {
		return err
	}

	debug.SetGCPercent(importGCPercent)
	meter := newProgressMeter(i.app)
	opts.Progress = meter.show
	imported, failure := bot.Import(cmd.Context(), c, opts)
	meter.clear()
	// Once rows have been read, their counts and rejections are printed even after a failure, since they explain it.
	if failure != nil && imported.Read == 0 {
		return saveEvidence(c, failure)
	}

	printRejections(i.stderr, imported)
	if failure == nil {
		if err := recheckInvoices(cmd.Context(), c); err != nil {
			i.warnf("the kept invoices were not checked again: %v", err)
		}
	}
	err = i.print(imported, func(w io.Writer) {
		fmt.Fprintf(w, "Read %s: %s kept, %s rejected.\n",
			words.Count(imported.Read, "row"), words.Number(imported.Kept), words.Number(imported.Rejected))
		if !i.roster && failure == nil {
			fmt.Fprintf(w, "Jobs: %s added, %s updated, %s removed.\n",
				words.Number(imported.Added), words.Number(imported.Updated), words.Number(imported.Removed))
		}
	})
	if err != nil {
		return err
	}
	return failure
}

func (i *importCommand) options(c *config.Config, files []string) (bot.ImportOptions, error) {
	from, to, err := i.parseRange(c.Zone())
	if err != nil {
		return bot.ImportOptions{}, err
	}
	source := c.Bookings.Source
	if i.roster {
		source = c.Roster.Source
	}
	readsFiles := len(files) > 0 || source.File != ""
	if readsFiles && (i.from != "" || i.to != "") {
		return bot.ImportOptions{}, usagef("--from and --to are for a recipe; a file is always read whole")
	}
	return bot.ImportOptions{Files: files, From: from, To: to, Roster: i.roster, Replace: i.replace}, nil
}

// recheckInvoices updates the findings of the kept invoices, which the imported jobs or shifts may have changed.
func recheckInvoices(ctx context.Context, c *config.Config) error {
	db, err := openStore(ctx, c)
	if err != nil {
		return err
	}
	defer db.Close()
	return invoices.Ledger{Config: c, Store: db, Now: time.Now().In(c.Zone())}.RecheckRecent(ctx)
}

func printRejections(w io.Writer, imported bot.Imported) {
	listed := imported.Rejections[:min(len(imported.Rejections), rejectionsShown)]
	for _, rejection := range listed {
		fmt.Fprintln(w, rejection)
	}
	if more := imported.Rejected - len(listed); more > 0 {
		fmt.Fprintf(w, "and %s more; --json lists the first 1,000 of each file\n", words.Number(more))
	}
	printEach(w, "note:", imported.Unused)
	printEach(w, "warning:", imported.Warnings)
}
