package main

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/scrapers"
)

type recipeSnapCommand struct {
	*app
	out  string
	line int
	area []int
	text string
}

func newRecipeSnapCommand(a *app) *cobra.Command {
	r := &recipeSnapCommand{app: a}
	cmd := &cobra.Command{
		Use:   "snap FILE",
		Short: "Capture a picture for a desktop recipe to find",
		Long: "Run a desktop recipe up to its first missing picture, and capture part of the window that it is in.\n" +
			"With no --area or --text, save the whole window under a ruler, to read an area from.",
		Example: examples(
			"limobot recipe snap roster.yaml --out window.png",
			"limobot recipe snap roster.yaml --area 310,4,40,20 --out data-menu.png",
		),
		Args: cobra.ExactArgs(1),
		RunE: r.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&r.out, "out", "snap.png", "save the picture as `FILE`")
	flags.IntVar(&r.line, "line", 0, "stop before the step on line `N`")
	flags.IntSliceVar(&r.area, "area", nil, "capture `LEFT,TOP,WIDTH,HEIGHT`, from the window's corner")
	flags.StringVar(&r.text, "text", "", "capture these `WORDS`; needs tesseract")
	cmd.MarkFlagsMutuallyExclusive("area", "text")
	return cmd
}

func (r *recipeSnapCommand) run(cmd *cobra.Command, args []string) error {
	area, err := areaFlag(r.area)
	if err != nil {
		return err
	}
	c, err := r.loadConfigOrDefaults(cmd)
	if err != nil {
		return err
	}

	request := scrapers.RequestFor(c.Roster.Source, time.Now().In(c.Zone()))
	request.Trace = newStepPrinter(r.app).add
	snapshot := scrapers.Snapshot{Recipe: args[0], Line: r.line, Area: area, Text: r.text}
	picture, matches, err := scrapers.Snap(cmd.Context(), c, snapshot, request)
	if err != nil {
		return saveEvidence(c, err)
	}

	var encoded bytes.Buffer
	if err := png.Encode(&encoded, picture); err != nil {
		return err
	}
	if err := os.WriteFile(r.out, encoded.Bytes(), 0o644); err != nil {
		return err
	}
	result := map[string]any{"file": r.out, "places": matches}
	return r.print(result, func(w io.Writer) { printSnap(w, r.out, matches) })
}

// areaFlag reads --area. A flag that was not given is the empty rectangle.
func areaFlag(numbers []int) (image.Rectangle, error) {
	if len(numbers) == 0 {
		return image.Rectangle{}, nil
	}
	if len(numbers) == 4 {
		left, top, width, height := numbers[0], numbers[1], numbers[2], numbers[3]
		if width > 0 && height > 0 {
			return image.Rect(left, top, left+width, top+height), nil
		}
	}
	return image.Rectangle{}, usagef("--area takes four numbers: left, top, width and height")
}

func printSnap(w io.Writer, path string, matches int) {
	switch matches {
	case 0:
		fmt.Fprintf(w, "Saved the window as %s. ", path)
		fmt.Fprintln(w, "Pick an area in it, and run this again with --area LEFT,TOP,WIDTH,HEIGHT.")
	case 1:
		fmt.Fprintf(w, "Saved %s, which matches one place. ", path)
		fmt.Fprintf(w, "Use it as: - click: {picture: %s}\n", filepath.Base(path))
	default:
		fmt.Fprintf(w, "Saved %s, but it matches %d places. ", path, matches)
		fmt.Fprintln(w, "Capture a larger area, or add nth to the step.")
	}
}
