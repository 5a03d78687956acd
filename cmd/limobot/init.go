package main

import (
	"cmp"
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

type initResult struct {
	Written []string            `json:"written"`
	Columns map[string][]string `json:"columns"`
	ToDo    []string            `json:"to_do"`
	// Examples are the first rows of the bookings as they were understood, and RosterExamples of the roster.
	Examples       []string            `json:"examples"`
	RosterColumns  map[string][]string `json:"roster_columns"`
	RosterExamples []string            `json:"roster_examples"`

	proposed bool // the columns are from an export
}

// initFlags are init's.
type initFlags struct{ bookings, roster, name, zone string }

func (a *app) initCommand() *cobra.Command {
	var f initFlags
	cmd := &cobra.Command{
		Use:     "init",
		Short:   "Write a commented config and example recipes",
		Example: "  limobot init\n  limobot init --from bookings.csv --roster roster.xlsx --name \"Harbour Hotel\" --timezone Asia/Singapore",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			if _, err := os.Lstat(a.configPath); err == nil {
				return fault.Causef("%s exists already, and was left alone", a.configPath).
					Curef("move it away, or name another file with --config")
			}
			result, err := writeStarter(a.configPath, f)
			if err != nil {
				return err
			}
			return a.print(result, func(w io.Writer) { printInit(w, result) })
		},
	}
	cmd.Flags().StringVar(&f.bookings, "from", "", "propose the columns from this `EXPORT` of bookings")
	cmd.Flags().StringVar(&f.roster, "roster", "", "propose the roster's columns and codes from this `EXPORT`")
	cmd.Flags().StringVar(&f.name, "name", "My Hotel", "the site's `NAME`")
	cmd.Flags().StringVar(&f.zone, "timezone", "", "the site's `ZONE`, such as Asia/Singapore (default this machine's)")
	return cmd
}

func writeStarter(path string, f initFlags) (result initResult, err error) {
	if f.zone == "" {
		f.zone = machineZone()
		result.ToDo = append(result.ToDo, "Check site.timezone, which is "+f.zone+".")
	}
	zone, err := config.ParseZone(f.zone)
	if err != nil {
		return result, usagef("--timezone %v", err)
	}
	dir := filepath.Dir(path)
	site, err := propose(f, zone, dir)
	if err != nil {
		return result, err
	}
	result.describe(site, zone)

	// The config comes last, so that a failure leaves nothing in the way of another try.
	for _, file := range []struct{ path, text string }{
		{filepath.Join(dir, "recipes", "bookings.yaml"), starter.BookingsRecipe},
		{filepath.Join(dir, "recipes", "roster.yaml"), starter.RosterRecipe},
		{filepath.Join(dir, "limobot.schema.json"), string(config.Schema())},
		{filepath.Join(dir, "recipe.schema.json"), string(scrapers.RecipeSchema())},
		{path, string(starter.Config(site))},
	} {
		if _, err := os.Lstat(file.path); err == nil {
			continue
		}
		if err := cmp.Or(os.MkdirAll(filepath.Dir(file.path), 0o755), os.WriteFile(file.path, []byte(file.text), 0o644)); err != nil {
			return result, err
		}
		result.Written = append(result.Written, file.path)
	}
	return result, nil
}

func printInit(w io.Writer, result initResult) {
	fmt.Fprintf(w, "Wrote %s.\n", words.And(result.Written))
	if result.proposed {
		printProposal(w, "Columns", fleet.JobFields, result.Columns, result.Examples)
	}
	printProposal(w, "Roster's columns", fleet.ShiftFields, result.RosterColumns, result.RosterExamples)
	fmt.Fprintln(w, "\nNext:")
	for i, item := range result.ToDo {
		fmt.Fprintf(w, "  %d. %s\n", i+1, item)
	}
}

func printProposal(w io.Writer, title string, fields []string, columns map[string][]string, examples []string) {
	if len(columns) > 0 {
		fmt.Fprintf(w, "\n%s:\n", title)
	}
	for _, field := range fields {
		if len(columns[field]) > 0 {
			fmt.Fprintf(w, "  %-11s %s\n", field, words.QuoteAll(columns[field], 5))
		}
	}
	if len(examples) > 0 {
		fmt.Fprintf(w, "\nThe first rows, as they were understood:\n  %s\n", strings.Join(examples, "\n  "))
	}
}

// relativeTo returns path as a config in dir would name it.
func relativeTo(dir, path string) string {
	dir, _ = filepath.Abs(dir)
	path, _ = filepath.Abs(path)
	if relative, err := filepath.Rel(dir, path); err == nil && filepath.IsLocal(relative) {
		path = relative
	}
	return filepath.ToSlash(path)
}

// machineZone names this machine's zone, or UTC where it has no name, as on Windows.
func machineZone() string {
	link, _ := os.Readlink("/etc/localtime")
	_, linked, _ := strings.Cut(link, "zoneinfo/")
	for _, name := range []string{os.Getenv("TZ"), linked} {
		if _, err := config.ParseZone(name); err == nil {
			return name
		}
	}
	return "UTC"
}
