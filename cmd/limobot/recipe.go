package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"image"
	"image/png"
	"io"
	"os"
	"path/filepath"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/table"
	"github.com/limobot/limobot/internal/when"
	"github.com/limobot/limobot/internal/words"
	"github.com/limobot/limobot/scrapers"
)

func (a *app) recipeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "recipe",
		Short:   "Write and try the robots' recipes",
		Example: "  limobot recipe run recipes/bookings.yaml",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return usagef("say which: recipe run, recipe import or recipe snap")
		},
	}
	cmd.AddCommand(a.recipeRunCommand(), a.recipeImportCommand(), a.recipeSnapCommand())
	return cmd
}

// optionalConfig lets a recipe be tried before there is any config.
func (a *app) optionalConfig(cmd *cobra.Command) (*config.Config, error) {
	if _, err := os.Stat(a.configPath); err == nil || cmd.Flags().Changed("config") {
		return a.loadConfig()
	}
	c := config.Default(time.Local)
	c.DataDir = cmp.Or(a.dataDir, c.DataDir)
	return c, nil
}

// trial is the result of recipe run.
type trial struct {
	Steps  []trialStep `json:"steps"`
	Header []string    `json:"header"`
	Rows   int         `json:"rows"`
	First  [][]string  `json:"first"`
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
	var fromText, toText, out string
	var visible bool
	var shown int
	cmd := &cobra.Command{
		Use:     "run FILE",
		Short:   "Run a recipe, and show each step and the first rows",
		Example: "  limobot recipe run recipes/bookings.yaml --visible\n  limobot recipe run recipes/bookings.yaml --from 2026-03-01 --to 2026-04-01 --out march.csv",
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
			collected, err := scrapers.Collect(cmd.Context(), c, source, request)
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
			return a.print(result, result.print)
		},
	}
	cmd.Flags().BoolVar(&visible, "visible", false, "show the browser or the program on this desktop")
	cmd.Flags().StringVar(&fromText, "from", "", "fetch from `DATE`")
	cmd.Flags().StringVar(&toText, "to", "", "fetch up to, but not including, `DATE`")
	cmd.Flags().StringVar(&out, "out", "", "save the whole table as CSV in `FILE`")
	cmd.Flags().IntVar(&shown, "rows", 5, "show the first `N` rows")
	return cmd
}

// allRows returns the header and the rows of all chunks. With no fields to look for, the header is
// the widest early row that holds no date or number.
func allRows(exports []table.Export, source config.Source) (rows [][]string, err error) {
	opts := table.Options{Encoding: source.Encoding, Sheet: cmp.Or(source.Sheet, "1"), Setting: "bookings", Score: func(cells []string) int {
		filled := 0
		for _, cell := range cells {
			if _, err := when.Parse(cell); err == nil && !strings.ContainsAny(cell, "-/ ") {
				return 0
			} else if cell != "" {
				filled++
			}
		}
		return filled
	}}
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

func (a *app) recipeImportCommand() *cobra.Command {
	var out string
	cmd := &cobra.Command{
		Use:     "import RECORDING.json",
		Short:   "Convert a file from Chrome's DevTools Recorder to a recipe",
		Example: "  limobot recipe import recording.json --out recipes/recorded.yaml",
		Args:    cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			file, err := table.Load(args[0])
			if err != nil {
				return err
			}
			text, variables, err := scrapers.FromRecording(file.Data)
			if err != nil {
				return fmt.Errorf("%s: %w", args[0], err)
			}
			if out != "" {
				if _, err := os.Lstat(out); err == nil {
					return fmt.Errorf("%s exists already, and was left alone; name another file", out)
				}
				if err := os.WriteFile(out, []byte(text), 0o644); err != nil {
					return err
				}
			}
			if len(variables) > 0 {
				fmt.Fprintf(a.stderr, "Set the environment variables %s, and delete %s: it holds the password.\n", words.And(variables), args[0])
			}
			return a.print(map[string]any{"recipe": text, "variables": variables}, func(w io.Writer) {
				fmt.Fprint(w, map[bool]string{true: text, false: "Wrote " + out + ".\n"}[out == ""])
			})
		},
	}
	cmd.Flags().StringVar(&out, "out", "", "write the recipe to `FILE`, in place of printing it")
	return cmd
}

func (a *app) recipeSnapCommand() *cobra.Command {
	var snapshot scrapers.Snapshot
	var area []int
	var out string
	cmd := &cobra.Command{
		Use:   "snap FILE",
		Short: "Capture a picture for a desktop recipe to find",
		Long: "Run a desktop recipe up to its first missing picture, and capture part of the window that it is in.\n" +
			"With no --area or --text, save the whole window under a ruler, to read an area from.",
		Example: "  limobot recipe snap roster.yaml --out window.png\n  limobot recipe snap roster.yaml --area 310,4,40,20 --out data-menu.png",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(area) == 4 && area[2] > 0 && area[3] > 0 {
				snapshot.Area = image.Rect(area[0], area[1], area[0]+area[2], area[1]+area[3])
			} else if len(area) > 0 {
				return usagef("--area takes four numbers: left, top, width and height")
			}
			c, err := a.optionalConfig(cmd)
			if err != nil {
				return err
			}
			request := scrapers.RequestFor(c.Roster.Source, time.Now().In(c.Zone()))
			request.Trace, snapshot.Recipe = a.trace(new([]trialStep)), args[0]
			anchor, places, err := scrapers.Snap(cmd.Context(), c, snapshot, request)
			if err != nil {
				return a.withEvidence(c, err)
			}
			var data bytes.Buffer
			if err := cmp.Or(png.Encode(&data, anchor), os.WriteFile(out, data.Bytes(), 0o644)); err != nil {
				return err
			}
			return a.print(map[string]any{"file": out, "places": places}, func(w io.Writer) {
				switch places {
				case 0:
					fmt.Fprintf(w, "Saved the window as %s. Pick an area in it, and run this again with --area LEFT,TOP,WIDTH,HEIGHT.\n", out)
				case 1:
					fmt.Fprintf(w, "Saved %s, which matches one place. Use it as: - click: {picture: %s}\n", out, filepath.Base(out))
				default:
					fmt.Fprintf(w, "Saved %s, but it matches %d places. Capture a larger area, or add nth to the step.\n", out, places)
				}
			})
		},
	}
	cmd.Flags().StringVar(&out, "out", "snap.png", "save the picture as `FILE`")
	cmd.Flags().IntVar(&snapshot.Line, "line", 0, "stop before the step on line `N`")
	cmd.Flags().IntSliceVar(&area, "area", nil, "capture `LEFT,TOP,WIDTH,HEIGHT`, from the window's corner")
	cmd.Flags().StringVar(&snapshot.Text, "text", "", "capture these `WORDS`; needs tesseract")
	cmd.MarkFlagsMutuallyExclusive("area", "text")
	return cmd
}
