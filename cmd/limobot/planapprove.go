package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/internal/site/manual"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/view"
)

type approveCommand struct {
	*app
	dryRun bool
	by     string
}

func newApproveCommand(a *app) *cobra.Command {
	p := &approveCommand{app: a}
	cmd := &cobra.Command{
		Use:   "approve FILE",
		Short: "Approve a plan's order, as edited",
		Long: "Show what an order costs, and what it leaves uncovered by the roster and the events as they are now, " +
			"and approve it. The original plan is kept too.",
		Example: examples("limobot plan approve order.xlsx --dry-run", "limobot plan approve order.xlsx"),
		Args:    cobra.ExactArgs(1),
		RunE:    a.withStore(p.run),
	}
	cmd.Flags().BoolVar(&p.dryRun, "dry-run", false, "only show the effect of the edits")
	cmd.Flags().StringVar(&p.by, "by", "", "record the approval under `NAME` (default your login)")
	return cmd
}

func (p *approveCommand) run(ctx context.Context, c *config.Config, db *store.Store, args []string) error {
	desk := decisions.Desk{Config: c, Store: db, Who: cmp.Or(p.by, userName()), Now: time.Now()}
	approval, err := manual.ApproveOrder(ctx, desk, args[0], p.dryRun)
	if err != nil {
		return err
	}

	if approval.Stale {
		p.warnf("the roster or the events have changed since this plan was made, so the order leaves %s uncovered, "+
			"where the plan's own figures say %s; edit it, or run `limobot plan` again",
			words.Count(approval.Uncovered, "car-hour"), words.Number(approval.PlannedUncovered))
	}
	printEach(p.stderr, "warning:", approval.Unchecked)
	return p.print(approval, func(w io.Writer) { printApproval(w, c, approval) })
}

func printApproval(w io.Writer, c *config.Config, approval decisions.Approval) {
	fmt.Fprintf(w, "Planned: %s.\n", view.Worth(c, approval.PlannedHours))
	fmt.Fprintf(w, "Ordered: %s.\n", view.Worth(c, approval.ApprovedHours))
	switch added := approval.ApprovedHours - approval.PlannedHours; {
	case added > 0:
		fmt.Fprintf(w, "The edits add %s.\n", view.Worth(c, added))
	case added < 0:
		fmt.Fprintf(w, "The edits save %s.\n", view.Worth(c, -added))
	}

	fmt.Fprintf(w, "Uncovered: %s.\n", words.Count(approval.Uncovered, "car-hour"))
	for _, hour := range approval.Short {
		fmt.Fprintf(w, "  %s is %d short", hour.Start.Format("Mon 2 Jan 15:04"), -hour.Balance)
		if len(hour.Classes) > 0 {
			fmt.Fprintf(w, ": %s", view.CarsLacking(hour))
		}
		fmt.Fprintln(w)
	}
	printEach(w, "warning:", approval.Breaches)

	if approval.Approved {
		fmt.Fprintln(w, "Approved.")
	} else {
		fmt.Fprintln(w, "Nothing was approved.")
	}
}
