package sanity

import (
	"slices"
	"sort"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// usualDays is how far back the usual bookings are looked for.
const usualDays = 28

// booking is a job as the checks of what is usual see it. Cancelled ones count too: the export has
// not lost them.
type booking struct {
	start, end, known            int64
	jobType, department, channel string
}

// diary holds the bookings of the last weeks and of the days to come, in order of start.
type diary struct {
	at       time.Time
	bookings []booking
}

func (c *comparison) diaryOf(jobs []fleet.Job) diary {
	jobs = fleet.Between(jobs, fleet.AddDays(c.At, -usualDays-2), c.At.AddDate(10, 0, 0))
	d := diary{at: c.At, bookings: make([]booking, len(jobs))}
	names := map[string]string{}
	for i := range jobs {
		job := &jobs[i]
		known := job.BookedAt
		if known.IsZero() {
			known = job.FirstSeen
		}
		if known.IsZero() || known.After(job.Start) {
			known = job.Start
		}
		if _, found := names[job.Type]; !found {
			names[job.Type] = c.typeOf(job)
		}
		d.bookings[i] = booking{
			start: job.Start.Unix(), end: c.endOf(job).Unix(), known: known.Unix(),
			jobType: names[job.Type], department: job.Department, channel: job.Channel,
		}
	}
	return d
}

// selection picks among the bookings that are known at some moment. Its times count from that moment,
// so that it can be tried on other days.
type selection struct {
	from, to time.Duration // of the start
	// Each of these, if set, is the only one.
	jobType, department, channel string
	// newerThan, if set, is the most time since it was booked.
	newerThan time.Duration
}

func (s selection) isOfKind(b booking) bool {
	fits := func(wanted, name string) bool { return wanted == "" || wanted == name }
	return fits(s.jobType, b.jobType) && fits(s.department, b.department) && fits(s.channel, b.channel)
}

func (d diary) each(s selection, at time.Time, visit func(booking)) {
	from, to, now := at.Add(s.from).Unix(), at.Add(s.to).Unix(), at.Unix()
	first := sort.Search(len(d.bookings), func(i int) bool { return d.bookings[i].start >= from })
	for _, b := range d.bookings[first:] {
		if b.start >= to {
			break
		}
		isNew := s.newerThan == 0 || b.known > now-int64(s.newerThan.Seconds())
		if b.known <= now && isNew && s.isOfKind(b) {
			visit(b)
		}
	}
}

func (d diary) countAt(s selection, at time.Time) int {
	count := 0
	d.each(s, at, func(booking) { count++ })
	return count
}

func (d diary) count(s selection) int { return d.countAt(s, d.at) }

// usual returns the count at this time of day: the lower of its medians over the last 14 days and
// over the last 4 like weekdays, so that a day that is quiet every week is no alarm.
func (d diary) usual(s selection) int {
	median := func(days, step int) int {
		var counts []int
		for back := step; back <= days; back += step {
			counts = append(counts, d.countAt(s, fleet.AddDays(d.at, -back)))
		}
		slices.Sort(counts)
		return counts[len(counts)/2]
	}
	return min(median(14, 1), median(usualDays, 7))
}

// carsOnABusyDay returns, for each coming hour, one less than the most cars that such bookings took
// then on any of the last 14 days.
func (d diary) carsOnABusyDay(s selection, horizon time.Duration) map[int64]int {
	cars := map[int64]int{}
	for back := 1; back <= 14; back++ {
		at := fleet.AddDays(d.at, -back)
		first, counts := fleet.HourOf(at).Unix(), make([]int, int(horizon.Hours()))
		d.each(s, at, func(b booking) {
			for h := max(0, b.start-first) / 3600; h < int64(len(counts)) && first+h*3600 < b.end; h++ {
				counts[h]++
			}
		})
		for h, count := range counts {
			hour := fleet.HourOf(d.at).Unix() + int64(h)*3600
			cars[hour] = max(cars[hour], count-1)
		}
	}
	return cars
}
