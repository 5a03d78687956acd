package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/secret"
	"github.com/limobot/limobot/scrapers"
)

// trial is the result of recipe run.
type trial struct {
	Steps  []trialStep      `json:"steps"`
	Header []string         `json:"header"`
	Rows   int              `json:"rows"`
	First  [][]string       `json:"first"`
	Proofs []scrapers.Proof `json:"proofs"`
}

type trialStep struct {
	Line    int     `json:"line"`
	Step    string  `json:"step"`
	Seconds float64 `json:"seconds"`
}

func (a *app) trace(steps *[]trialStep) func(int, string, time.Duration) {
	w := map[bool]io.Writer{false: a.stdout, true: a.stderr}[a.json]
	return func(line int, step string, took time.Duration) {
		*steps = append(*steps, trialStep{line, step, took.Round(time.Millisecond).Seconds()})
		fmt.Fprintf(w, "line %-3d %6.2f s  %s\n", line, took.Seconds(), step)
	}
}

func (a *app) recipeRunCommand() *cobra.Command {
	var fromText, toText, out, filmDir string
	var visible bool
	var shown int
	cmd := &cobra.Command{
		Use:     "run FILE",
		Short:   "Run a recipe, and show each step and the first rows",
		Example: "  limobot recipe run recipes/bookings.yaml --film film\n  limobot recipe run recipes/bookings.yaml --from 2026-03-01 --to 2026-04-01 --out march.csv",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			c, err := a.optionalConfig(cmd)
			if err != nil {
				return err
			}
			from, to, err := rangeFlags(fromText, toText, c.Zone())
			if err != nil {
				return err
			}
			source, err := scrapers.SourceOf(c, args[0])
			if err != nil {
				return err
			}
			var result trial
			request := scrapers.RequestFor(source, time.Now().In(c.Zone())).Between(from, to)
			if request.Visible, request.Trace = visible, a.trace(&result.Steps); visible {
				c.Desktop.Display = cmp.Or(c.Desktop.Display, os.Getenv("DISPLAY"))
			}
			request.Ask = a.asker(cmd)
			collected, err := a.collectOnFilm(cmd.Context(), c, source, request, filmDir)
			if err != nil {
				return a.withEvidence(c, err)
			}
			rows, err := allRows(collected.Exports, source)
			if err == nil && out != "" {
				err = os.WriteFile(out, []byte(table.FromRows(out, rows).Data), 0o600)
			}
			if err != nil {
				return err
			}
			result.Header, result.Rows, result.First = rows[0], len(rows)-1, rows[1:min(len(rows), 1+max(shown, 0))]
			result.Proofs = make([]scrapers.Proof, 0, len(collected.Proofs))
			for _, p := range collected.Proofs {
				p.Text = secret.Redact(p.Text)
				result.Proofs = append(result.Proofs, p)
			}
			return a.print(result, result.print)
		},
	}
	cmd.Flags().BoolVar(&visible, "visible", false, "show the browser or the program on this desktop")
	cmd.Flags().StringVar(&fromText, "from", "", "fetch from `DATE`")
	cmd.Flags().StringVar(&toText, "to", "", "fetch up to, but not including, `DATE`")
	cmd.Flags().StringVar(&out, "out", "", "save the whole table as CSV in `FILE`")
	cmd.Flags().StringVar(&filmDir, "film", "", "write a page with a picture after each step into `DIR`")
	cmd.Flags().IntVar(&shown, "rows", 5, "show the first `N` rows")
	return cmd
}

// collectOnFilm collects a source, and films that into dir unless it is blank.
func (a *app) collectOnFilm(
	ctx context.Context,
	c *config.Config,
	source config.Source,
	request scrapers.Request,
	dir string,
) (scrapers.Collected, error) {
	if dir == "" {
		return scrapers.Collect(ctx, c, source, request)
	}
	f, err := newFilm(dir, source.Web+source.Desktop)
	if err != nil {
		return scrapers.Collected{}, err
	}
	request.Film = f.add
	collected, failure := scrapers.Collect(ctx, c, source, request)
	page, err := f.finish(collected.Proofs, failure)
	if err != nil {
		return collected, errors.Join(failure, fmt.Errorf("cannot write the film: %w", err))
	}
	fmt.Fprintln(a.stderr, "The film is", page)
	return collected, failure
}

// allRows returns the header and the rows of all chunks, with no knowledge of their columns.
func allRows(exports []table.Export, source config.Source) (rows [][]string, err error) {
	opts := table.Options{Encoding: source.Encoding, Sheet: source.Sheet, Setting: "bookings", Join: true}
	if source.Desktop != "" {
		opts.Setting = "roster"
	}
	for _, export := range exports {
		t, err := table.Read(export, opts)
		if errors.Is(err, table.ErrEmpty) && len(exports) > 1 {
			continue
		} else if err != nil {
			return nil, err
		}
		if rows == nil {
			rows = append(rows, t.Header)
		}
		if err := t.Each(func(row table.Row) error { rows = append(rows, row.Cells()); return nil }); err != nil {
			return nil, err
		}
	}
	if rows == nil {
		return nil, table.ErrEmpty
	}
	return rows, nil
}

func (t trial) print(w io.Writer) {
	if len(t.Proofs) > 0 {
		fmt.Fprintln(w)
	}
	for _, p := range t.Proofs {
		fmt.Fprintln(w, p)
	}
	fmt.Fprintf(w, "\n%s\n", words.Count(t.Rows, "row"))
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, row := range append([][]string{t.Header}, t.First...) {
		for _, cell := range row {
			fmt.Fprint(columns, words.Clip(cell, 24), "\t")
		}
		fmt.Fprintln(columns)
	}
	_ = columns.Flush()
}
