package sanity

import (
	"slices"
	"sort"
	"time"

	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/fleet"
)

const (
	// usualDays is how far back like weekdays are looked for, and recentDays how far back any day is.
	usualDays  = 28
	recentDays = 14

	secondsPerHour = 3600
)

// booking is a job as the checks of what is usual see it. Cancelled ones count too: the export has
// not lost them.
type booking struct {
	start, end, known            int64 // Unix times
	jobType, department, channel string
}

// bookingHistory holds the bookings of the last weeks and of the days to come, in order of start.
type bookingHistory struct {
	at       time.Time
	bookings []booking
}

func (c *comparison) historyOf(jobs []fleet.Job) bookingHistory {
	jobs = fleet.Between(jobs, fleet.AddDays(c.At, -usualDays-2), c.At.AddDate(10, 0, 0))
	history := bookingHistory{at: c.At, bookings: make([]booking, len(jobs))}
	names := map[string]string{}
	for i := range jobs {
		job := &jobs[i]
		known := demand.WhenSeen.KnownAt(job)
		if _, found := names[job.Type]; !found {
			names[job.Type] = c.typeOf(job)
		}
		history.bookings[i] = booking{
			start: job.Start.Unix(), end: c.endOf(job).Unix(), known: known.Unix(),
			jobType: names[job.Type], department: job.Department, channel: job.Channel,
		}
	}
	return history
}

// bookingFilter picks among the bookings that are known at some moment. Its times count from that moment,
// so that it can be tried on other days.
type bookingFilter struct {
	from, to time.Duration // of the start
	// Each of these, if set, lets only that type, department or channel through.
	jobType, department, channel string
	// newerThan, if set, is the most time since it was booked.
	newerThan time.Duration
}

func (filter bookingFilter) isOfKind(b booking) bool {
	fits := func(wanted, name string) bool { return wanted == "" || wanted == name }
	return fits(filter.jobType, b.jobType) && fits(filter.department, b.department) && fits(filter.channel, b.channel)
}

// each visits the bookings that pass a filter, as they were known at a time.
func (history bookingHistory) each(filter bookingFilter, at time.Time, visit func(booking)) {
	from, to, now := at.Add(filter.from).Unix(), at.Add(filter.to).Unix(), at.Unix()
	first := sort.Search(len(history.bookings), func(i int) bool { return history.bookings[i].start >= from })
	for _, b := range history.bookings[first:] {
		if b.start >= to {
			break
		}
		isNew := filter.newerThan == 0 || b.known > now-int64(filter.newerThan.Seconds())
		if b.known <= now && isNew && filter.isOfKind(b) {
			visit(b)
		}
	}
}

func (history bookingHistory) countAt(filter bookingFilter, at time.Time) int {
	count := 0
	history.each(filter, at, func(booking) { count++ })
	return count
}

func (history bookingHistory) count(filter bookingFilter) int {
	return history.countAt(filter, history.at)
}

// usual returns the count at this time of day: the lower of its medians over the last 14 days and
// over the last 4 like weekdays, so that a day that is quiet every week is no alarm.
func (history bookingHistory) usual(filter bookingFilter) int {
	median := func(days, step int) int {
		var counts []int
		for back := step; back <= days; back += step {
			counts = append(counts, history.countAt(filter, fleet.AddDays(history.at, -back)))
		}
		slices.Sort(counts)
		return counts[len(counts)/2]
	}
	return min(median(recentDays, 1), median(usualDays, 7))
}

// carsOnABusyDay returns, for each coming hour, one less than the most cars that such bookings took
// then on any of the last 14 days.
func (history bookingHistory) carsOnABusyDay(filter bookingFilter, horizon time.Duration) map[int64]int {
	cars := map[int64]int{}
	for back := 1; back <= recentDays; back++ {
		at := fleet.AddDays(history.at, -back)
		firstHour := fleet.HourOf(at).Unix()
		counts := make([]int, int(horizon.Hours()))
		history.each(filter, at, func(b booking) {
			from := max(0, b.start-firstHour) / secondsPerHour
			for h := from; h < int64(len(counts)) && firstHour+h*secondsPerHour < b.end; h++ {
				counts[h]++
			}
		})
		for h, count := range counts {
			hour := fleet.HourOf(history.at).Unix() + int64(h)*secondsPerHour
			cars[hour] = max(cars[hour], count-1)
		}
	}
	return cars
}
