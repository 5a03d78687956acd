package main

import (
	"bytes"
	"cmp"
	"fmt"
	"image"
	"image/png"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers"
)

func (a *app) recipeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "recipe",
		Short:   "Write and try the robots' recipes",
		Example: "  limobot recipe run recipes/bookings.yaml",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return usagef("say which: recipe run, recipe login, recipe import or recipe snap")
		},
	}
	cmd.AddCommand(a.recipeRunCommand(), a.recipeLoginCommand(), a.recipeImportCommand(), a.recipeSnapCommand())
	return cmd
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
					return fault.Causef("%s exists already, and was left alone", out).Curef("name another file")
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
