// Package capacity sizes a fleet: it simulates days of jobs queueing for drivers and vehicles, and
// chooses among a grid of both.
package capacity

import (
	"math"
	"math/rand/v2"
)

// job is one simulated request. Times are minutes.
type job struct {
	arrival, service, preparation float64
	adHoc                         bool
}

// pool holds when each driver, or each vehicle, is next free. It is a heap, with the soonest first.
type pool []float64

// take keeps the soonest busy until a time.
func (p pool) take(until float64) {
	i := 0
	for child := 1; child < len(p); i, child = child, 2*child+1 {
		if child+1 < len(p) && p[child+1] < p[child] {
			child++
		}
		if p[child] >= until {
			break
		}
		p[i] = p[child]
	}
	p[i] = until
}

// queue serves jobs in order of arrival. Each needs a driver and a vehicle, which is then prepared
// for the next without the driver.
type queue struct {
	drivers, vehicles pool
	patience          float64
}

func newQueue(drivers, vehicles int, patience float64) queue {
	return queue{make(pool, drivers), make(pool, vehicles), patience}
}

// serve returns how long a job waits, or false if that would be too long.
func (q queue) serve(j job) (wait float64, served bool) {
	start := max(j.arrival, q.drivers[0], q.vehicles[0])
	if start-j.arrival > q.patience {
		return 0, false
	}
	q.drivers.take(start + j.service)
	q.vehicles.take(start + j.service + j.preparation)
	return start - j.arrival, true
}

// Steady is a queue with random arrivals, exponential jobs and endless patience.
type Steady struct {
	WaitProbability float64 `json:"wait_probability"`
	Occupancy       float64 `json:"occupancy"`
	// MeanWait is in minutes, and nil where jobs come faster than they can be served.
	MeanWait *float64 `json:"mean_wait_minutes"`
}

// ErlangC works out a Steady queue exactly, for arrivals an hour and a mean job in minutes.
func ErlangC(rate, mean float64, vehicles int) Steady {
	load, n := rate*mean/60, float64(vehicles)
	if load >= n {
		return Steady{WaitProbability: 1, Occupancy: 1}
	}
	blocked := 1.0
	for k := range vehicles {
		blocked = load * blocked / (float64(k+1) + load*blocked)
	}
	waits := n * blocked / (n - load*(1-blocked))
	return Steady{waits, load / n, new(waits * mean / (n - load))}
}

// SimulateSteady measures the same on the queue that the grid is simulated on.
func SimulateSteady(rate, mean float64, vehicles int, seed uint64) Steady {
	const warmUp, jobs = 200_000, 4_000_000
	q, random := newQueue(vehicles, vehicles, math.Inf(1)), rand.New(rand.NewPCG(seed, 0))
	var j job
	var began, waited, waits, work float64
	for i := range warmUp + jobs {
		if i == warmUp {
			began, waited, waits, work = j.arrival, 0, 0, 0
		}
		j = job{arrival: j.arrival + random.ExpFloat64()*60/rate, service: random.ExpFloat64() * mean}
		wait, _ := q.serve(j)
		if waits, work = waits+wait, work+j.service; wait > 0 {
			waited++
		}
	}
	s := Steady{WaitProbability: waited / jobs, Occupancy: min(1, work/(j.arrival-began)/float64(vehicles))}
	if rate*mean/60 < float64(vehicles) {
		s.MeanWait = new(waits / jobs)
	}
	return s
}
