package main

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers"
)

type recipeImportCommand struct {
	*app
	out string
}

func newRecipeImportCommand(a *app) *cobra.Command {
	r := &recipeImportCommand{app: a}
	cmd := &cobra.Command{
		Use:     "import RECORDING.json",
		Short:   "Convert a file from Chrome's DevTools Recorder to a recipe",
		Example: examples("limobot recipe import recording.json --out recipes/recorded.yaml"),
		Args:    cobra.ExactArgs(1),
		RunE:    r.run,
	}
	cmd.Flags().StringVar(&r.out, "out", "", "write the recipe to `FILE`, in place of printing it")
	return cmd
}

func (r *recipeImportCommand) run(_ *cobra.Command, args []string) error {
	path := args[0]
	recording, err := table.Load(path)
	if err != nil {
		return err
	}
	recipe, variables, err := scrapers.FromRecording(recording.Data)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if r.out != "" {
		if _, err := os.Lstat(r.out); err == nil {
			return fault.Causef("%s exists already, and was left alone", r.out).Curef("name another file")
		}
		if err := os.WriteFile(r.out, []byte(recipe), 0o644); err != nil {
			return err
		}
	}

	if len(variables) > 0 {
		fmt.Fprintf(r.stderr, "Set the environment variables %s, and delete %s: it holds the password.\n",
			words.And(variables), path)
	}
	return r.print(map[string]any{"recipe": recipe, "variables": variables}, func(w io.Writer) {
		if r.out == "" {
			fmt.Fprint(w, recipe)
		} else {
			fmt.Fprintf(w, "Wrote %s.\n", r.out)
		}
	})
}
