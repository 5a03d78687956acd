package sanity_test

import (
	"cmp"
	"encoding/json"
	"slices"
	"sort"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

// Times in these tests are hours from the midnight that begins Monday 23 March. The first export is judged at noon.
var midnight = time.Date(2026, 3, 23, 0, 0, 0, 0, time.UTC)

func at(hours float64) time.Time {
	return midnight.Add(time.Duration(hours * float64(time.Hour)).Round(time.Second))
}

func minutes(n int) time.Duration { return time.Duration(n) * time.Minute }

// defaultLimits are those of a config that sets none.
var defaultLimits = sanity.Limits{
	MinShare: 30, MinUsual: 20, MaxMissing: 25, FrozenAfter: 6 * time.Hour,
	ShortestJob: 2 * time.Minute, LongestJob: 12 * time.Hour, MaxOddJobs: 25,
}

var jobTypes = fleet.NewTypes([]fleet.JobType{
	{Name: "Trip", Mean: time.Hour},
	{Name: "Airport", Aliases: []string{"APT"}, Mean: time.Hour},
	{Name: "Tour", Mean: 6 * time.Hour},
}, "Trip")

// jobs is an export or a history, in order of start. Its methods return changed copies.
type jobs []fleet.Job

// every returns jobs of an hour's length that start every so often in [from, to). They were booked long ago.
func every(step time.Duration, from, to float64) (all jobs) {
	for start := at(from); start.Before(at(to)); start = start.Add(step) {
		id := start.Format("0102T150405")
		all = append(all, fleet.Job{ID: id, Key: fleet.IDKey + id, Start: start, BookedAt: start.AddDate(0, 0, -60)})
	}
	return all
}

// choice picks some jobs by their positions.
type choice func(all jobs, i int) bool

// spaced picks so many jobs, from the first that starts at or after a time, and a stride apart.
func spaced(count, stride int, from float64) choice {
	start := at(from)
	return func(all jobs, i int) bool {
		first := sort.Search(len(all), func(i int) bool { return !all[i].Start.Before(start) })
		return i >= first && (i-first)%stride == 0 && (i-first)/stride < count
	}
}

// inARow picks so many jobs in a row.
func inARow(count int, from float64) choice { return spaced(count, 1, from) }

func between(from, to float64) choice {
	return func(all jobs, i int) bool { return !all[i].Start.Before(at(from)) && all[i].Start.Before(at(to)) }
}

func anyJob(jobs, int) bool { return true }

func (all jobs) without(chosen choice) jobs {
	rest := make(jobs, 0, len(all))
	for i := range all {
		if !chosen(all, i) {
			rest = append(rest, all[i])
		}
	}
	return slices.Clip(rest)
}

func (all jobs) only(chosen choice) jobs {
	return all.without(func(all jobs, i int) bool { return !chosen(all, i) })
}

func (all jobs) with(chosen choice, changes ...func(*fleet.Job)) jobs {
	changed := slices.Clone(all)
	for i := range all {
		if !chosen(all, i) {
			continue
		}
		for _, change := range changes {
			change(&changed[i])
		}
	}
	return changed.sorted()
}

func (all jobs) plus(more jobs) jobs { return slices.Concat(all, more).sorted() }

// sorted orders positions and not jobs, which are slow to swap.
func (all jobs) sorted() jobs {
	order := make([]int, len(all))
	for i := range order {
		order[i] = i
	}
	byStart := func(a, b int) int { return cmp.Or(all[a].Start.Compare(all[b].Start), a-b) }
	if slices.IsSortedFunc(order, byStart) {
		return all
	}
	slices.SortFunc(order, byStart)
	sorted := make(jobs, len(all))
	for i, from := range order {
		sorted[i] = all[from]
	}
	return sorted
}

func (all jobs) keys() (keys []string) {
	for _, j := range all {
		keys = append(keys, j.Key)
	}
	return keys
}

func movedBy(by time.Duration) func(*fleet.Job) {
	return func(j *fleet.Job) { j.Start = j.Start.Add(by) }
}

func lasting(length time.Duration) func(*fleet.Job) {
	return func(j *fleet.Job) { j.End = j.Start.Add(length) }
}

func bookedAhead(lead time.Duration) func(*fleet.Job) {
	return func(j *fleet.Job) { j.BookedAt = j.Start.Add(-lead) }
}

func ofType(name string) func(*fleet.Job) { return func(j *fleet.Job) { j.Type = name } }

func cancelled(j *fleet.Job) { j.Status = fleet.Cancelled }

func noBookingTime(j *fleet.Job) { j.BookedAt = time.Time{} }

func newID(j *fleet.Job) {
	j.ID += "x"
	j.Key += "x"
}

// hotel judges one export of bookings after another, and stores what is believed, as the bot does.
type hotel struct {
	t *testing.T
	sanity.Bookings
}

// newHotel has a history that was last exported at 11:00. It makes no comparison with the usual bookings.
func newHotel(t *testing.T, history jobs) *hotel {
	h := &hotel{t: t, Bookings: sanity.Bookings{
		At: at(12), Horizon: 12 * time.Hour, Types: jobTypes, Limits: defaultLimits,
		Trusted: history, RowsBefore: len(history),
	}}
	h.Limits.MinShare = 0
	h.Memory.At = at(11)
	return h
}

// judge judges an export, and then lets an hour pass.
func (h *hotel) judge(export jobs) sanity.BookingsVerdict {
	h.Export = slices.Clone(export)
	v := h.Judge()

	replaced := map[string]bool{}
	for _, key := range slices.Concat(v.Gone, jobs(v.Believed).keys()) {
		replaced[key] = true
	}
	h.Trusted = jobs(h.Trusted).without(func(all jobs, i int) bool { return replaced[all[i].Key] }).plus(v.Believed)
	h.Memory = throughJSON(h.t, v.Memory)
	h.At = h.At.Add(time.Hour)
	return v
}

// throughJSON stores a memory and reads it back.
func throughJSON[T any](t *testing.T, memory T) (back T) {
	data, err := json.Marshal(memory)
	Must(t, err)
	Must(t, json.Unmarshal(data, &back))
	return back
}

// doubtsOf returns what a verdict's doubts say.
func doubtsOf(v sanity.BookingsVerdict) []string { return whatOf(v.Memory.Doubts(at(12))) }

func whatOf(doubts []sanity.Doubt) (what []string) {
	for _, d := range doubts {
		what = append(what, d.What)
	}
	return what
}

// says checks that there is just one text, which holds a part. If the part is blank, there must be none.
func says(t *testing.T, texts []string, part string) {
	t.Helper()
	switch {
	case part == "":
		Equal(t, "texts", texts, nil)
	case len(texts) != 1:
		t.Errorf("want one text with %q, got %q", part, texts)
	default:
		Contains(t, texts[0], part)
	}
}

func textOf(err error) []string {
	if err == nil {
		return nil
	}
	return []string{err.Error()}
}

// hours is the hours that a doubt is about, and when it arose.
type hours struct{ From, Until, Since time.Time }

func hoursOf(doubts []sanity.Doubt) (all []hours) {
	for _, d := range doubts {
		all = append(all, hours{d.From, d.Until, d.Since})
	}
	return all
}

// held is the cars that are held, by the hour since midnight.
type held map[int]int

func heldBy(holds ...sanity.Hold) held {
	cars := held{}
	for _, hold := range holds {
		for start, count := range hold.Cars {
			if count > 0 {
				cars[int(time.Unix(start, 0).Sub(midnight).Hours())] += count
			}
		}
	}
	return cars
}
