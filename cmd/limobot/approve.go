package main

import (
	"cmp"
	"fmt"
	"io"
	"os/user"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/plan"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/table"
	"github.com/limobot/limobot/internal/words"
	"github.com/limobot/limobot/report"
)

type approval struct {
	ID            int64        `json:"id"`
	Approved      bool         `json:"approved"`
	PlannedHours  float64      `json:"planned_hours"`
	ApprovedHours float64      `json:"approved_hours"`
	Uncovered     int          `json:"uncovered"`
	Short         []fleet.Hour `json:"short"`
	Breaches      []string     `json:"breaches"`
	Orders        []plan.Order `json:"orders"`
}

// userName is who a change is recorded under, unless --by says.
func userName() string {
	if current, err := user.Current(); err == nil {
		return current.Username
	}
	return "unknown"
}

func (a *app) approveCommand() *cobra.Command {
	var dryRun bool
	var by string
	cmd := &cobra.Command{
		Use:     "approve FILE",
		Short:   "Approve a plan's order, as edited",
		Long:    "Show what the edits to an order cost and leave uncovered, and approve it. The original plan is kept too.",
		Example: "  limobot plan approve order.xlsx --dry-run\n  limobot plan approve order.xlsx",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			c, err := a.loadConfig()
			if err != nil {
				return err
			}
			db, err := store.Open(cmd.Context(), c.DataDir, c.Zone())
			if err != nil {
				return err
			}
			defer db.Close()
			plans, err := db.Plans(cmd.Context(), time.Unix(0, 0), time.Now().AddDate(100, 0, 0))
			if err != nil {
				return err
			}
			result, err := weigh(c, args[0], plans)
			if err == nil && !dryRun {
				result.Approved, err = true, db.Approve(cmd.Context(), result.ID, result.Orders, time.Now(), cmp.Or(by, userName()))
			}
			if err != nil {
				return err
			}
			return a.print(result, func(w io.Writer) { result.print(w, c) })
		},
	}
	cmd.Flags().BoolVar(&dryRun, "dry-run", false, "only show the effect of the edits")
	cmd.Flags().StringVar(&by, "by", "", "record the approval under `NAME` (default your login)")
	return cmd
}

// weigh reads an order, and compares it with the plan that it came from.
func weigh(c *config.Config, path string, plans []store.Plan) (approval, error) {
	export, err := table.Load(path)
	if err != nil {
		return approval{}, err
	}
	id, orders, err := ingest.ReadOrder(export, c)
	if err != nil {
		return approval{}, err
	}
	i := slices.IndexFunc(plans, func(p store.Plan) bool { return p.ID == id })
	if i < 0 {
		return approval{}, fmt.Errorf("%s is of plan %d, which is not in this history; check --config and --data-dir", path, id)
	}
	week := plans[i].Original
	for _, o := range orders {
		if o.Start.Before(week.From) || !o.Start.Before(week.Until()) {
			return approval{}, fmt.Errorf("%s has a shift on %s, outside the week from %s; correct its date", path, o.Start.Format("2 Jan 2006 15:04"), week.From.Format("2 Jan 2006 15:04"))
		}
	}
	after := week.After(orders)
	return approval{
		ID: id, PlannedHours: plan.Cost(week.Orders), ApprovedHours: plan.Cost(orders), Uncovered: plan.Uncovered(after),
		Short:    slices.DeleteFunc(after, func(h fleet.Hour) bool { return h.Balance >= 0 }),
		Breaches: append([]string{}, plan.Breaches(orders, c.Disposal.Rules())...), Orders: append([]plan.Order{}, orders...),
	}, nil
}

func (r approval) print(w io.Writer, c *config.Config) {
	fmt.Fprintf(w, "Planned: %s.\nOrdered: %s.\n", report.Worth(c, r.PlannedHours), report.Worth(c, r.ApprovedHours))
	if change := r.ApprovedHours - r.PlannedHours; change != 0 {
		fmt.Fprintf(w, "The edits %s %s.\n", map[bool]string{true: "add", false: "save"}[change > 0], report.Worth(c, max(change, -change)))
	}
	fmt.Fprintf(w, "Uncovered: %s.\n", words.Count(r.Uncovered, "car-hour"))
	for _, h := range r.Short {
		fmt.Fprintf(w, "  %s is %d short\n", h.Start.Format("Mon 2 Jan 15:04"), -h.Balance)
	}
	for _, breach := range r.Breaches {
		fmt.Fprintln(w, "warning:", breach)
	}
	fmt.Fprintln(w, map[bool]string{true: "Approved.", false: "Nothing was approved."}[r.Approved])
}
