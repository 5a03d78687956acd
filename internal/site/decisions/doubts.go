package decisions

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/store"
)

// Doubts returns what is in doubt as of each source's last run.
func (d Desk) Doubts(ctx context.Context) ([]sanity.Doubt, error) {
	m, err := d.Store.Sources.Memories(ctx)
	if err != nil {
		return nil, err
	}
	doubts := slices.Concat([]sanity.Doubt{}, m.Bookings.Doubts(m.Bookings.At), m.Roster.Doubts(m.Roster.At))
	for i := range doubts {
		doubts[i] = doubts[i].In(d.Config.Zone())
	}
	return doubts, nil
}

// Settle accepts what a source now says, and returns the doubts that this ends. It also lets stand-downs rely on the
// small unexplained changes that they were kept from relying on.
func (d Desk) Settle(ctx context.Context, source string) ([]sanity.Doubt, error) {
	doubts, err := d.Doubts(ctx)
	if err != nil {
		return nil, err
	}
	doubts = slices.DeleteFunc(doubts, func(doubt sanity.Doubt) bool { return doubt.Source != source })

	sentences := []string{"Accepted the " + source + "."}
	for _, doubt := range doubts {
		sentences = append(sentences, doubt.What)
	}
	settle := func(m *store.Memories) {
		if source == sanity.OfBookings {
			m.Bookings.Settle()
		} else {
			m.Roster.Settle()
		}
	}
	entry := d.journalEntry(strings.Join(sentences, " "))
	return doubts, d.Store.Sources.UpdateMemoryAudited(ctx, source, settle, entry)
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
	what := fmt.Sprintf("Converted the history from %s to %s", change.Was, change.Is)
	return change, d.Store.ConvertZone(ctx, change, which, d.journalEntry(what))
}
