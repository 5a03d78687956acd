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

// Unconfirmed returns nil if there is none.
func (d Desk) Unconfirmed(ctx context.Context) (*Unconfirmed, error) {
	const mostReports = 30
	runs, err := d.Store.RecentRuns(ctx, mostReports)
	if err != nil {
		return nil, err
	}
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
			lines = slices.DeleteFunc(lines, func(a fleet.Advice) bool { return !anyLike(u.Lines, a) })
		}
		if len(lines) == 0 {
			break
		}
		if u == nil {
			u = &Unconfirmed{Status: status, Lines: lines, DueBy: lines[0].CallBy}
		}
		if err := d.takeTimes(ctx, u, status, lines); err != nil {
			return nil, err
		}
	}
	if u == nil || d.Now.Before(u.DueBy) {
		return u, nil
	}
	return d.stillWanted(ctx, u)
}

func (d Desk) openCallIns(ctx context.Context, status *report.Status) ([]fleet.Advice, error) {
	items, err := d.Advice(ctx, status)
	var lines []fleet.Advice
	for _, item := range items {
		if item.IsOpen() && status.IsUrgent(item.Advice) {
			lines = append(lines, item.Advice)
		}
	}
	return lines, err
}

// anyLike reports whether one of some lines adds cars of the same class as a, for some of the same time.
func anyLike(lines []fleet.Advice, a fleet.Advice) bool {
	return slices.ContainsFunc(lines, func(other fleet.Advice) bool {
		return other.Action == fleet.Activate && other.Class == a.Class && other.Overlaps(a)
	})
}

// takeTimes moves u's times back to those of a report that asked for its cars.
func (d Desk) takeTimes(ctx context.Context, u *Unconfirmed, status *report.Status, lines []fleet.Advice) error {
	for _, a := range lines {
		if a.CallBy.Before(u.DueBy) {
			u.DueBy = a.CallBy
		}
	}
	remindedAt, err := d.Store.MarkedAt(ctx, status.Reference(), store.Reminded)
	if !remindedAt.IsZero() {
		u.RemindedAt = remindedAt
	}
	return err
}

// stillWanted allows for cars that have been found in another way, and recorded or put in the roster.
func (d Desk) stillWanted(ctx context.Context, u *Unconfirmed) (*Unconfirmed, error) {
	_ = onduty.RefreshRoster(ctx, d.Store, d.Config, d.Now) // if it cannot be read, they are chased all the same
	standing, err := d.Standing(ctx, u.Status)
	if err != nil || !standing.Overtaken {
		return u, err
	}
	fresh, err := d.Afresh(ctx, u.Status, standing)
	if err != nil {
		return nil, err
	}
	declines, err := d.Store.Declines(ctx, u.Status.At)
	if err != nil {
		return nil, err
	}
	var declined, wanted []fleet.Advice
	for _, decline := range declines {
		declined = append(declined, decline.Advice)
	}
	for _, a := range fresh.Advice {
		if a.Due && fresh.IsUrgent(a) && anyLike(u.Lines, a) && !anyLike(declined, a) {
			wanted = append(wanted, a)
		}
	}
	if len(wanted) == 0 {
		return nil, nil
	}
	u.Lines, u.Overtaken = wanted, true
	return u, nil
}
