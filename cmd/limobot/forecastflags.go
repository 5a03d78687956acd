package main

import (
	"github.com/spf13/cobra"

	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/site/analysis"
)

// forecastFlags are the flags that forecast and backtest share.
type forecastFlags struct {
	horizon    string
	by         string
	of         string
	model      string
	percentile float64
}

func (f *forecastFlags) addTo(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.horizon, "horizon", "24h", "how far ahead, from 1h to 35d")
	flags.StringVar(&f.by, "by", "", "also for each `type` or channel")
	flags.StringVar(&f.of, "of", analysis.OfVehicles, "`vehicles` needed, or bookings made, in each hour")
	flags.StringVar(&f.model, "model", "", "use `MODEL` in place of forecast.model")
	flags.Float64Var(&f.percentile, "percentile", 0,
		"give need at `P`, in place of advice.percentile and its overrides")
}

func (f *forecastFlags) query() (analysis.Query, error) {
	if f.percentile != 0 && !isPercentile(f.percentile) {
		return analysis.Query{}, usagef("--percentile is %g; use 50 to 99.99", f.percentile)
	}
	horizon, err := hoursFlag("horizon", f.horizon, forecast.MaxHorizon)
	if err != nil {
		return analysis.Query{}, err
	}
	if err := checkChoice("by", f.by, "type", "channel"); err != nil {
		return analysis.Query{}, err
	}
	if err := checkChoice("of", f.of, analysis.OfVehicles, analysis.OfBookings); err != nil {
		return analysis.Query{}, err
	}
	if err := checkChoice("model", f.model, forecast.Models...); err != nil {
		return analysis.Query{}, err
	}
	return analysis.Query{Horizon: horizon, By: f.by, Of: f.of, Model: f.model, Percentile: f.percentile}, nil
}
