package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/arima"
	"github.com/limobot/limobot/internal/calc/capacity"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/site/studies"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/view"
)

const (
	// maxSimulatedJobs is as many jobs as fit in about a gigabyte of memory.
	maxSimulatedJobs = 30_000_000
	// maxFleetSize is the most drivers or vehicles that a flag may name.
	maxFleetSize = 100_000
	// maxFleetSizesTried is the most numbers that --drivers or --vehicles may span.
	maxFleetSizesTried = 100
)

type capacityCommand struct {
	studyCommand
	drivers    string
	vehicles   string
	totals     string
	periodDays float64
	order      []int
	periods    int
	days       int

	// These make it a what-if.
	rate float64
	mean string
}

type capacityResult struct {
	Volumes capacity.Volumes        `json:"volumes"`
	Times   []capacity.Distribution `json:"times"`
	capacity.Result
	Report string `json:"report"`
}

type whatIfResult struct {
	capacity.Steady
	Simulated capacity.Steady `json:"simulated"`
	Report    string          `json:"report,omitempty"`
}

func newCapacityCommand(a *app) *cobra.Command {
	k := &capacityCommand{studyCommand: studyCommand{app: a, name: "capacity"}}
	cmd := &cobra.Command{
		Use:   "capacity",
		Short: "Find how many drivers and vehicles the coming volume needs",
		Long: "Forecast pre-booked and ad hoc volume, simulate a grid of drivers and vehicles, " +
			"and recommend a fleet.\n" +
			"With --rate and --mean, answer a quick what-if for random arrivals and exponential jobs instead.",
		Example: examples(
			"limobot capacity",
			"limobot capacity --totals months.csv --order 1,1,1 --drivers 2-6 --vehicles 2-8",
			"limobot capacity --rate 12 --mean 60m --vehicles 15",
		),
		Args: cobra.NoArgs,
		RunE: k.run,
	}
	k.addStudyFlags(cmd)
	flags := cmd.Flags()
	flags.StringVar(&k.drivers, "drivers", "",
		"try this `RANGE` of drivers on duty at once, such as 30-39 (default ten around the need)")
	flags.StringVar(&k.vehicles, "vehicles", "", "try this `RANGE` of vehicles, or in a what-if, this number")
	flags.StringVar(&k.totals, "totals", "",
		"take the volume from this `FILE` of prebooked and ad_hoc, in place of the store's weeks")
	flags.Float64Var(&k.periodDays, "period-days", 0,
		"each of its rows is `N` days (default by a column called day, week, month or quarter)")
	flags.IntSliceVar(&k.order, "order", nil,
		"use the ARIMA order `p,d,q` or p,d,q,P,D,Q,period (default the best by AICc)")
	flags.IntVar(&k.periods, "periods", 12, "forecast `N` periods")
	flags.IntVar(&k.days, "days", 1000, "simulate `N` days of each fleet")
	flags.Float64Var(&k.rate, "rate", 0, "what if `N` jobs came each hour")
	flags.StringVar(&k.mean, "mean", "", "and lasted this `TIME` on average")
	cmd.MarkFlagsRequiredTogether("rate", "mean")
	cmd.MarkFlagsMutuallyExclusive("rate", "totals")
	cmd.MarkFlagsMutuallyExclusive("rate", "drivers")
	return cmd
}

func (k *capacityCommand) run(cmd *cobra.Command, _ []string) (err error) {
	isWhatIf := cmd.Flags().Changed("rate")
	var c *config.Config
	if isWhatIf || k.totals != "" {
		c, err = k.loadConfigOrDefaults(cmd)
	} else {
		c, err = k.loadConfig()
	}
	if err != nil {
		return err
	}
	if isWhatIf {
		return k.answerWhatIf(c)
	}
	return k.sizeFleet(cmd.Context(), c)
}

func (k *capacityCommand) answerWhatIf(c *config.Config) error {
	const maxRate = 1e6
	mean, err := timeparse.Duration(k.mean)
	vehicles, _ := strconv.Atoi(k.vehicles) // 0 if it is no number, which is refused below
	rateIsValid := k.rate > 0 && k.rate <= maxRate
	if err != nil || mean <= 0 || !rateIsValid || !between(vehicles, 1, maxFleetSize) {
		return usagef("a what-if needs a --rate above 0, a --mean such as 60m, and --vehicles from 1 to 100,000")
	}

	result := whatIfResult{
		Steady:    capacity.ErlangC(k.rate, mean.Minutes(), vehicles),
		Simulated: capacity.SimulateSteady(k.rate, mean.Minutes(), vehicles, k.seed),
	}
	study := view.WhatIfStudy(k.rate, mean.Minutes(), vehicles, result.Steady, result.Simulated)
	if k.out == "" {
		return k.print(result, func(w io.Writer) { fmt.Fprintln(w, strings.TrimSpace(study.Answer())) })
	}
	return k.publish(c, study, nil, func(reportPath string) any {
		result.Report = reportPath
		return result
	})
}

