package risk

import (
	"time"

	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/fleet"
)

// addBooked adds the jobs that are known at the time of a forecast.
func (m *Model) addBooked(moments []moment, r forecast.Result, knowledge demand.Knowledge) {
	now := stepOf(r.At, r)
	signedOff := m.shareSignedOff(r.At)
	jobs := fleet.Between(m.jobs, r.At.Add(-fleet.LongestJob), r.Hours[len(r.Hours)-1].End())
	for i := range jobs {
		job := &jobs[i]
		if job.Status == fleet.Cancelled || hasEnded(job, r.At) || knowledge.KnownAt(job).After(r.At) {
			continue
		}
		start := stepOf(job.Start, r)
		stillOut := m.lengths.survival(job)
		if start >= now {
			moments[start].bookedStarts++
		}
		// A job that has no end yet is either still out, or is over and was not signed off.
		noEndYet := 1.0
		if start < now {
			out := stillOut.at(now - start)
			noEndYet = out + (1-out)*(1-signedOff)
		}
		for t := max(start, now); t < min(start+len(stillOut), len(moments)); t++ {
			moments[t].booked = moments[t].booked.plus(oneCar(stillOut[t-start] / noEndYet))
		}
	}
}

func hasEnded(job *fleet.Job, at time.Time) bool { return job.HasRecordedEnd() && !job.End.After(at) }

// shareSignedOff returns how many of the latest jobs that must be over have a recorded end. It is low
// where ends are never written, or only the next day, and then the lack of one says nothing.
func (m *Model) shareSignedOff(at time.Time) float64 {
	const (
		sample     = 40   // jobs
		mustBeOver = 0.02 // the most chance of still being out
	)
	jobs := fleet.Between(m.jobs, at.Add(-fleet.LongestJob), at)
	over, signedOff := 0, 0
	for i := len(jobs) - 1; i >= 0 && over < sample; i-- {
		job := &jobs[i]
		if job.Status != fleet.Active || m.lengths.survival(job).at(int(at.Sub(job.Start)/step)) > mustBeOver {
			continue
		}
		over++
		if hasEnded(job, at) {
			signedOff++
		}
	}
	return float64(signedOff) / float64(over+1)
}
