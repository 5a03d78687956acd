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

func (a *app) summaryCommand() *cobra.Command {
	var date, out string
	var send bool
	cmd := &cobra.Command{
		Use:     "summary",
		Short:   "Show a day's figures, and its month's",
		Example: "  limobot summary\n  limobot summary --date 2026-03-31 --out summary --send",
		Args:    cobra.NoArgs,
		RunE: a.withStore(func(ctx context.Context, c *config.Config, db *store.Store, _ []string) error {
			now := time.Now().In(c.Zone())
			day, err := timeFlag("date", date, c.Zone())
			if err != nil {
				return err
			}
			summary, err := history.Summarise(ctx, db, c, cmp.Or(day, fleet.AddDays(now, -1)), now)
			if err != nil {
				return err
			}
			document, err := report.RenderSummary(c, summary)
			if err == nil && out != "" {
				err = document.Save(out, "summary")
			}
			if err == nil && send {
				if err = bot.New(a.log).SendSummary(ctx, c, document); err == nil && !summary.To.After(now) {
					err = db.MarkSummaryMailed(ctx, summary.From)
				}
			}
			return cmp.Or(a.print(summary, func(w io.Writer) {
				fmt.Fprint(w, document.Text)
				for _, cure := range view.Cures(summary.Lacks) {
					fmt.Fprintln(w, "For the admin:", cure)
				}
			}), err)
		}),
	}
	cmd.Flags().StringVar(&date, "date", "", "the `DATE` to summarise (default yesterday)")
	cmd.Flags().StringVar(&out, "out", "", "save summary.html and its chart in `DIR`")
	cmd.Flags().BoolVar(&send, "send", false, "mail it to mail.managers")
	return cmd
}
