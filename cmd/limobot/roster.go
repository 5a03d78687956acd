package main

import (
	"cmp"
	"context"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/roster"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/site/studies"
	"github.com/limobot/limobot/internal/store"
)

type rosterCommand struct {
	studyCommand
	from       string
	demandFile string
	timeLimit  string
	ratio      float64
}

type rosterResult struct {
	roster.Result
	Warnings []string `json:"warnings"`
	Report   string   `json:"report"`
}

func newRosterCommand(a *app) *cobra.Command {
	r := &rosterCommand{studyCommand: studyCommand{app: a, name: "roster"}}
	cmd := &cobra.Command{
		Use:   "roster",
		Short: "Make next week's roster for the in-house drivers",
		Long: "Make a week's roster under the rules in staffing. It writes a report, a grid as roster.xlsx, and\n" +
			"roster.csv, which `limobot import --roster` reads. It needs the solver CBC.",
		Example: examples(
			"limobot roster",
			"limobot roster --ratio 1.3 --out stress-test",
			"limobot roster --from 2026-04-06 --demand wanted.csv",
		),
		Args: cobra.NoArgs,
		RunE: a.withStore(r.run),
	}
	r.addStudyFlags(cmd)
	flags := cmd.Flags()
	flags.StringVar(&r.from, "from", "", "the week's first `DATE` (default the next plan.week_starts)")
	flags.StringVar(&r.demandFile, "demand", "",
		"take demand from this `FILE` of start, end, skill and drivers, in place of the forecast")
	flags.Float64Var(&r.ratio, "ratio", 0, "multiply demand by `R`, in place of staffing.ratio")
	flags.StringVar(&r.timeLimit, "time-limit", "", "search for at most this `TIME`, in place of staffing.time_limit")
	return cmd
}

func (r *rosterCommand) run(ctx context.Context, c *config.Config, db *store.Store, _ []string) error {
	request, err := r.request(c)
	if err != nil {
		return err
	}
	if r.demandFile != "" {
		if request.Wants, err = readDemandFile(c, r.demandFile); err != nil {
			return err
		}
	}

	r.log.Info("rostering", "from", request.From.Format(time.DateOnly), "time_limit", request.TimeLimit)
	made, err := request.Run(ctx, c, db, studies.Watcher{})
	if err != nil {
		return err
	}
	return r.publish(c, made.Report(), made.Files, func(reportPath string) any {
		warnings := []string{}
		for _, warning := range made.Warnings {
			warnings = append(warnings, warning.Error())
		}
		return rosterResult{Result: made.Result, Warnings: warnings, Report: reportPath}
	})
}

func (r *rosterCommand) request(c *config.Config) (request studies.RosterRequest, err error) {
	request = studies.RosterRequest{Ratio: cmp.Or(r.ratio, c.Staffing.Ratio), Seed: r.seed}
	if request.At, err = atFlag(r.at, c.Zone()); err != nil {
		return request, err
	}
	from, err := timeFlag("from", r.from, c.Zone())
	if err != nil {
		return request, err
	}
	request.From = fleet.DayOf(cmp.Or(from, studies.NextRosterWeek(c, request.At)))

	request.TimeLimit, err = timeparse.Duration(cmp.Or(r.timeLimit, c.Staffing.TimeLimit.String()))
	if err != nil || request.TimeLimit <= 0 {
		return request, usagef("--time-limit is %q; use a time such as 30s", r.timeLimit)
	}
	if !between(request.Ratio, 0.01, 20) {
		return request, usagef("--ratio is %g; use 0.01 to 20", r.ratio)
	}
	if r.demandFile == "" && !request.CanBeForecast() {
		return request, usagef("the week must begin within 15 days; " +
			"for a past week, give --at too, and for a later one, --demand")
	}
	return request, nil
}

// readDemandFile returns an empty list for a file with no rows, because nil would ask for the forecast instead.
func readDemandFile(c *config.Config, path string) ([]ingest.Want, error) {
	export, err := table.Load(path)
	if err != nil {
		return nil, err
	}
	wants, err := ingest.ReadWants(export, c)
	if err != nil {
		return nil, err
	}
	return append([]ingest.Want{}, wants...), nil
}
