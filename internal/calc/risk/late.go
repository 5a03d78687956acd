package risk

import (
	"time"

	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/fleet"
)

// profileDays is how many days teach when jobs are booked, and how long they take.
const profileDays = 56

// lateProfile is how many jobs of one type are booked at short notice, on an average day.
type lateProfile struct {
	lengths *typeLengths
	// within holds the jobs that start in each hour of the day, by the most steps ahead that they are booked.
	within [24][]float64
}

// bookedWithin returns the jobs of an hour of the day that are booked less than so many steps ahead.
func (p *lateProfile) bookedWithin(hour, steps int) float64 {
	if steps <= 0 {
		return 0
	}
	return p.within[hour][min(steps, len(p.within[hour]))-1]
}

// lateBookings is the pattern of the jobs that are not yet known when a report is made.
type lateBookings struct {
	types []*lateProfile
	// shares is the part of an hour's jobs that starts in each of its steps, since many start on the hour.
	shares [stepsPerHour]float64
}

// learnLateBookings learns from past jobs, for leads of up to so many steps.
func learnLateBookings(past []fleet.Job, lengths *Lengths, knowledge demand.Knowledge, longestLead int) lateBookings {
	var late lateBookings
	profiles := map[*typeLengths]*lateProfile{}
	days := map[int]bool{}
	count := 0.0
	for i := range past {
		job := &past[i]
		if job.Status == fleet.Cancelled {
			continue
		}
		days[fleet.DayNumber(job.Start)] = true
		late.shares[time.Duration(job.Start.Minute())*time.Minute/step]++
		count++

		t := lengths.ofType(job)
		if profiles[t] == nil {
			profiles[t] = newLateProfile(t, longestLead)
			late.types = append(late.types, profiles[t])
		}
		if lead := int(job.Start.Sub(knowledge.KnownAt(job)) / step); lead < longestLead {
			profiles[t].within[job.Start.Hour()][lead]++
		}
	}
	for i := range late.shares {
		late.shares[i] = (late.shares[i] + 1) / (count + stepsPerHour)
	}
	for _, p := range late.types {
		p.accumulate(float64(len(days)))
	}
	return late
}

func newLateProfile(lengths *typeLengths, longestLead int) *lateProfile {
	p := &lateProfile{lengths: lengths}
	for hour := range p.within {
		p.within[hour] = make([]float64, longestLead)
	}
	return p
}

// accumulate turns counts by lead into running totals for one day. Each hour takes a little from the
// others, since one that has had no late booking may yet get one.
func (p *lateProfile) accumulate(days float64) {
	const pooled = 0.05 // the share that is spread over all hours
	var totals [24]float64
	all := 0.0
	for lead := range p.within[0] {
		for hour := range p.within {
			totals[hour] += p.within[hour][lead]
			all += p.within[hour][lead]
		}
		for hour := range p.within {
			p.within[hour][lead] = ((1-pooled)*totals[hour] + pooled*all/24) / days
		}
	}
}
