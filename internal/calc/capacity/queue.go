package capacity

// job is one simulated request. Times are minutes.
type job struct {
	arrival, service, preparation float64
	adHoc                         bool
}

// freeTimes holds when each driver, or each vehicle, is next free. It is a heap, with the soonest first.
type freeTimes []float64

// take makes the soonest free one busy until a time, and sifts that time down the heap.
func (f freeTimes) take(until float64) {
	i := 0
	for child := 1; child < len(f); i, child = child, 2*child+1 {
		if child+1 < len(f) && f[child+1] < f[child] {
			child++
		}
		if f[child] >= until {
			break
		}
		f[i] = f[child]
	}
	f[i] = until
}

// queue serves jobs in order of arrival. Each needs a driver and a vehicle, which is then prepared
// for the next without the driver.
type queue struct {
	drivers, vehicles freeTimes
	maxWait           float64
}

func newQueue(drivers, vehicles int, maxWait float64) queue {
	return queue{drivers: make(freeTimes, drivers), vehicles: make(freeTimes, vehicles), maxWait: maxWait}
}

// serve returns how long a job waits, or false if that would be too long.
func (q queue) serve(j job) (wait float64, served bool) {
	start := max(j.arrival, q.drivers[0], q.vehicles[0])
	if start-j.arrival > q.maxWait {
		return 0, false
	}
	q.drivers.take(start + j.service)
	q.vehicles.take(start + j.service + j.preparation)
	return start - j.arrival, true
}
