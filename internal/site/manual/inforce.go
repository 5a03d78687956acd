package manual

import (
	"context"

	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/internal/site/forecasts"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/report"
)

// ChangesInForce are the recorded changes that still affect the supply.
type ChangesInForce struct {
	Changes []store.Change `json:"changes"`
	// InRoster holds the ids of the changes that the roster shows too.
	InRoster  []int64           `json:"in_roster,omitempty"`
	Conflicts []supply.Conflict `json:"conflicts,omitempty"`
	// Warnings tell of released cars that still have jobs.
	Warnings []string `json:"warnings,omitempty"`
}

// ListChanges returns the changes in force at the desk's time.
func ListChanges(ctx context.Context, desk decisions.Desk) (ChangesInForce, error) {
	c, db, now := desk.Config, desk.Store, desk.Now
	until := now.Add(c.Advice.Horizon)
	changes, err := db.Decisions.Changes(ctx, now)
	if err != nil {
		return ChangesInForce{}, err
	}
	account, err := onduty.LoadAccount(ctx, db, c, now, until)
	if err != nil {
		return ChangesInForce{}, err
	}
	jobs, err := db.Bookings.Jobs(ctx, now.Add(-fleet.LongestJob), until)
	if err != nil {
		return ChangesInForce{}, err
	}
	return ChangesInForce{
		Changes:   changes,
		InRoster:  account.InRoster,
		Conflicts: account.Conflicts,
		Warnings:  report.ReleasedWithJobs(account, forecasts.Assignments(c, jobs, now), now),
	}, nil
}
