package decisions

import (
	"context"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/report"
)

// Unconfirmed is the last report's urgent call-ins that nobody has answered. A call-in is urgent if some hour is
// short of its need without it.
type Unconfirmed struct {
	Status *report.Status
	Lines  []fleet.Advice
	// Overtaken means that Lines are fresh advice, which the report's link does not show.
	Overtaken bool
	// DueBy is the first time to call, and RemindedAt is zero until controllers have been reminded. Either may be
	// that of an earlier report, since a new one only puts an unanswered call-in off.
	DueBy, RemindedAt time.Time
}

// Unconfirmed returns the urgent call-ins that wait for an answer, or nil if there are none.
func (d Desk) Unconfirmed(ctx context.Context) (*Unconfirmed, error) {
	const mostReports = 30
	runs, err := d.Store.Reporting.RecentRuns(ctx, mostReports)
	if err != nil {
		return nil, err
	}

	// The last report gives the lines. The reports before it count for as long as each asked for some of the same cars.
	var u *Unconfirmed
	for _, run := range runs {
		status := d.reportOf(run)
		if !d.IsCurrent(status) {
			break
		}
		lines, err := d.openCallIns(ctx, status)
		if err != nil {
			return nil, err
		}
		if u != nil {
			lines = slices.DeleteFunc(lines, func(line fleet.Advice) bool { return !hasSimilarCallIn(u.Lines, line) })
		}
		if len(lines) == 0 {
			break
		}
		if u == nil {
			u = &Unconfirmed{Status: status, Lines: lines, DueBy: lines[0].CallBy}
		}
		if err := d.backdate(ctx, u, status, lines); err != nil {
			return nil, err
		}
	}

	if u == nil || d.Now.Before(u.DueBy) {
		return u, nil
	}
	return d.stillWanted(ctx, u)
}

// openCallIns returns a report's urgent call-ins that are due and have no answer.
func (d Desk) openCallIns(ctx context.Context, status *report.Status) ([]fleet.Advice, error) {
	items, err := d.Advice(ctx, status)
	if err != nil {
		return nil, err
	}
	var lines []fleet.Advice
	for _, item := range items {
		if item.IsOpen() && status.IsUrgent(item.Advice) {
			lines = append(lines, item.Advice)
		}
	}
	return lines, nil
}

// hasSimilarCallIn reports whether any of lines calls in cars of the same class as a, for some of the same time.
func hasSimilarCallIn(lines []fleet.Advice, a fleet.Advice) bool {
	return slices.ContainsFunc(lines, func(other fleet.Advice) bool {
		return other.Action == fleet.Activate && other.Class == a.Class && other.Overlaps(a)
	})
}

// backdate moves u's times back to those of a report that asked for its cars, in the given lines.
func (d Desk) backdate(ctx context.Context, u *Unconfirmed, status *report.Status, lines []fleet.Advice) error {
	for _, a := range lines {
		if a.CallBy.Before(u.DueBy) {
			u.DueBy = a.CallBy
		}
	}
	remindedAt, err := d.Store.Decisions.MarkedAt(ctx, status.Reference(), store.Reminded)
	if err != nil {
		return err
	}
	if !remindedAt.IsZero() {
		u.RemindedAt = remindedAt
	}
	return nil
}

// stillWanted returns what is left of u once the supply is as it stands, or nil if nothing is. The cars may have been
// found in another way, and recorded or put in the roster.
func (d Desk) stillWanted(ctx context.Context, u *Unconfirmed) (*Unconfirmed, error) {
	_ = onduty.RefreshRoster(ctx, d.Store, d.Config, d.Now) // an unreadable roster must not stop the reminder
	standing, err := d.CurrentSupply(ctx, u.Status)
	if err != nil || !standing.Overtaken {
		return u, err
	}
	fresh, err := d.Readvise(ctx, u.Status, standing)
	if err != nil {
		return nil, err
	}
	declines, err := d.Store.Decisions.Declines(ctx, u.Status.At)
	if err != nil {
		return nil, err
	}
	var declined, wanted []fleet.Advice
	for _, decline := range declines {
		declined = append(declined, decline.Advice)
	}
	for _, a := range fresh.Advice {
		if a.Due && fresh.IsUrgent(a) && hasSimilarCallIn(u.Lines, a) && !hasSimilarCallIn(declined, a) {
			wanted = append(wanted, a)
		}
	}
	if len(wanted) == 0 {
		return nil, nil
	}
	u.Lines, u.Overtaken = wanted, true
	return u, nil
}
