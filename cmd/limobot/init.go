package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/starter"
	"github.com/limobot/limobot/internal/table"
	"github.com/limobot/limobot/internal/words"
	"github.com/limobot/limobot/scrapers"
)

type initResult struct {
	Written []string            `json:"written"`
	Columns map[string][]string `json:"columns"`
	ToDo    []string            `json:"to_do"`
}

func (a *app) initCommand() *cobra.Command {
	var export, name, zone string
	cmd := &cobra.Command{
		Use:     "init",
		Short:   "Write a commented config and example recipes",
		Example: "  limobot init\n  limobot init --from bookings.csv --name \"Harbour Hotel\" --timezone Asia/Singapore",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			if _, err := os.Lstat(a.configPath); err == nil {
				return fmt.Errorf("%s exists already, and was left alone; move it away, or name another file with --config", a.configPath)
			}
			result, err := writeStarter(a.configPath, export, name, zone)
			if err != nil {
				return err
			}
			return a.print(result, func(w io.Writer) { printInit(w, result, export) })
		},
	}
	cmd.Flags().StringVar(&export, "from", "", "propose the columns from this `EXPORT` of bookings")
	cmd.Flags().StringVar(&name, "name", "My Hotel", "the site's `NAME`")
	cmd.Flags().StringVar(&zone, "timezone", "", "the site's `ZONE`, such as Asia/Singapore (default this machine's)")
	return cmd
}

func writeStarter(path, export, name, zone string) (result initResult, err error) {
	if zone == "" {
		zone = machineZone()
		result.ToDo = append(result.ToDo, "Check site.timezone, which is "+zone+".")
	}
	location, err := config.ParseZone(zone)
	if err != nil {
		return result, usagef("--timezone %v", err)
	}
	dir := filepath.Dir(path)
	proposal := ingest.Proposal{Columns: starter.ExampleColumns}
	if export != "" {
		if proposal, err = propose(export, location); err != nil {
			return result, err
		}
		export = relativeTo(dir, export)
	}
	result.Columns, result.ToDo = proposal.Columns, append(result.ToDo, toDo(proposal, export)...)

	// The config comes last, so that a failure leaves nothing in the way of another try.
	for _, file := range []struct{ path, text string }{
		{filepath.Join(dir, "recipes", "bookings.yaml"), starter.BookingsRecipe},
		{filepath.Join(dir, "recipes", "roster.yaml"), starter.RosterRecipe},
		{filepath.Join(dir, "limobot.schema.json"), string(config.Schema())},
		{filepath.Join(dir, "recipe.schema.json"), string(scrapers.RecipeSchema())},
		{path, string(starter.Config(name, location.String(), export, proposal))},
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

func propose(path string, zone *time.Location) (ingest.Proposal, error) {
	export, err := table.Load(path)
	if err != nil {
		return ingest.Proposal{}, err
	}
	c := config.Default(zone)
	c.Bookings.MaxRejected = 100 // check will tell of bad rows, once there is a config to correct
	return ingest.Propose(export, c)
}

func toDo(p ingest.Proposal, export string) (list []string) {
	switch {
	case export == "":
		list = append(list, "Edit recipes/bookings.yaml and bookings.columns for your application.",
			"Set bookings.date_order if its dates look like 03/04/2026: on many days an export cannot show which part is the month.")
	case p.Ambiguous != nil:
		list = append(list, words.Sentence(p.Ambiguous.Error()))
	case p.DateOrder != "":
		list = append(list, fmt.Sprintf("Keep bookings.date_order, which is set to %s from this export: a shorter one may not show the order.", p.DateOrder))
	}
	if len(p.Unused) > 0 {
		list = append(list, "Check that none of the columns left out is the pickup, a cancellation or a number of cars: "+words.QuoteAll(p.Unused, 12)+".")
	}
	if len(p.Types) > 0 {
		list = append(list, fmt.Sprintf("Check the lengths of the %s under job_types.", words.Count(len(p.Types), "new type")))
	}
	if len(p.Statuses) > 0 {
		list = append(list, "Say under bookings.statuses which of these mean cancelled: "+words.QuoteAll(p.Statuses, 8)+".")
	}
	return append(list, "Fill in roster, fleet and mail.", "Run `limobot check`, then `limobot run --dry-run --out report`.")
}

func printInit(w io.Writer, result initResult, export string) {
	fmt.Fprintf(w, "Wrote %s.\n", words.And(result.Written))
	if export != "" {
		fmt.Fprintln(w, "\nColumns:")
		for _, field := range fleet.JobFields {
			if columns := result.Columns[field]; len(columns) > 0 {
				fmt.Fprintf(w, "  %-11s %s\n", field, words.QuoteAll(columns, 5))
			}
		}
	}
	fmt.Fprintln(w, "\nNext:")
	for i, item := range result.ToDo {
		fmt.Fprintf(w, "  %d. %s\n", i+1, item)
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
