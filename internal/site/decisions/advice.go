package decisions

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/forecasts"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/link"
	"github.com/limobot/limobot/report"
)

// AdviceLife is how long after a report its advice may be recorded as followed.
const AdviceLife = 2 * time.Hour

// Item is one line of advice.
type Item struct {
	fleet.Advice
	// Due means that it cannot wait for the next report.
	Due bool
	// Followed is how many of its cars have been recorded since the report.
	Followed int
	// Declined is nil unless somebody has turned it down.
	Declined *store.Decline
}

// IsOpen reports whether the line is due, and nobody has answered it.
func (i Item) IsOpen() bool { return i.Due && i.Followed == 0 && i.Declined == nil }

// LastReport returns the report that was sent last, or nil if there is none.
func (d Desk) LastReport(ctx context.Context) (*report.Status, error) {
	run, err := d.Store.LastRun(ctx)
	if err != nil {
		return nil, err
	}
	return d.reportOf(run), nil
}

// reportOf returns nil for a run that left no report.
func (d Desk) reportOf(run store.Run) *report.Status {
	var status report.Status
	if json.Unmarshal(run.Report, &status) != nil {
		return nil
	}
	status.At = status.At.In(d.Config.Zone())
	return &status
}

// IsCurrent reports whether there is a report, and it is recent enough to be acted on.
func (d Desk) IsCurrent(status *report.Status) bool {
	return status != nil && d.Now.Sub(status.At).Abs() <= AdviceLife
}

// Link returns the address of the page on which a report's advice is confirmed.
func (d Desk) Link(ctx context.Context, status *report.Status) (string, error) {
	key, err := d.Store.MakeLinkKey(ctx)
	if err != nil {
		return "", err
	}
	return d.Config.Serve.URL + link.Path + link.Sign(key, status.Reference(), status.At.Add(AdviceLife)), nil
}

// Advice returns a report's lines, and what has become of them.
func (d Desk) Advice(ctx context.Context, status *report.Status) ([]Item, error) {
	items, err := d.Items(ctx, status)
	if err != nil {
		return nil, err
	}
	changes, err := d.Store.Changes(ctx, status.At)
	for i := range items {
		for _, c := range changes {
			if c.SameChange(items[i].Advice) && !c.RecordedAt.Before(status.At) {
				items[i].Followed += c.Vehicles
			}
		}
	}
	return items, err
}

// Items returns a report's lines with their declines, and counts none as followed. That suits fresh advice, which
// asks only for what is still to be done.
func (d Desk) Items(ctx context.Context, status *report.Status) ([]Item, error) {
	declines, err := d.Store.Declines(ctx, status.At)
	if err != nil {
		return nil, err
	}
	next := d.Config.Schedule.Status.Next(status.At)
	var items []Item
	for _, a := range status.Advice {
		item := Item{Advice: a.In(d.Config.Zone()), Due: a.Due || advice.IsDue(a.CallBy, next, d.Config.Advice.Reaction)}
		if i := slices.IndexFunc(declines, func(decline store.Decline) bool { return decline.SameChange(a) }); i >= 0 {
			item.Declined = &declines[i]
		}
		items = append(items, item)
	}
	return items, nil
}

// Standing is the supply of a report's hours as it stands now.
type Standing struct {
	supply.Account
	// Digest is as in the report's basis. Overtaken means that it differs, so that the advice no longer holds.
	Digest    string
	Overtaken bool
	// RosterSeenAt is when the last roster edit that it counts was read.
	RosterSeenAt time.Time
	// rosterInDoubt is set where a command has found a doubt that the report did not have.
	rosterInDoubt bool
}

// Standing looks for what has changed since a report.
func (d Desk) Standing(ctx context.Context, status *report.Status) (Standing, error) {
	from := fleet.HourOf(status.At)
	to := from.Add(d.Config.Advice.Horizon)
	sources, err := onduty.Sources(ctx, d.Store, d.Config, from, to)
	if err != nil {
		return Standing{}, err
	}
	raises, err := d.Store.Raises(ctx, status.At, to)
	if err != nil {
		return Standing{}, err
	}
	memories, err := d.Store.Memories(ctx)
	if err != nil {
		return Standing{}, err
	}
	s := Standing{Account: supply.Reconcile(sources).Within(from, to), RosterSeenAt: sources.LastSeen()}
	s.Digest = forecasts.SupplyDigest(s.Account, raises)
	if status.Basis == nil {
		return s, nil
	}
	s.rosterInDoubt = !status.Basis.KeepAll && memories.DoubtRoster(status.At, d.Config.Advice.Horizon)
	if s.rosterInDoubt {
		s.Digest += ", in doubt"
	}
	s.Overtaken = s.Digest != status.Basis.Digest
	return s, nil
}

// Afresh returns an overtaken report as it would be with the supply as it stands. The bookings are those that
// the report had, and so are its doubts.
func (d Desk) Afresh(ctx context.Context, status *report.Status, standing Standing) (*report.Status, error) {
	c, at := d.Config, status.At
	jobs, err := d.Store.Jobs(ctx, fleet.HourOf(at).Add(-forecast.LookBack), at.Add(max(c.Advice.Horizon, forecast.Reach)))
	if err != nil {
		return nil, err
	}
	demand, err := forecasts.Predict(ctx, d.Store, c, jobs, at)
	if errors.As(err, new(store.Error)) {
		return nil, err
	}
	memories, memoryErr := d.Store.Memories(ctx)
	if memoryErr != nil {
		return nil, memoryErr
	}
	basis := status.Basis
	sameHours := len(demand.Hours) == len(status.Hours)
	s := demand.Situation(c, standing.Account, basis.Held[:min(len(basis.Held), len(demand.Hours))])
	s.KeepAll = basis.KeepAll || err != nil || !sameHours || !demand.Forecast.Reliable || standing.rosterInDoubt
	s.AddNone, s.Last = basis.AddNone, memories.Advice.Before(at.Add(time.Second))
	// Whoever reads this is at the desk already, and needs no time to react.
	if ready := d.Now.Add(-c.Advice.Reaction); ready.After(at) {
		s.Now = ready
	}

	fresh := *status
	fresh.Raises = demand.Raises
	fresh.SetAdvice(s, advice.Advise(s, settings.AdviceRules(c)))
	fresh.SetSupply(standing.Account, demand.Assigned)
	fresh.NamesUnchecked = forecasts.NamesUnchecked(fresh.Advice, s, jobs)
	fresh.Judge(c)
	return &fresh, nil
}
