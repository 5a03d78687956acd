package decisions

import (
	"context"
	"errors"
	"slices"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/view"
)

// AddEvent enters an event or an adjustment, unless the same one is there already.
func (d Desk) AddEvent(ctx context.Context, event fleet.Event) error {
	events, err := d.Store.Planning.Events(ctx)
	if err != nil {
		return err
	}
	description := view.DescribeEvent(event)
	isSame := func(other store.Event) bool {
		isAlike := view.DescribeEvent(other.Event) == description
		return other.RemovedAt.IsZero() && other.Start.Equal(event.Start) && isAlike
	}
	if slices.ContainsFunc(events, isSame) {
		return nil
	}
	return d.Store.Planning.AddEvent(ctx, event, d.journalEntry("Added the event "+description))
}

// RemoveEvent withdraws an event that was entered.
func (d Desk) RemoveEvent(ctx context.Context, id int64) error {
	events, err := d.Store.Planning.Events(ctx)
	if err != nil {
		return err
	}
	i := slices.IndexFunc(events, func(e store.Event) bool { return e.ID == id && e.RemovedAt.IsZero() })
	if i < 0 {
		return errors.New("that event has been removed already")
	}
	entry := d.journalEntry("Removed the event " + view.DescribeEvent(events[i].Event))
	return d.Store.Planning.RemoveEvent(ctx, id, entry)
}
