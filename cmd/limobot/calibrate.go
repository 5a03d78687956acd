package main

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/replay"
	"github.com/limobot/limobot/internal/site/forecasts"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/report"
)

type calibrateCommand struct {
	*app
	at string
}

func newCalibrateCommand(a *app) *cobra.Command {
	k := &calibrateCommand{app: a}
	cmd := &cobra.Command{
		Use:   "calibrate",
		Short: "Find the margin that meets the service target on recent history",
		Long: "Replay the last twelve weeks, and keep the margin that meets advice.service. The bot does this by\n" +
			"itself after its reports, so this is only for doing it at once.",
		Example: examples("limobot calibrate"),
		Args:    cobra.NoArgs,
		RunE:    a.withStore(k.run),
	}
	cmd.Flags().StringVar(&k.at, "at", "", "calibrate as of `TIME`, in place of now")
	return cmd
}

func (k *calibrateCommand) run(ctx context.Context, c *config.Config, db *store.Store, _ []string) error {
	at, err := atFlag(k.at, c.Zone())
	if err != nil {
		return err
	}
	if key := c.PercentileKey(); key != "" {
		return usagef("there is no service target to calibrate, because %s puts the advice on a percentile; "+
			"remove that first", key)
	}
	if at.After(time.Now()) {
		return usagef("--at is in the future, and only days that are over can be replayed; choose an earlier time")
	}

	if err := onduty.RefreshRoster(ctx, db, c, at); err != nil {
		return err
	}
	if _, err := forecasts.Calibrate(ctx, c, at, forecasts.InFull); err != nil {
		return err
	}
	calibration, err := forecasts.StoredCalibration(ctx, db, c, at)
	if err != nil {
		return err
	}

	service := report.NewService(c, calibration)
	return k.print(service, func(w io.Writer) {
		if !service.Calibrated {
			fmt.Fprintf(w, "Only %d days could be replayed, and %d are needed. ", service.Days, replay.MinTrials)
			fmt.Fprintf(w, "That takes %d days of bookings, and a roster.\n", replay.ProvenDays)
			return
		}
		fmt.Fprintln(w, service)
		fmt.Fprintf(w, "The advice spends up to %g paid car-hours to avoid one missed job.\n", service.MissPrice)
	})
}
