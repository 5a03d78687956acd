package decisions

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/store"
)

// Doubts returns what is in doubt as of each source's last run.
func (d Desk) Doubts(ctx context.Context) ([]sanity.Doubt, error) {
	m, err := d.Store.Memories(ctx)
	doubts := slices.Concat([]sanity.Doubt{}, m.Bookings.Doubts(m.Bookings.At), m.Roster.Doubts(m.Roster.At))
	for i := range doubts {
		doubts[i] = doubts[i].In(d.Config.Zone())
	}
	return doubts, err
}

// Settle accepts what a source now says, and returns the doubts that this ends. It also lets
// stand-downs rely on the small changes that were held.
func (d Desk) Settle(ctx context.Context, source string) ([]sanity.Doubt, error) {
	doubts, err := d.Doubts(ctx)
	if err != nil {
		return nil, err
	}
	doubts = slices.DeleteFunc(doubts, func(doubt sanity.Doubt) bool { return doubt.Source != source })
	told := []string{"Accepted the " + source + "."}
	for _, doubt := range doubts {
		told = append(told, doubt.What)
	}
	return doubts, d.Store.RememberAs(ctx, source, func(m *store.Memories) {
		if source == sanity.OfBookings {
			m.Bookings.Settle()
		} else {
			m.Roster.Settle()
		}
	}, d.deed("%s", strings.Join(told, " ")))
}

// SettleZone converts the history to the config's time zone. What was read off a clock keeps its
// clock time, unless keepMoments is set. It returns the zero ZoneChange if there was none.
func (d Desk) SettleZone(ctx context.Context, keepMoments bool) (store.ZoneChange, error) {
	var change store.ZoneChange
	if err := d.Store.CheckZone(ctx); !errors.As(err, &change) {
		return change, err
	}
	var which store.Conversion
	if !keepMoments {
		// A source with a zone of its own was read rightly all along.
		which.Jobs = d.Config.Bookings.ZoneOr(nil) == nil
		which.Shifts = d.Config.Roster.ZoneOr(nil) == nil
		which.Decisions = which.Shifts
	}
	return change, d.Store.ConvertZone(ctx, change, which, d.deed("Converted the history from %s to %s", change.Was, change.Is))
}
