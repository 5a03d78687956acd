package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/starter"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers"
)

type initCommand struct {
	*app
	exports starter.Exports
	name    string
	zone    string
}

type initResult struct {
	Written []string            `json:"written"`
	Columns map[string][]string `json:"columns"`
	ToDo    []string            `json:"to_do"`
	// Examples are the first rows of the bookings as they were understood, and RosterExamples those of the roster.
	Examples       []string            `json:"examples"`
	RosterColumns  map[string][]string `json:"roster_columns"`
	RosterExamples []string            `json:"roster_examples"`

	columnsAreFromExport bool
}

func newInitCommand(a *app) *cobra.Command {
	i := &initCommand{app: a}
	cmd := &cobra.Command{
		Use:   "init",
		Short: "Write a commented config and example recipes",
		Example: examples(
			"limobot init",
			`limobot init --from bookings.csv --roster roster.xlsx --name "Harbour Hotel" --timezone Asia/Singapore`,
		),
		Args: cobra.NoArgs,
		RunE: i.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&i.exports.Bookings, "from", "", "propose the columns from this `EXPORT` of bookings")
	flags.StringVar(&i.exports.Roster, "roster", "", "propose the roster's columns and codes from this `EXPORT`")
	flags.StringVar(&i.name, "name", "My Hotel", "the site's `NAME`")
	flags.StringVar(&i.zone, "timezone", "", "the site's `ZONE`, such as Asia/Singapore (default this machine's)")
	return cmd
}

func (i *initCommand) run(*cobra.Command, []string) error {
	if _, err := os.Lstat(i.configPath); err == nil {
		return fault.Causef("%s exists already, and was left alone", i.configPath).
			Curef("move it away, or name another file with --config")
	}
	var toDo []string
	if i.zone == "" {
		i.zone = starter.MachineZone()
		toDo = append(toDo, "Check site.timezone, which is "+i.zone+".")
	}
	zone, err := config.ParseZone(i.zone)
	if err != nil {
		return usagef("--timezone %v", err)
	}

	site, err := starter.Propose(i.name, zone, i.exports, filepath.Dir(i.configPath))
	if err != nil {
		return err
	}
	written, err := starter.WriteFiles(i.configPath, site, scrapers.RecipeSchema())
	if err != nil {
		return err
	}

	result := initResult{
		Written:              written,
		Columns:              site.Bookings.Columns,
		ToDo:                 append(toDo, site.ToDo()...),
		Examples:             site.ExampleJobs(zone),
		RosterColumns:        site.Roster.Columns,
		RosterExamples:       site.ExampleShifts(),
		columnsAreFromExport: site.BookingsFile != "",
	}
	return i.print(result, result.print)
}

func (r initResult) print(w io.Writer) {
	fmt.Fprintf(w, "Wrote %s.\n", words.And(r.Written))
	if r.columnsAreFromExport {
		printProposal(w, "Columns", fleet.JobFields, r.Columns, r.Examples)
	}
	printProposal(w, "Roster's columns", fleet.ShiftFields, r.RosterColumns, r.RosterExamples)
	fmt.Fprintln(w, "\nNext:")
	for i, item := range r.ToDo {
		fmt.Fprintf(w, "  %d. %s\n", i+1, item)
	}
}

func printProposal(w io.Writer, title string, fields []string, columns map[string][]string, firstRows []string) {
	const columnsShown = 5
	if len(columns) > 0 {
		fmt.Fprintf(w, "\n%s:\n", title)
	}
	for _, field := range fields {
		if len(columns[field]) > 0 {
			fmt.Fprintf(w, "  %-11s %s\n", field, words.QuoteAll(columns[field], columnsShown))
		}
	}
	if len(firstRows) > 0 {
		fmt.Fprintf(w, "\nThe first rows, as they were understood:\n  %s\n", strings.Join(firstRows, "\n  "))
	}
}
