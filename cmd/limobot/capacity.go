package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/arima"
	"github.com/limobot/limobot/internal/capacity"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/outlook"
	"github.com/limobot/limobot/internal/present"
	"github.com/limobot/limobot/internal/table"
	"github.com/limobot/limobot/internal/words"
)

const (
	leastPeriods = 8          // of history
	mostJobs     = 30_000_000 // simulated, which take about a gigabyte
)

type capacityFlags struct {
	studyFlags
	drivers, vehicles, totals, mean string
	order                           []int
	periods, days                   int
	rate, periodDays                float64
}

type capacityResult struct {
	Volumes capacity.Volumes `json:"volumes"`
	Times   []capacity.Law   `json:"times"`
	capacity.Result
	Report string `json:"report"`
}

func (a *app) capacityCommand() *cobra.Command {
	var f capacityFlags
	cmd := &cobra.Command{
		Use:   "capacity",
		Short: "Find how many drivers and vehicles the coming volume needs",
		Long: "Forecast pre-booked and ad hoc volume, simulate a grid of drivers and vehicles, and recommend a fleet.\n" +
			"With --rate and --mean, answer a quick what-if for random arrivals and exponential jobs instead.",
		Example: "  limobot capacity\n  limobot capacity --totals months.csv --order 1,1,1 --drivers 2-6 --vehicles 2-8\n" +
			"  limobot capacity --rate 12 --mean 60m --vehicles 15",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			whatIf := cmd.Flags().Changed("rate")
			load := func(*cobra.Command) (*config.Config, error) { return a.loadConfig() }
			if whatIf || f.totals != "" {
				load = a.optionalConfig
			}
			c, err := load(cmd)
			if err != nil {
				return err
			}
			if whatIf {
				return a.whatIf(c, f)
			}
			return a.capacity(cmd.Context(), c, f)
		},
	}
	f.add(cmd, "capacity")
	cmd.Flags().StringVar(&f.drivers, "drivers", "", "try this `RANGE` of drivers on duty at once, such as 30-39 (default ten around the need)")
	cmd.Flags().StringVar(&f.vehicles, "vehicles", "", "try this `RANGE` of vehicles, or in a what-if, this number")
	cmd.Flags().StringVar(&f.totals, "totals", "", "take the volume from this `FILE` of prebooked and ad_hoc, in place of the store's weeks")
	cmd.Flags().Float64Var(&f.periodDays, "period-days", 0, "each of its rows is `N` days (default by a column called day, week, month or quarter)")
	cmd.Flags().IntSliceVar(&f.order, "order", nil, "use the ARIMA order `p,d,q` or p,d,q,P,D,Q,period (default the best by AICc)")
	cmd.Flags().IntVar(&f.periods, "periods", 12, "forecast `N` periods")
	cmd.Flags().IntVar(&f.days, "days", 1000, "simulate `N` days of each fleet")
	cmd.Flags().Float64Var(&f.rate, "rate", 0, "what if `N` jobs came each hour")
	cmd.Flags().StringVar(&f.mean, "mean", "", "and lasted this `TIME` on average")
	cmd.MarkFlagsRequiredTogether("rate", "mean")
	cmd.MarkFlagsMutuallyExclusive("rate", "totals")
	cmd.MarkFlagsMutuallyExclusive("rate", "drivers")
	return cmd
}

func countsFlag(name, text string) (r capacity.Range, err error) {
	if text == "" {
		return r, nil
	}
	first, last, _ := strings.Cut(strings.ReplaceAll(text, "..", "-"), "-")
	r.First, _ = strconv.Atoi(first)
	if r.Last, _ = strconv.Atoi(cmp.Or(last, first)); r.First < 1 || r.Last < r.First || r.Last > 100_000 || r.Last-r.First >= 100 {
		return r, usagef("--%s is %s; use up to 100 numbers from 1, written like 30-39", name, words.Quote(text))
	}
	return r, nil
}

