package forecasts

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/sys/fault"
)

// maxGroups is the most groups that GroupJobs returns. The last of them then holds all the smaller ones.
const maxGroups = 12

// unnamedGroup holds the jobs that have no channel, or no department.
const unnamedGroup = "(none)"

// Group is the jobs of one type, channel or department.
type Group struct {
	Name string
	Jobs []fleet.Job
}

// GroupJobs groups jobs by "type", "channel" or "department", with the largest group first.
func GroupJobs(jobs []fleet.Job, by string, types fleet.Types) ([]Group, error) {
	isNamed := func(job fleet.Job) bool { return groupName(job, by, types) != unnamedGroup }
	if by != "type" && !slices.ContainsFunc(jobs, isNamed) {
		return nil, fault.Causef("no job has a %s", by).
			Curef("map bookings.columns.%s, and import the history again", by)
	}

	byName := map[string]Group{} // however the name is spelt
	for _, job := range jobs {
		name := groupName(job, by, types)
		key := fleet.Fold(name)
		group, seen := byName[key]
		if !seen {
			group.Name = name
		}
		group.Jobs = append(group.Jobs, job)
		byName[key] = group
	}
	groups := slices.SortedFunc(maps.Values(byName), func(a, b Group) int {
		return cmp.Or(len(b.Jobs)-len(a.Jobs), cmp.Compare(a.Name, b.Name))
	})
	if len(groups) <= maxGroups {
		return groups, nil
	}

	var others []fleet.Job
	for _, group := range groups[maxGroups-1:] {
		others = append(others, group.Jobs...)
	}
	sortByStart(others)
	return append(groups[:maxGroups-1], Group{Name: "(others)", Jobs: others}), nil
}

func groupName(job fleet.Job, by string, types fleet.Types) string {
	switch by {
	case "type":
		if jobType, known := types.Find(job.Type); known {
			return jobType.Name
		}
		return job.Type
	case "department":
		return cmp.Or(job.Department, unnamedGroup)
	default:
		return cmp.Or(job.Channel, unnamedGroup)
	}
}

func sortByStart(jobs []fleet.Job) {
	slices.SortStableFunc(jobs, func(a, b fleet.Job) int { return a.Start.Compare(b.Start) })
}

// AsBookings turns each job into the moment when it was booked, so that demand counts the bookings
// made in each hour, cancelled ones too.
func AsBookings(jobs []fleet.Job) ([]fleet.Job, error) {
	var bookings []fleet.Job
	for _, job := range jobs {
		if job.BookedAt.IsZero() {
			continue
		}
		job.Start, job.End = job.BookedAt, job.BookedAt.Add(time.Second)
		job.Status = fleet.Active
		bookings = append(bookings, job)
	}
	if len(bookings) == 0 {
		return nil, fault.Causef("no job has a booking time").
			Curef("map bookings.columns.booked_at, and import the history again")
	}
	sortByStart(bookings)
	return bookings, nil
}

// AdHoc returns the jobs that were booked less than within before their start. It reports false
// where too few jobs have a booking time to tell.
func AdHoc(jobs []fleet.Job, within time.Duration) (adHoc []fleet.Job, known bool) {
	dated := 0
	for _, job := range jobs {
		if job.BookedAt.IsZero() {
			continue
		}
		dated++
		if job.AdHoc(within) {
			adHoc = append(adHoc, job)
		}
	}
	return adHoc, dated*2 > len(jobs)
}

// WithoutAdjustments returns the events for a forecast of only some of the jobs. They still mark unusual days, but
// no longer add to the forecast or multiply it, since planners give those figures for the whole site.
func WithoutAdjustments(events []fleet.Event) []fleet.Event {
	events = slices.DeleteFunc(slices.Clone(events), func(e fleet.Event) bool { return !e.Unusual() })
	for i := range events {
		events[i].Add, events[i].Ratio = 0, 0
	}
	return events
}
