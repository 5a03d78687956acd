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

type rosterFlags struct {
	studyFlags
	from, demand, limit string
	ratio               float64
}

type rosterResult struct {
	roster.Result
	Warnings []string `json:"warnings"`
	Report   string   `json:"report"`
}

func (a *app) rosterCommand() *cobra.Command {
	var f rosterFlags
	cmd := &cobra.Command{
		Use:   "roster",
		Short: "Make next week's roster for the in-house drivers",
		Long: "Make a week's roster under the rules in staffing. It writes a report, a grid as roster.xlsx, and\n" +
			"roster.csv, which `limobot import --roster` reads. It needs the solver CBC.",
		Example: "  limobot roster\n  limobot roster --ratio 1.3 --out stress-test\n  limobot roster --from 2026-04-06 --demand wanted.csv",
		Args:    cobra.NoArgs,
		RunE: a.withStore(func(ctx context.Context, c *config.Config, db *store.Store, _ []string) error {
			return a.roster(ctx, c, db, f)
		}),
	}
	f.add(cmd, "roster")
	cmd.Flags().StringVar(&f.from, "from", "", "the week's first `DATE` (default the next plan.week_starts)")
	cmd.Flags().StringVar(&f.demand, "demand", "", "take demand from this `FILE` of start, end, skill and drivers, in place of the forecast")
	cmd.Flags().Float64Var(&f.ratio, "ratio", 0, "multiply demand by `R`, in place of staffing.ratio")
	cmd.Flags().StringVar(&f.limit, "time-limit", "", "search for at most this `TIME`, in place of staffing.time_limit")
	return cmd
}

func (f rosterFlags) request(c *config.Config) (r studies.RosterRequest, err error) {
	r = studies.RosterRequest{Ratio: cmp.Or(f.ratio, c.Staffing.Ratio), Seed: f.seed}
	if r.At, err = atFlag(f.at, c.Zone()); err != nil {
		return r, err
	}
	if r.From, err = timeFlag("from", f.from, c.Zone()); err != nil {
		return r, err
	}
	r.From = fleet.DayOf(cmp.Or(r.From, studies.NextRosterWeek(c, r.At)))
	r.TimeLimit, err = timeparse.Duration(cmp.Or(f.limit, c.Staffing.TimeLimit.String()))
	switch {
	case err != nil || r.TimeLimit <= 0:
		return r, usagef("--time-limit is %q; use a time such as 30s", f.limit)
	case !(r.Ratio >= 0.01 && r.Ratio <= 20):
		return r, usagef("--ratio is %g; use 0.01 to 20", f.ratio)
	case f.demand == "" && !r.CanBeForecast():
		return r, usagef("the week must begin within 15 days; " +
			"for a past week, give --at too, and for a later one, --demand")
	case f.demand == "":
		return r, nil
	}
	export, err := table.Load(f.demand)
	if err != nil {
		return r, err
	}
	wants, err := ingest.ReadWants(export, c)
	r.Wants = append([]ingest.Want{}, wants...) // nil would ask for the forecast
	return r, err
}

func (a *app) roster(ctx context.Context, c *config.Config, db *store.Store, f rosterFlags) error {
	request, err := f.request(c)
	if err != nil {
		return err
	}
	a.log.Info("rostering", "from", request.From.Format(time.DateOnly), "time_limit", request.TimeLimit)
	made, err := request.Run(ctx, c, db, studies.Watcher{})
	if err != nil {
		return err
	}
	r := &rosterResult{Result: made.Result, Warnings: made.Warnings}
	return a.publish(c, f.studyFlags, made.Report(), made.Files, r, &r.Report)
}
