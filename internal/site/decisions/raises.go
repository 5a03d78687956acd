package decisions

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/view"
)

// RaiseFactors are the steps by which the service level may be raised.
var RaiseFactors = []int{3, 10, 30}

// These limits keep a forgotten raise from costing money for long. A lasting change belongs in the config.
const (
	longestRaise      = 48 * time.Hour
	furthestRaiseDays = 14
)

// Raises returns the higher service levels that are in force or still to come.
func (d Desk) Raises(ctx context.Context) ([]fleet.Raise, error) {
	return d.Store.Decisions.Raises(ctx, d.Now, d.Now.AddDate(1, 0, 0))
}

// Raise asks for a higher service level, unless the same one stands already.
func (d Desk) Raise(ctx context.Context, r fleet.Raise) error {
	switch {
	case r.Reason == "":
		return fault.Causef("nothing was raised").Curef("give the reason, which the reports will show")
	case !slices.Contains(RaiseFactors, r.Factor):
		return fault.Causef("nothing was raised").Curef("choose a level from the list")
	case !r.Until.After(r.From) || !r.Until.After(d.Now):
		return fault.Causef("nothing was raised").
			Curef("give an end that is after the start, and still to come")
	case r.Until.Sub(r.From) > longestRaise || r.From.After(d.Now.AddDate(0, 0, furthestRaiseDays)):
		return fault.Causef("a raise may last two days, and begin within two weeks").
			Curef("for more, ask the admin to change the service level")
	}
	standing, err := d.Raises(ctx)
	if err != nil {
		return err
	}
	isSame := func(other fleet.Raise) bool {
		return other.From.Equal(r.From) && other.Until.Equal(r.Until) && other.Factor == r.Factor
	}
	if slices.ContainsFunc(standing, isSame) {
		return nil
	}
	r.By = d.Who
	return d.Store.Decisions.AddRaise(ctx, r, d.journalEntry(view.DescribeRaise(r)))
}

// EndRaise withdraws a higher service level.
func (d Desk) EndRaise(ctx context.Context, id int64) error {
	standing, err := d.Raises(ctx)
	if err != nil {
		return err
	}
	i := slices.IndexFunc(standing, func(r fleet.Raise) bool { return r.ID == id })
	if i < 0 {
		return errors.New("that raise has ended already")
	}
	hours := fmt.Sprintf("%s to %s", standing[i].From.Format("Mon 15:04"), standing[i].Until.Format("15:04"))
	return d.Store.Decisions.EndRaise(ctx, id, d.journalEntry("Ended the raised service level of "+hours))
}
