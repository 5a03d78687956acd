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

// Item is one line of advice, with what has become of it.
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
	run, err := d.Store.Reporting.LastRun(ctx)
	if err != nil {
		return nil, err
	}
	return d.reportOf(run), nil
}

// reportOf decodes a run's report. It returns nil for a run that left none.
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
	key, err := d.Store.Decisions.MakeLinkKey(ctx)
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
	changes, err := d.Store.Decisions.Changes(ctx, status.At)
	if err != nil {
		return nil, err
	}
	for i := range items {
		for _, change := range changes {
			if change.SameChange(items[i].Advice) && !change.RecordedAt.Before(status.At) {
				items[i].Followed += change.Vehicles
			}
		}
	}
	return items, nil
}

// Items is Advice with no line counted as followed. That suits the result of Readvise, which asks only for what is
// still to be done.
func (d Desk) Items(ctx context.Context, status *report.Status) ([]Item, error) {
	declines, err := d.Store.Decisions.Declines(ctx, status.At)
	if err != nil {
		return nil, err
	}
	nextReport := d.Config.Schedule.Status.Next(status.At)
	var items []Item
	for _, line := range status.Advice {
		item := Item{
			Advice: line.In(d.Config.Zone()),
			Due:    line.Due || advice.IsDue(line.CallBy, nextReport, d.Config.Advice.Reaction),
		}
		isOfThisLine := func(decline store.Decline) bool { return decline.SameChange(line) }
		if i := slices.IndexFunc(declines, isOfThisLine); i >= 0 {
			item.Declined = &declines[i]
		}
		items = append(items, item)
	}
	return items, nil
}

// CurrentSupply is the supply of a report's hours as it stands now.
type CurrentSupply struct {
	supply.Account
	// Digest is a hash of that supply, like the one in the report's basis.
	Digest string
	// Overtaken means that the two hashes differ, so that the report's advice no longer holds.
	Overtaken bool
	// RosterSeenAt is when the latest edit of the roster was read.
	RosterSeenAt time.Time
	// rosterInDoubt is set where a command has found a doubt that the report did not have.
	rosterInDoubt bool
}

// CurrentSupply returns the supply of a report's hours as it is now, and whether it has changed since the report.
func (d Desk) CurrentSupply(ctx context.Context, status *report.Status) (CurrentSupply, error) {
	from := fleet.HourOf(status.At)
	to := from.Add(d.Config.Advice.Horizon)
	records, err := onduty.Load(ctx, d.Store, d.Config, from, to)
	if err != nil {
		return CurrentSupply{}, err
	}
	raises, err := d.Store.Decisions.Raises(ctx, status.At, to)
	if err != nil {
		return CurrentSupply{}, err
	}
	memories, err := d.Store.Sources.Memories(ctx)
	if err != nil {
		return CurrentSupply{}, err
	}
	s := CurrentSupply{Account: records.Account(), RosterSeenAt: records.LastSeen()}
	s.Digest = forecasts.SupplyDigest(s.Account, raises)
	if status.Basis == nil {
		return s, nil
	}
	s.rosterInDoubt = !status.Basis.KeepAll && memories.IsRosterInDoubt(status.At, d.Config.Advice.Horizon)
	if s.rosterInDoubt {
		s.Digest += ", in doubt"
	}
	s.Overtaken = s.Digest != status.Basis.Digest
	return s, nil
}

// Readvise returns an overtaken report with its advice worked out again, for the supply as it stands. It keeps the
// report's time, and whatever the report was cautious about.
func (d Desk) Readvise(ctx context.Context, status *report.Status, standing CurrentSupply) (*report.Status, error) {
	c, at, basis := d.Config, status.At, status.Basis
	jobsFrom, jobsTo := fleet.HourOf(at).Add(-forecast.LookBack), at.Add(max(c.Advice.Horizon, forecast.LookAhead))
	jobs, err := d.Store.Bookings.Jobs(ctx, jobsFrom, jobsTo)
	if err != nil {
		return nil, err
	}
	demand, err := forecasts.Predict(ctx, d.Store, c, jobs, at)
	if errors.As(err, new(store.Error)) {
		return nil, err
	}
	lacksAnInput := err != nil // such as the file of events; the forecast is usable, but not for stand-downs
	memories, err := d.Store.Sources.Memories(ctx)
	if err != nil {
		return nil, err
	}

	held := basis.Held[:min(len(basis.Held), len(demand.Hours))]
	situation := demand.Situation(c, standing.Account, held)
	demandInDoubt := lacksAnInput || !demand.Forecast.Reliable || len(demand.Hours) != len(status.Hours)
	situation.KeepAll = basis.KeepAll || demandInDoubt || standing.rosterInDoubt
	situation.AddNone = basis.AddNone
	situation.Last = memories.Advice.Before(at.Add(time.Second)) // which includes this report's own advice
	// Whoever reads this is at the desk already, and needs no time to react.
	situation.Now = later(situation.Now, d.Now.Add(-c.Advice.Reaction))

	fresh := *status
	fresh.Raises = demand.Raises
	fresh.SetAdvice(situation, advice.Advise(situation, settings.AdviceRules(c)))
	fresh.SetSupply(standing.Account, demand.Assigned)
	fresh.NamesUnchecked = forecasts.NamesUnchecked(fresh.Advice, situation, jobs)
	fresh.Judge(c)
	return &fresh, nil
}
