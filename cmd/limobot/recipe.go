package main

import (
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/config"
)

func newRecipeCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "recipe",
		Short:   "Write and try the robots' recipes",
		Example: examples("limobot recipe run recipes/bookings.yaml"),
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return usagef("say which: recipe run, recipe login, recipe import or recipe snap")
		},
	}
	cmd.AddCommand(newRecipeRunCommand(a), newRecipeLoginCommand(a), newRecipeImportCommand(a), newRecipeSnapCommand(a))
	return cmd
}

// stepPrinter prints each step of a recipe as the robot finishes it, and keeps the steps for the JSON.
type stepPrinter struct {
	w     io.Writer
	steps []timedStep
}

type timedStep struct {
	Line    int     `json:"line"`
	Step    string  `json:"step"`
	Seconds float64 `json:"seconds"`
}

func newStepPrinter(a *app) *stepPrinter {
	if a.json {
		return &stepPrinter{w: a.stderr}
	}
	return &stepPrinter{w: a.stdout}
}

func (p *stepPrinter) add(line int, step string, took time.Duration) {
	p.steps = append(p.steps, timedStep{Line: line, Step: step, Seconds: took.Round(time.Millisecond).Seconds()})
	fmt.Fprintf(p.w, "line %-3d %6.2f s  %s\n", line, took.Seconds(), step)
}

// saveEvidence saves what a failed robot saw, if anything, and returns the failure with a line that says where.
func saveEvidence(c *config.Config, failure error) error {
	dir, _ := bot.SaveEvidence(c.DataDir, "recipe", failure) // the robot's failure matters more than one to save
	if dir == "" {
		return failure
	}
	return fmt.Errorf("%w\nWhat the robot saw is in %s", failure, dir)
}