func (k *capacityCommand) sizeFleet(ctx context.Context, c *config.Config) error {
	request, err := k.request(c)
	if err != nil {
		return err
	}
	at, err := atFlag(k.at, c.Zone())
	if err != nil {
		return err
	}
	volume, err := k.pastVolume(ctx, c, at)
	if err != nil {
		return err
	}

	made, err := request.Run(ctx, c, volume, studies.Watcher{})
	if tooMany, ok := errors.AsType[studies.TooManyJobs](err); ok {
		return usagef("up to %.0f jobs a day are too many for %d days; "+
			"lower --days, or check --period-days and --order", tooMany.PerDay, k.days)
	}
	if err != nil {
		return err
	}

	err = k.publish(c, made.Report(), nil, func(reportPath string) any {
		return capacityResult{Volumes: made.Volumes, Times: made.Times, Result: made.Result, Report: reportPath}
	})
	if err != nil {
		return err
	}
	if made.Recommended == nil {
		return errors.New("no fleet in the grid meets capacity.availability")
	}
	return nil
}

func (k *capacityCommand) request(c *config.Config) (request studies.CapacityRequest, err error) {
	if !between(k.periods, 1, 120) || !between(k.days, capacity.MinDays, 100_000) {
		return request, usagef("--periods must be from 1 to 120, and --days from %d to 100,000", capacity.MinDays)
	}
	request = studies.CapacityRequest{
		Periods:      k.periods,
		Days:         k.days,
		MinDays:      k.days,
		MaxJobs:      maxSimulatedJobs,
		Seed:         k.seed,
		Availability: c.Capacity.Availability,
		MaxWait:      c.Capacity.MaxWait,
	}
	if k.totals == "" {
		request.Availability, request.MaxWait = studies.CapacityTarget(c)
	}
	if request.Drivers, err = fleetSizesFlag("drivers", k.drivers); err != nil {
		return request, err
	}
	if request.Vehicles, err = fleetSizesFlag("vehicles", k.vehicles); err != nil {
		return request, err
	}
	request.Order, err = arimaOrderFlag(k.order)
	return request, err
}

// pastVolume returns the history of jobs to forecast from: the file of totals, or else the store's weeks.
func (k *capacityCommand) pastVolume(ctx context.Context, c *config.Config, at time.Time) (studies.Volume, error) {
	if k.totals != "" {
		return k.readTotals(c)
	}
	db, err := openStore(ctx, c)
	if err != nil {
		return studies.Volume{}, err
	}
	defer db.Close()
	return studies.WeeklyVolume(ctx, c, db, at)
}

func (k *capacityCommand) readTotals(c *config.Config) (volume studies.Volume, err error) {
	export, err := table.Load(k.totals)
	if err != nil {
		return volume, err
	}
	if volume.Series, volume.PeriodDays, err = ingest.ReadTotals(export, c); err != nil {
		return volume, err
	}
	volume.PeriodDays = cmp.Or(k.periodDays, volume.PeriodDays)
	if !between(volume.PeriodDays, 1, 366) {
		return volume, usagef("say how many days each row of %s covers, from 1 to 366, with --period-days", k.totals)
	}
	if periods := len(volume.Series[0]); periods < studies.MinPeriods {
		return volume, fault.Causef("%s has %s", k.totals, words.Count(periods, "period")).
			Curef("give at least %d", studies.MinPeriods)
	}
	return volume, nil
}

// fleetSizesFlag reads a number, or a range such as 30-39 or 30..39. A flag that was not given is the zero range.
func fleetSizesFlag(name, text string) (capacity.Range, error) {
	if text == "" {
		return capacity.Range{}, nil
	}
	firstText, lastText, _ := strings.Cut(strings.ReplaceAll(text, "..", "-"), "-")
	first, _ := strconv.Atoi(firstText) // 0 if it is no number, which is refused below
	last, _ := strconv.Atoi(cmp.Or(lastText, firstText))
	if first < 1 || !between(last, first, maxFleetSize) || last-first >= maxFleetSizesTried {
		return capacity.Range{}, usagef("--%s is %s; use up to 100 numbers from 1, written like 30-39",
			name, words.Quote(text))
	}
	return capacity.Range{First: first, Last: last}, nil
}

// arimaOrderFlag reads --order. A flag that was not given is nil.
func arimaOrderFlag(n []int) (*arima.Order, error) {
	if n == nil {
		return nil, nil
	}
	if len(n) == 3 {
		n = append(n, 0, 0, 0, 2) // no seasonal part, and the shortest period
	}
	if len(n) == 7 && slices.Min(n) >= 0 {
		order := arima.Order{P: n[0], D: n[1], Q: n[2], SP: n[3], SD: n[4], SQ: n[5], Period: n[6]}
		isSmall := max(order.P, order.Q) <= 5 && max(order.D, order.SP, order.SD, order.SQ) <= 2
		if isSmall && between(order.Period, 2, 53) {
			return &order, nil
		}
	}
	return nil, usagef("--order must be p,d,q or p,d,q,P,D,Q,period, " +
		"with p and q up to 5, the others up to 2, and the period from 2 to 53")
}
