package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/internal/site/weekplan"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/view"
)

func (a *app) approveCommand() *cobra.Command {
	var dryRun bool
	var by string
	cmd := &cobra.Command{
		Use:   "approve FILE",
		Short: "Approve a plan's order, as edited",
		Long: "Show what an order costs, and what it leaves uncovered by the roster and the events as they are now, " +
			"and approve it. The original plan is kept too.",
		Example: "  limobot plan approve order.xlsx --dry-run\n  limobot plan approve order.xlsx",
		Args:    cobra.ExactArgs(1),
		RunE: a.withStore(func(ctx context.Context, c *config.Config, db *store.Store, args []string) error {
			original, orders, err := readOrder(ctx, db, c, args[0])
			if err != nil {
				return err
			}
			desk := decisions.Desk{Config: c, Store: db, Who: cmp.Or(by, userName()), Now: time.Now()}
			current, err := weekplan.Refresh(ctx, db, c, original, desk.Now, new(weekplan.WeekNeeds))
			if err != nil {
				return err
			}
			result, err := desk.WeighAgainst(original, current, orders)
			if err == nil && !dryRun {
				err = desk.Approve(ctx, original, &result)
			}
			if err != nil {
				return fmt.Errorf("%s: %w", args[0], err)
			}
			if result.Stale {
				fmt.Fprintf(a.stderr, "warning: the roster or the events have changed since this plan was made, so the order "+
					"leaves %s uncovered, where the plan's own figures say %s; edit it, or run `limobot plan` again\n",
					words.Count(result.Uncovered, "car-hour"), words.Number(result.PlannedUncovered))
			}
			for _, why := range result.Unchecked {
				fmt.Fprintln(a.stderr, "warning:", why)
			}
			return a.print(result, func(w io.Writer) { printApproval(w, c, result) })
		}),
	}
	cmd.Flags().BoolVar(&dryRun, "dry-run", false, "only show the effect of the edits")
	cmd.Flags().StringVar(&by, "by", "", "record the approval under `NAME` (default your login)")
	return cmd
}

// readOrder reads an order, and finds the plan that it came from.
func readOrder(ctx context.Context, db *store.Store, c *config.Config, path string) (store.Plan, []plan.Order, error) {
	export, err := table.Load(path)
	if err != nil {
		return store.Plan{}, nil, err
	}
	id, orders, err := ingest.ReadOrder(export, c)
	plans, plansErr := db.Plans(ctx, time.Unix(0, 0), time.Now().AddDate(100, 0, 0))
	i := slices.IndexFunc(plans, func(p store.Plan) bool { return p.ID == id })
	if err = cmp.Or(err, plansErr); err != nil || i < 0 {
		return store.Plan{}, nil, cmp.Or(err, fault.Causef("%s is of plan %d, which is not in this history", path, id).
			Curef("check --config and --data-dir"))
	}
	return plans[i], orders, nil
}

func printApproval(w io.Writer, c *config.Config, r decisions.Approval) {
	fmt.Fprintf(w, "Planned: %s.\nOrdered: %s.\n", view.Worth(c, r.PlannedHours), view.Worth(c, r.ApprovedHours))
	if change := r.ApprovedHours - r.PlannedHours; change != 0 {
		fmt.Fprintf(w, "The edits %s %s.\n", map[bool]string{true: "add", false: "save"}[change > 0], view.Worth(c, max(change, -change)))
	}
	fmt.Fprintf(w, "Uncovered: %s.\n", words.Count(r.Uncovered, "car-hour"))
	for _, h := range r.Short {
		fmt.Fprintf(w, "  %s is %d short", h.Start.Format("Mon 2 Jan 15:04"), -h.Balance)
		if len(h.Classes) > 0 {
			fmt.Fprintf(w, ": %s", view.Lacking(h))
		}
		fmt.Fprintln(w)
	}
	for _, breach := range r.Breaches {
		fmt.Fprintln(w, "warning:", breach)
	}
	fmt.Fprintln(w, map[bool]string{true: "Approved.", false: "Nothing was approved."}[r.Approved])
}
