package main

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/arima"
	"github.com/limobot/limobot/internal/calc/capacity"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/site/studies"
	"github.com/limobot/limobot/internal/sys/fault"
)

// mostJobs are simulated, which take about a gigabyte.
const mostJobs = 30_000_000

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

// history returns the volume to forecast: the file of totals, or else the store's weeks.
func (f capacityFlags) history(ctx context.Context, c *config.Config, at time.Time) (h studies.Volume, err error) {
	if f.totals == "" {
		db, err := openStore(ctx, c)
		if err != nil {
			return h, err
		}
		defer db.Close()
		return studies.WeeklyVolume(ctx, c, db, at)
	}
	export, err := table.Load(f.totals)
	if err != nil {
		return h, err
	}
	if h.Series, h.PeriodDays, err = ingest.ReadTotals(export, c); err != nil {
		return h, err
	}
	h.PeriodDays = cmp.Or(f.periodDays, h.PeriodDays)
	if !(h.PeriodDays >= 1 && h.PeriodDays <= 366) {
		return h, usagef("say how many days each row of %s covers, from 1 to 366, with --period-days", f.totals)
	}
	if periods := len(h.Series[0]); periods < studies.LeastPeriods {
		return h, fault.Causef("%s has %s", f.totals, words.Count(periods, "period")).
			Curef("give at least %d", studies.LeastPeriods)
	}
	return h, nil
}

func (f capacityFlags) request(c *config.Config) (r studies.CapacityRequest, err error) {
	r = studies.CapacityRequest{Periods: f.periods, Days: f.days, LeastDays: f.days, MostJobs: mostJobs, Seed: f.seed}
	r.Availability, r.MaxWait = c.Capacity.Availability, c.Capacity.MaxWait
	if f.totals == "" {
		r.Availability, r.MaxWait = studies.CapacityTarget(c)
	}
	if f.periods < 1 || f.periods > 120 || f.days < capacity.LeastDays || f.days > 100_000 {
		return r, usagef("--periods must be from 1 to 120, and --days from %d to 100,000", capacity.LeastDays)
	}
	if r.Drivers, err = countsFlag("drivers", f.drivers); err != nil {
		return r, err
	}
	if r.Vehicles, err = countsFlag("vehicles", f.vehicles); err != nil {
		return r, err
	}
	r.Order, err = orderFlag(f.order)
	return r, err
}

func (a *app) capacity(ctx context.Context, c *config.Config, f capacityFlags) error {
	request, err := f.request(c)
	if err != nil {
		return err
	}
	at, err := atFlag(f.at, c.Zone())
	if err != nil {
		return err
	}
	history, err := f.history(ctx, c, at)
	if err != nil {
		return err
	}
	made, err := request.Run(ctx, c, history, studies.Watcher{})
	if tooMany, is := errors.AsType[studies.TooManyJobs](err); is {
		return usagef("up to %.0f jobs a day are too many for %d days; lower --days, or check --period-days and --order",
			tooMany.PerDay, f.days)
	}
	if err != nil {
		return err
	}
	r := &capacityResult{Volumes: made.Volumes, Times: made.Times, Result: made.Result}
	if err := a.publish(c, f.studyFlags, made.Report(), nil, r, &r.Report); err != nil {
		return err
	}
	if r.Recommended == nil {
		return errors.New("no fleet in the grid meets capacity.availability")
	}
	return nil
}
