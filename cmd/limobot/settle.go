package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/site/decisions"
)

func (a *app) settleCommand() *cobra.Command {
	var by string
	var keepMoments bool
	cmd := &cobra.Command{
		Use:   "settle [bookings | roster | zone]",
		Short: "List what is in doubt, or accept it as true",
		Long: "With no argument, list what is in doubt. Name a source to accept what it now says, once you have\n" +
			"checked it. \"zone\" converts the history after site.timezone has been corrected.",
		Example:   "  limobot settle\n  limobot settle bookings\n  limobot settle zone",
		ValidArgs: []string{sanity.OfBookings, sanity.OfRoster, sanity.OfZone},
		Args:      cobra.MatchAll(cobra.MaximumNArgs(1), cobra.OnlyValidArgs),
		RunE: func(cmd *cobra.Command, args []string) error {
			ofZone := len(args) == 1 && args[0] == sanity.OfZone
			if keepMoments && !ofZone {
				return usagef("--keep-moments goes with `limobot settle zone`")
			}
			c, err := a.loadConfig()
			if err != nil {
				return err
			}
			db, err := openStoreInAnyZone(cmd.Context(), c)
			if err != nil {
				return err
			}
			defer db.Close()
			desk := decisions.Desk{Config: c, Store: db, Who: cmp.Or(by, userName()), Now: time.Now().In(c.Zone())}
			if ofZone {
				return a.settleZone(cmd.Context(), desk, keepMoments)
			}
			return a.settle(cmd.Context(), desk, args)
		},
	}
	cmd.Flags().StringVar(&by, "by", "", "record it under `NAME` (default your login)")
	cmd.Flags().BoolVar(&keepMoments, "keep-moments", false, "with zone: the stored times were right, as when exports carry their offset")
	return cmd
}

type settleResult struct {
	Settled []sanity.Doubt `json:"settled"`
	Doubts  []sanity.Doubt `json:"doubts"`

	source string
}

func (a *app) settle(ctx context.Context, desk decisions.Desk, args []string) error {
	if err := desk.Store.CheckZone(ctx); err != nil {
		return err
	}
	r := settleResult{Settled: []sanity.Doubt{}}
	if len(args) == 1 {
		settled, err := desk.Settle(ctx, args[0])
		if err != nil {
			return err
		}
		r.source, r.Settled = args[0], append(r.Settled, settled...)
	}
	doubts, err := desk.Doubts(ctx)
	if err != nil {
		return err
	}
	r.Doubts = append([]sanity.Doubt{}, doubts...)
	return a.print(r, r.print)
}

func (r settleResult) print(w io.Writer) {
	for _, d := range r.Settled {
		fmt.Fprintln(w, "Accepted:", d.What)
	}
	if r.source != "" {
		fmt.Fprintf(w, "The next report will go by the %s as last read. Run `limobot run` to send one now.\n", r.source)
	}
	for _, d := range r.Doubts {
		fmt.Fprintf(w, "In doubt since %s: %s %s\n", d.Since.Format("Mon 15:04"), d.What, d.Cure)
	}
	if len(r.Doubts) == 0 {
		fmt.Fprintln(w, "Nothing is in doubt.")
	}
}

func (a *app) settleZone(ctx context.Context, desk decisions.Desk, keepMoments bool) error {
	change, err := desk.SettleZone(ctx, keepMoments)
	if err != nil {
		return err
	}
	converted := change.Was != nil
	return a.print(map[string]any{"zone": desk.Config.Zone().String(), "converted": converted}, func(w io.Writer) {
		if converted {
			fmt.Fprintf(w, "The history was converted from %s to %s.\n", change.Was, change.Is)
		} else {
			fmt.Fprintf(w, "The history is in %s already.\n", desk.Config.Zone())
		}
	})
}
