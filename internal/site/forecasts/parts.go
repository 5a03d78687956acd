package forecasts

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/sys/fault"
)

// maxGroups bounds a split. The smallest groups beyond it go together.
const maxGroups = 12

// Group is the jobs of one type or channel.
type Group struct {
	Name string
	Jobs []fleet.Job
}

// Split parts jobs by "type", "channel" or "department", the largest group first.
func Split(jobs []fleet.Job, by string, types fleet.Types) ([]Group, error) {
	const none = "(none)"
	nameOf := func(job fleet.Job) string { return cmp.Or(job.Channel, none) }
	if by == "department" {
		nameOf = func(job fleet.Job) string { return cmp.Or(job.Department, none) }
	}
	if by == "type" {
		nameOf = func(job fleet.Job) string {
			if jobType, known := types.Find(job.Type); known {
				return jobType.Name
			}
			return job.Type
		}
	} else if !slices.ContainsFunc(jobs, func(job fleet.Job) bool { return nameOf(job) != none }) {
		return nil, fmt.Errorf("no job has a %s; map bookings.columns.%[1]s, and import the history again", by)
	}
	byName := map[string]*Group{}
	for _, job := range jobs {
		name := nameOf(job)
		if byName[fleet.Fold(name)] == nil {
			byName[fleet.Fold(name)] = &Group{Name: name}
		}
		group := byName[fleet.Fold(name)]
		group.Jobs = append(group.Jobs, job)
	}
	var groups []Group
	for i, group := range slices.SortedFunc(maps.Values(byName), func(a, b *Group) int { return cmp.Or(len(b.Jobs)-len(a.Jobs), cmp.Compare(a.Name, b.Name)) }) {
		if i < maxGroups {
			groups = append(groups, *group)
		} else {
			groups[maxGroups-1] = Group{"(others)", inOrder(append(groups[maxGroups-1].Jobs, group.Jobs...))}
		}
	}
	return groups, nil
}

func inOrder(jobs []fleet.Job) []fleet.Job {
	slices.SortStableFunc(jobs, func(a, b fleet.Job) int { return a.Start.Compare(b.Start) })
	return jobs
}

// AsBookings turns each job into the moment when it was booked, so that demand counts the bookings
// made in each hour, cancelled ones too.
func AsBookings(jobs []fleet.Job) ([]fleet.Job, error) {
	var made []fleet.Job
	for _, job := range jobs {
		if !job.BookedAt.IsZero() {
			job.Start, job.End, job.Status = job.BookedAt, job.BookedAt.Add(time.Second), fleet.Active
			made = append(made, job)
		}
	}
	if len(made) == 0 {
		return nil, fault.Causef("no job has a booking time").
			Curef("map bookings.columns.booked_at, and import the history again")
	}
	return inOrder(made), nil
}

// AdHoc returns the jobs that were booked less than within before their start. It reports false
// where too few jobs have a booking time to tell.
func AdHoc(jobs []fleet.Job, within time.Duration) (adHoc []fleet.Job, known bool) {
	dated := 0
	for _, job := range jobs {
		if job.BookedAt.IsZero() {
			continue
		}
		if dated++; job.AdHoc(within) {
			adHoc = append(adHoc, job)
		}
	}
	return adHoc, dated*2 > len(jobs)
}

// WithoutAdjustments returns events for a forecast of some of the jobs. Adjustments are for the whole site.
func WithoutAdjustments(events []fleet.Event) []fleet.Event {
	events = slices.DeleteFunc(slices.Clone(events), func(e fleet.Event) bool { return !e.Unusual() })
	for i := range events {
		events[i].Add, events[i].Ratio = 0, 0
	}
	return events
}
