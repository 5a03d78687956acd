package decisions

import (
	"context"
	"fmt"
	"slices"

	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/view"
	"github.com/limobot/limobot/report"
)

// Follow records the advice of a report, with as many cars for each line as cars returns. It skips the lines that have
// been recorded since the report, so saying it twice changes nothing. It warns of any that were for fewer cars.
func (d Desk) Follow(
	ctx context.Context, status *report.Status, cars func(line int, item Item) int,
) (warnings []string, err error) {
	if !d.IsCurrent(status) {
		return nil, fault.Causef("no report has been sent in the last two hours").
			Curef("record the cars with `limobot record stand-down` or `activate`")
	}
	items, err := d.Advice(ctx, status)
	if err != nil {
		return nil, err
	}
	changes, err := d.Store.Decisions.Changes(ctx, status.At)
	if err != nil {
		return nil, err
	}

	reply := Reply{ReportAt: status.At}
	for i, item := range items {
		count := cars(i, item)
		if count <= item.Followed {
			continue
		}
		if item.Followed > 0 {
			const warning = "“%s” was recorded earlier for only %s, and is left so; " +
				"record any others by their cars and times"
			followed := words.Count(item.Followed, "car")
			warnings = append(warnings, fmt.Sprintf(warning, view.DescribeChange(item.Advice), followed))
			continue
		}
		if other := substituteFor(item.Advice, status, changes); other != nil {
			const cause = "nothing was recorded, because change %d may have taken the place of “%s”"
			return nil, fault.Causef(cause, other.ID, view.DescribeChange(item.Advice)).
				Curef("record what is left by its cars and times")
		}
		reply.Changes = append(reply.Changes, withCars(item.Advice, count))
	}
	_, err = d.Answer(ctx, reply)
	return warnings, err
}

// AllDue makes Follow record every line that cannot wait for the next report, and has not been declined.
func AllDue(_ int, item Item) int {
	if item.Due && item.Declined == nil {
		return item.Vehicles
	}
	return 0
}

// withCars returns a line of advice for another number of cars.
func withCars(line fleet.Advice, cars int) fleet.Advice {
	if cars > line.Vehicles {
		line.Cars = "" // too few are named, so all are chosen again
	}
	line.Vehicles, line.Cars = cars, line.Cars.First(cars)
	return line
}

// substituteFor returns a change that a controller may have made in place of a line of a report, or nil. Such a change
// was recorded after the report, and does the same as the line for some of its time, but matches no line exactly.
func substituteFor(line fleet.Advice, status *report.Status, changes []store.Change) *store.Change {
	for i, change := range changes {
		isSimilar := change.Action == line.Action && change.Class == line.Class && change.Overlaps(line)
		wasAdvised := slices.ContainsFunc(status.Advice, change.SameChange)
		if isSimilar && !wasAdvised && change.RecordedAt.After(status.At) {
			return &changes[i]
		}
	}
	return nil
}

// ReplyFor makes a reply of a change that somebody has typed. If the last report advised such a change, and it has not
// been recorded since, the reply counts as following that report, and the change takes the advice's class.
func (d Desk) ReplyFor(ctx context.Context, typed fleet.Advice) (Reply, error) {
	unadvised := Reply{Changes: []fleet.Advice{typed}}
	status, err := d.LastReport(ctx)
	if err != nil || !d.IsCurrent(status) {
		return unadvised, err
	}
	items, err := d.Advice(ctx, status)
	if err != nil {
		return unadvised, err
	}
	for _, item := range items {
		if item.Followed == 0 && follows(typed, item.Advice) {
			typed.Class = item.Class
			return Reply{ReportAt: status.At, Changes: []fleet.Advice{typed}}, nil
		}
	}
	return unadvised, nil
}

// follows reports whether a typed change does what a line of advice asks.
func follows(typed, line fleet.Advice) bool {
	sameClass := typed.Class == "" || typed.Class == line.Class
	sameShift := supply.SameTimes(supply.ShiftOf(line), supply.ShiftOf(typed))
	// A call-in of another number of cars may mean those that the roster had before the report.
	countFits := typed.Action == fleet.StandDown || typed.Vehicles == line.Vehicles
	return typed.Action == line.Action && sameClass && sameShift && countFits
}
