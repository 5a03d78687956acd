package manual

import (
	"context"
	"fmt"
	"time"

	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/internal/site/weekplan"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
)

// ApproveOrder weighs the order in a file against the roster and the events as they are now, and unless dryRun is
// set, approves it.
func ApproveOrder(ctx context.Context, desk decisions.Desk, path string, dryRun bool) (decisions.Approval, error) {
	var none decisions.Approval
	original, orders, err := readOrder(ctx, desk, path)
	if err != nil {
		return none, err
	}
	current, err := weekplan.Refresh(ctx, desk.Store, desk.Config, original, desk.Now, new(weekplan.Cache))
	if err != nil {
		return none, err
	}

	approval, err := desk.ReviewOrderAgainst(original, current, orders)
	if err != nil {
		return none, fmt.Errorf("%s: %w", path, err)
	}
	if dryRun {
		return approval, nil
	}
	if err := desk.Approve(ctx, original, &approval); err != nil {
		return none, fmt.Errorf("%s: %w", path, err)
	}
	return approval, nil
}

// readOrder returns the shifts in an order, and the stored plan that it was saved from.
func readOrder(ctx context.Context, desk decisions.Desk, path string) (store.Plan, []plan.Order, error) {
	export, err := table.Load(path)
	if err != nil {
		return store.Plan{}, nil, err
	}
	id, orders, err := ingest.ReadOrder(export, desk.Config)
	if err != nil {
		return store.Plan{}, nil, err
	}
	allPlans, err := desk.Store.Planning.Plans(ctx, time.Unix(0, 0), desk.Now.AddDate(100, 0, 0))
	if err != nil {
		return store.Plan{}, nil, err
	}
	for _, stored := range allPlans {
		if stored.ID == id {
			return stored, orders, nil
		}
	}
	return store.Plan{}, nil, fault.Causef("%s is of plan %d, which is not in this history", path, id).
		Curef("check --config and --data-dir")
}
