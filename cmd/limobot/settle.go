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
	"github.com/limobot/limobot/internal/store"
)

type settleCommand struct {
	*app
	by          string
	keepMoments bool
}

type settleResult struct {
	Settled []sanity.Doubt `json:"settled"`
	Doubts  []sanity.Doubt `json:"doubts"`

	source string // blank if the doubts were only listed
}

func newSettleCommand(a *app) *cobra.Command {
	s := &settleCommand{app: a}
	cmd := &cobra.Command{
		Use:   "settle [bookings | roster | zone]",
		Short: "List what is in doubt, or accept it as true",
		Long: "With no argument, list what is in doubt. Name a source to accept what it now says, once you have\n" +
			"checked it. \"zone\" converts the history after site.timezone has been corrected.",
		Example:   examples("limobot settle", "limobot settle bookings", "limobot settle zone"),
		ValidArgs: []string{sanity.OfBookings, sanity.OfRoster, sanity.OfZone},
		Args:      cobra.MatchAll(cobra.MaximumNArgs(1), cobra.OnlyValidArgs),
		RunE:      s.run,
	}
	cmd.Flags().StringVar(&s.by, "by", "", "record it under `NAME` (default your login)")
	cmd.Flags().BoolVar(&s.keepMoments, "keep-moments", false,
		"with zone: the stored times were right, as when exports carry their offset")
	return cmd
}

func (s *settleCommand) run(cmd *cobra.Command, args []string) error {
	var subject string
	if len(args) > 0 {
		subject = args[0]
	}
	if s.keepMoments && subject != sanity.OfZone {
		return usagef("--keep-moments goes with `limobot settle zone`")
	}
	c, err := s.loadConfig()
	if err != nil {
		return err
	}
	// openStore would refuse a history in another zone, which is what `settle zone` is there to convert.
	db, err := store.Open(cmd.Context(), c.DataDir, c.Zone())
	if err != nil {
		return err
	}
	defer db.Close()

	desk := decisions.Desk{Config: c, Store: db, Who: cmp.Or(s.by, userName()), Now: time.Now().In(c.Zone())}
	if subject == sanity.OfZone {
		return s.settleZone(cmd.Context(), desk)
	}
	return s.settleSource(cmd.Context(), desk, subject)
}

// settleSource accepts what a source says, unless source is blank, and lists what is still in doubt.
func (s *settleCommand) settleSource(ctx context.Context, desk decisions.Desk, source string) error {
	if err := desk.Store.CheckZone(ctx); err != nil {
		return err
	}
	result := settleResult{Settled: []sanity.Doubt{}, Doubts: []sanity.Doubt{}, source: source}
	if source != "" {
		settled, err := desk.Settle(ctx, source)
		if err != nil {
			return err
		}
		result.Settled = append(result.Settled, settled...)
	}
	doubts, err := desk.Doubts(ctx)
	if err != nil {
		return err
	}
	result.Doubts = append(result.Doubts, doubts...)
	return s.print(result, result.print)
}

func (r settleResult) print(w io.Writer) {
	for _, doubt := range r.Settled {
		fmt.Fprintln(w, "Accepted:", doubt.What)
	}
	if r.source != "" {
		fmt.Fprintf(w, "The next report will go by the %s as last read. Run `limobot run` to send one now.\n", r.source)
	}
	for _, doubt := range r.Doubts {
		fmt.Fprintf(w, "In doubt since %s: %s %s\n", doubt.Since.Format("Mon 15:04"), doubt.What, doubt.Cure)
	}
	if len(r.Doubts) == 0 {
		fmt.Fprintln(w, "Nothing is in doubt.")
	}
}

func (s *settleCommand) settleZone(ctx context.Context, desk decisions.Desk) error {
	change, err := desk.SettleZone(ctx, s.keepMoments)
	if err != nil {
		return err
	}
	converted := change.Was != nil
	result := map[string]any{"zone": desk.Config.Zone().String(), "converted": converted}
	return s.print(result, func(w io.Writer) {
		if converted {
			fmt.Fprintf(w, "The history was converted from %s to %s.\n", change.Was, change.Is)
		} else {
			fmt.Fprintf(w, "The history is in %s already.\n", desk.Config.Zone())
		}
	})
}
