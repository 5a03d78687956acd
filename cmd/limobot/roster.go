package main

import (
	"cmp"
	"context"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/cbc"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/mip"
	"github.com/limobot/limobot/internal/outlook"
	"github.com/limobot/limobot/internal/present"
	"github.com/limobot/limobot/internal/roster"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/table"
	"github.com/limobot/limobot/internal/when"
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

// staffing reads the flags, and the week that they ask for.
func (f rosterFlags) staffing(ctx context.Context, c *config.Config, db *store.Store) (*outlook.Staffing, error) {
	at, err := atFlag(f.at, c.Zone())
	from, fromErr := timeFlag("from", f.from, c.Zone())
	from = fleet.DayOf(cmp.Or(from, outlook.NextWeek(c, at.Add(5*time.Hour)))) // a roster's days begin at midnight
	limit, limitErr := when.Duration(cmp.Or(f.limit, c.Staffing.TimeLimit.String()))
	c.Staffing.Ratio, c.Staffing.TimeLimit = cmp.Or(f.ratio, c.Staffing.Ratio), limit
	switch err = cmp.Or(err, fromErr); {
	case err != nil:
		return nil, err
	case limitErr != nil || limit <= 0:
		return nil, usagef("--time-limit is %q; use a time such as 30s", f.limit)
	case !(c.Staffing.Ratio >= 0.01 && c.Staffing.Ratio <= 20):
		return nil, usagef("--ratio is %g; use 0.01 to 20", f.ratio)
	case f.demand == "" && (from.Before(fleet.HourOf(at)) || from.Sub(at) > outlook.Furthest):
		return nil, usagef("the week must begin within the 15 days that can be forecast; for a past week, give --at too, and for a later one, --demand")
	}
	var wants []ingest.Want
	if f.demand != "" {
		export, err := table.Load(f.demand)
		if err == nil {
			wants, err = ingest.ReadWants(export, c)
		}
		if wants = append([]ingest.Want{}, wants...); err != nil {
			return nil, err
		}
	}
	return outlook.NewStaffing(ctx, db, c, from, at, wants)
}

func (a *app) roster(ctx context.Context, c *config.Config, db *store.Store, f rosterFlags) error {
	solver, err := cbc.Find(c.Staffing.Solver)
	if err != nil {
		return err
	}
	week, err := f.staffing(ctx, c, db)
	if err != nil {
		return err
	}
	k, began := c.Staffing, time.Now()
	a.log.Info("rostering", "drivers", len(week.Drivers), "time_limit", k.TimeLimit)
	result, err := roster.Solve(week.Problem, f.seed,
		func() bool { return ctx.Err() != nil || time.Since(began) > k.TimeLimit*2/3 },
		func(m *mip.Model) (mip.Solution, error) {
			return cbc.Solve(ctx, solver, m, k.Gap/100, began.Add(k.TimeLimit))
		})
	if err != nil {
		return err
	}
	list, listErr := present.RosterCSV(result, week.Others)
	grid, gridErr := present.RosterWorkbook(week.Problem, result)
	if err := cmp.Or(listErr, gridErr); err != nil {
		return err
	}
	r := &rosterResult{Result: result, Warnings: week.Warnings}
	return a.publish(c, f.studyFlags, present.RosterStudy(week.Problem, result, k.Gap, week.Warnings), map[string][]byte{"roster.csv": list, "roster.xlsx": grid}, r, &r.Report)
}
