package capacity

import (
	"math"
	"math/rand/v2"
)

// Steady describes an M/M/n queue: random arrivals, exponential jobs, and no limit on waiting.
type Steady struct {
	WaitProbability float64 `json:"wait_probability"`
	Occupancy       float64 `json:"occupancy"`
	// MeanWait is in minutes, and nil where jobs come faster than they can be served.
	MeanWait *float64 `json:"mean_wait_minutes"`
}

// ErlangC works out a Steady queue exactly, for arrivals an hour and a mean job in minutes.
func ErlangC(rate, mean float64, vehicles int) Steady {
	load := rate * mean / 60 // in erlangs: the mean number of busy vehicles
	n := float64(vehicles)
	if load >= n {
		return Steady{WaitProbability: 1, Occupancy: 1}
	}
	// The recursion B(k) = load·B(k-1) / (k + load·B(k-1)) avoids factorials, which would overflow.
	erlangB := 1.0
	for k := range vehicles {
		erlangB = load * erlangB / (float64(k+1) + load*erlangB)
	}
	erlangC := n * erlangB / (n - load*(1-erlangB))
	return Steady{WaitProbability: erlangC, Occupancy: load / n, MeanWait: new(erlangC * mean / (n - load))}
}

// SimulateSteady measures what ErlangC works out, on the same queue that Study uses. That is a check on the simulation.
func SimulateSteady(rate, mean float64, vehicles int, seed uint64) Steady {
	const warmUpJobs, jobs = 200_000, 4_000_000
	q := newQueue(vehicles, vehicles, math.Inf(1))
	random := rand.New(rand.NewPCG(seed, 0))
	now := 0.0
	serveNext := func() (wait, service float64) {
		now += random.ExpFloat64() * 60 / rate
		service = random.ExpFloat64() * mean
		wait, _ = q.serve(job{arrival: now, service: service})
		return wait, service
	}
	for range warmUpJobs {
		serveNext()
	}

	began := now
	var jobsThatWaited, totalWait, totalService float64
	for range jobs {
		wait, service := serveNext()
		totalWait += wait
		totalService += service
		if wait > 0 {
			jobsThatWaited++
		}
	}
	s := Steady{WaitProbability: jobsThatWaited / jobs, Occupancy: min(1, totalService/(now-began)/float64(vehicles))}
	if isStable := rate*mean/60 < float64(vehicles); isStable {
		s.MeanWait = new(totalWait / jobs)
	}
	return s
}
