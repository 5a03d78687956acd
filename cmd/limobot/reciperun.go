package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/recipetrial"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/secret"
	"github.com/limobot/limobot/scrapers"
)

type recipeRunCommand struct {
	*app
	rangeFlags
	out       string
	filmDir   string
	visible   bool
	rowsShown int
}

type recipeRunResult struct {
	Steps  []timedStep      `json:"steps"`
	Header []string         `json:"header"`
	Rows   int              `json:"rows"`
	First  [][]string       `json:"first"`
	Proofs []scrapers.Proof `json:"proofs"`
}

func newRecipeRunCommand(a *app) *cobra.Command {
	r := &recipeRunCommand{app: a}
	cmd := &cobra.Command{
		Use:   "run FILE",
		Short: "Run a recipe, and show each step and the first rows",
		Example: examples(
			"limobot recipe run recipes/bookings.yaml --film film",
			"limobot recipe run recipes/bookings.yaml --from 2026-03-01 --to 2026-04-01 --out march.csv",
		),
		Args: cobra.ExactArgs(1),
		RunE: r.run,
	}
	flags := cmd.Flags()
	flags.BoolVar(&r.visible, "visible", false, "show the browser or the program on this desktop")
	flags.StringVar(&r.from, "from", "", "fetch from `DATE`")
	flags.StringVar(&r.to, "to", "", "fetch up to, but not including, `DATE`")
	flags.StringVar(&r.out, "out", "", "save the whole table as CSV in `FILE`")
	flags.StringVar(&r.filmDir, "film", "", "write a page with a picture after each step into `DIR`")
	flags.IntVar(&r.rowsShown, "rows", 5, "show the first `N` rows")
	return cmd
}

func (r *recipeRunCommand) run(cmd *cobra.Command, args []string) error {
	c, err := r.loadConfigOrDefaults(cmd)
	if err != nil {
		return err
	}
	from, to, err := r.parseRange(c.Zone())
	if err != nil {
		return err
	}
	source, err := scrapers.SourceOf(c, args[0])
	if err != nil {
		return err
	}
	if r.visible {
		c.Desktop.Display = cmp.Or(c.Desktop.Display, os.Getenv("DISPLAY"))
	}

	printer := newStepPrinter(r.app)
	request := scrapers.RequestFor(source, time.Now().In(c.Zone())).Between(from, to)
	request.Visible = r.visible
	request.Trace = printer.add
	request.Ask = askAtTerminal(cmd.InOrStdin(), r.stderr)
	collected, err := r.collect(cmd.Context(), c, source, request)
	if err != nil {
		return saveEvidence(c, err)
	}

	rows, err := recipetrial.JoinRows(collected.Exports, source)
	if err != nil {
		return err
	}
	if r.out != "" {
		if err := os.WriteFile(r.out, []byte(table.FromRows(r.out, rows).Data), 0o600); err != nil {
			return err
		}
	}

	header, body := rows[0], rows[1:]
	result := recipeRunResult{
		Steps:  printer.steps,
		Header: header,
		Rows:   len(body),
		First:  body[:min(len(body), max(r.rowsShown, 0))],
		Proofs: []scrapers.Proof{},
	}
	for _, proof := range collected.Proofs {
		proof.Text = secret.Redact(proof.Text)
		result.Proofs = append(result.Proofs, proof)
	}
	return r.print(result, result.print)
}

// collect runs the recipe, and films it if --film asks for that.
func (r *recipeRunCommand) collect(
	ctx context.Context, c *config.Config, source config.Source, request scrapers.Request,
) (scrapers.Collected, error) {
	if r.filmDir == "" {
		return scrapers.Collect(ctx, c, source, request)
	}
	film, err := recipetrial.NewFilm(r.filmDir, cmp.Or(source.Web, source.Desktop))
	if err != nil {
		return scrapers.Collected{}, err
	}
	request.Film = film.Add

	// The film is written even if the recipe fails, which is when it is most useful.
	collected, failure := scrapers.Collect(ctx, c, source, request)
	page, err := film.Finish(collected.Proofs, failure)
	if err != nil {
		return collected, errors.Join(failure, fmt.Errorf("cannot write the film: %w", err))
	}
	fmt.Fprintln(r.stderr, "The film is", page)
	return collected, failure
}

// askAtTerminal returns a function that puts a recipe's questions to the person who ran the command.
func askAtTerminal(in io.Reader, prompts io.Writer) func(question string) (string, error) {
	answers := bufio.NewReader(in)
	return func(question string) (string, error) {
		fmt.Fprintf(prompts, "%s: ", question)
		line, _ := answers.ReadString('\n') // the last line may have no end
		if answer := strings.TrimSpace(line); answer != "" {
			return answer, nil
		}
		return "", fault.Causef("the question got no answer").Curef("run this in a terminal, and type one")
	}
}

func (r recipeRunResult) print(w io.Writer) {
	const cellWidth = 24
	if len(r.Proofs) > 0 {
		fmt.Fprintln(w)
	}
	for _, proof := range r.Proofs {
		fmt.Fprintln(w, proof)
	}
	fmt.Fprintf(w, "\n%s\n", words.Count(r.Rows, "row"))
	columns := leftAligned(w)
	for _, row := range append([][]string{r.Header}, r.First...) {
		for _, cell := range row {
			fmt.Fprint(columns, words.Clip(cell, cellWidth), "\t")
		}
		fmt.Fprintln(columns)
	}
	_ = columns.Flush()
}
