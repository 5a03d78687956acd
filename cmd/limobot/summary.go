package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/history"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/view"
	"github.com/limobot/limobot/report"
)

type summaryCommand struct {
	*app
	date string
	out  string
	send bool
}

func newSummaryCommand(a *app) *cobra.Command {
	s := &summaryCommand{app: a}
	cmd := &cobra.Command{
		Use:     "summary",
		Short:   "Show a day's figures, and its month's",
		Example: examples("limobot summary", "limobot summary --date 2026-03-31 --out summary --send"),
		Args:    cobra.NoArgs,
		RunE:    a.withStore(s.run),
	}
	cmd.Flags().StringVar(&s.date, "date", "", "the `DATE` to summarise (default yesterday)")
	cmd.Flags().StringVar(&s.out, "out", "", "save summary.html and its chart in `DIR`")
	cmd.Flags().BoolVar(&s.send, "send", false, "mail it to mail.managers")
	return cmd
}

func (s *summaryCommand) run(ctx context.Context, c *config.Config, db *store.Store, _ []string) error {
	now := time.Now().In(c.Zone())
	day, err := timeFlag("date", s.date, c.Zone())
	if err != nil {
		return err
	}
	summary, err := history.Summarise(ctx, db, c, cmp.Or(day, fleet.AddDays(now, -1)), now)
	if err != nil {
		return err
	}

	// The figures are printed even if the email cannot be made, saved or sent.
	email, failure := report.RenderSummary(c, summary)
	if failure == nil {
		failure = s.deliver(ctx, c, email)
	}
	// The summary of a day that is not over yet does not replace the scheduled one.
	if failure == nil && s.send && !summary.To.After(now) {
		failure = db.Reporting.MarkSummaryMailed(ctx, summary.From)
	}

	err = s.print(summary, func(w io.Writer) {
		fmt.Fprint(w, email.Text)
		printEach(w, "For the admin:", view.Cures(summary.Lacks))
	})
	if err != nil {
		return err
	}
	return failure
}

// deliver saves the email and sends it, as far as the flags ask.
func (s *summaryCommand) deliver(ctx context.Context, c *config.Config, email report.Document) error {
	if s.out != "" {
		if err := email.Save(s.out, "summary"); err != nil {
			return err
		}
	}
	if !s.send {
		return nil
	}
	return bot.New(s.log).SendSummary(ctx, c, email)
}