func orderFlag(n []int) (*arima.Order, error) {
	if n == nil {
		return nil, nil
	}
	if len(n) == 3 {
		n = append(n, 0, 0, 0, 2)
	}
	if len(n) != 7 || slices.Min(n) < 0 || max(n[0], n[2]) > 5 || max(n[1], n[3], n[4], n[5]) > 2 || n[6] < 2 || n[6] > 53 {
		return nil, usagef("--order must be p,d,q or p,d,q,P,D,Q,period, with p and q up to 5, the others up to 2, and the period from 2 to 53")
	}
	return &arima.Order{P: n[0], D: n[1], Q: n[2], SP: n[3], SD: n[4], SQ: n[5], Period: n[6]}, nil
}

// history returns the totals to forecast, their period, and from the store, the jobs behind them.
func (f capacityFlags) history(ctx context.Context, c *config.Config, at time.Time) (jobs []fleet.Job, series [][]float64, days float64, err error) {
	if f.totals == "" {
		db, err := openStore(ctx, c)
		if err != nil {
			return nil, nil, 0, err
		}
		defer db.Close()
		if jobs, series, err = outlook.Weekly(ctx, db, c, at); err == nil && (series == nil || len(series[0]) < leastPeriods) {
			err = fmt.Errorf("the history has under %d whole weeks in a row; load more with `limobot import`, or give --totals", leastPeriods)
		}
		return jobs, series, 7, err
	}
	export, err := table.Load(f.totals)
	if err == nil {
		series, days, err = ingest.ReadTotals(export, c)
	}
	switch days = cmp.Or(f.periodDays, days); {
	case err != nil:
	case !(days >= 1 && days <= 366):
		err = usagef("say how many days each row of %s covers, from 1 to 366, with --period-days", f.totals)
	case len(series[0]) < leastPeriods:
		err = fmt.Errorf("%s has %s; give at least %d", f.totals, words.Count(len(series[0]), "period"), leastPeriods)
	}
	return nil, series, days, err
}

func (a *app) capacity(ctx context.Context, c *config.Config, f capacityFlags) error {
	at, err := atFlag(f.at, c.Zone())
	drivers, driversErr := countsFlag("drivers", f.drivers)
	vehicles, vehiclesErr := countsFlag("vehicles", f.vehicles)
	order, orderErr := orderFlag(f.order)
	if f.periods < 1 || f.periods > 120 || f.days < capacity.LeastDays || f.days > 100_000 {
		err = usagef("--periods must be from 1 to 120, and --days from %d to 100,000", capacity.LeastDays)
	}
	if err = cmp.Or(err, driversErr, vehiclesErr, orderErr); err != nil {
		return err
	}
	jobs, series, periodDays, err := f.history(ctx, c, at)
	if err != nil {
		return err
	}
	if f.totals == "" && c.PercentileKey() == "" && !c.Sets("capacity.availability") && !c.Sets("capacity.max_wait") {
		c.Capacity.Availability, c.Capacity.MaxWait = c.Advice.Service, 0 // as the advice and the plan count
	}
	r, k := &capacityResult{}, c.Capacity
	if r.Volumes, err = capacity.Forecast(series, periodDays, order, f.periods); err != nil {
		return err
	}
	if perDay := r.Volumes.MostPerDay(); perDay*float64(f.days) > mostJobs {
		return usagef("up to %.0f jobs a day are too many for %d days; lower --days, or check --period-days and --order", perDay, f.days)
	}
	service, preparation := capacity.ServiceTimes(jobs, c.Types()), capacity.PreparationTime(jobs, k.Preparation, k.LongestPreparation)
	shape := capacity.NewShape(jobs, func(job *fleet.Job) bool { return len(series) == 2 && job.AdHoc(c.Forecast.AdHocWithin) }, k.Open)
	r.Times = append(slices.Clone(service), preparation)
	r.Result = capacity.Generate(f.days, r.Volumes, shape, service, preparation, f.seed).Study(drivers, vehicles, capacity.Terms{
		Availability: k.Availability, MaxWait: k.MaxWait, RevenuePerJob: k.RevenuePerJob, DriverHourlyCost: k.DriverHourlyCost, VehicleDailyCost: k.VehicleDailyCost,
	})
	if err = a.publish(c, f.studyFlags, present.CapacityStudy(c, r.Volumes, r.Times, r.Result, f.days), nil, r, &r.Report); err == nil && r.Recommended == nil {
		return errors.New("no fleet in the grid meets capacity.availability")
	}
	return err
}
