package demand

import (
	"math"
	"slices"
	"time"
)

const hour = 3600

// Measure is a way to count the cars that an hour's jobs occupy.
type Measure string

// The measures.
const (
	Ongoing Measure = "ongoing" // jobs that overlap the hour
	Peak    Measure = "peak"    // the most that run at one moment
)

// Hour is the demand in one clock hour.
type Hour struct {
	Start   time.Time `json:"start"`
	Started int       `json:"started"`
	Ongoing int       `json:"ongoing"`
	Peak    int       `json:"peak"`
	// NoData marks an hour of a gap in the history, whose counts mean nothing.
	NoData bool `json:"no_data,omitempty"`
}

// Grid holds spans by the hours that they overlap, so that any hour can be measured as it looked
// at any earlier moment.
type Grid struct {
	from time.Time
	// edges has each hour's starts and ends in order of time, ends first, which makes a
	// measurement one pass with no sorting.
	edges [][]edge
}

type edge struct {
	// The edge is part of the picture from the Unix time known through last.
	known, last int64

	second int16 // into the hour; -1 for a job that started before it
	step   int8  // +1 where a job starts, -1 where it ends
}

// NewGrid lays spans over the given number of hours, of which the first starts at from.
func NewGrid(spans []Span, from time.Time, hours int) Grid {
	g := Grid{from: from, edges: make([][]edge, hours)}
	zero := from.Unix()
	each := func(add func(h int64, e edge)) {
		lay := func(start, end, known, last int64) {
			for h := max(start, 0) / hour; h < int64(hours) && h*hour < end; h++ {
				add(h, edge{known, last, int16(max(start-h*hour, -1)), +1})
				if left := end - h*hour; left < hour {
					add(h, edge{known, last, int16(left), -1})
				}
			}
		}
		for _, s := range spans {
			known := s.Known
			if s.Expected != 0 { // a recorded end is known only once it has happened
				lay(s.Start-zero, s.Expected-zero, known, s.End-1)
				known = s.End
			}
			lay(s.Start-zero, s.End-zero, known, math.MaxInt64)
		}
	}
	// Counting first lets all hours share one allocation.
	counts, total := make([]int, hours), 0
	each(func(h int64, _ edge) { counts[h]++; total++ })
	room := make([]edge, total)
	for h, count := range counts {
		g.edges[h], room = room[:0:count], room[count:]
	}
	each(func(h int64, e edge) { g.edges[h] = append(g.edges[h], e) })
	for _, edges := range g.edges {
		slices.SortFunc(edges, func(a, b edge) int {
			return 4*int(a.second-b.second) + int(a.step-b.step)
		})
	}
	return g
}

// Start returns when hour h of the grid begins.
func (g Grid) Start(h int) time.Time { return g.from.Add(time.Duration(h) * time.Hour) }

// Count measures hour h from the jobs and the ends that were known by the Unix time knownBy.
func (g Grid) Count(h int, m Measure, knownBy int64) int {
	_, ongoing, peak := g.sweep(h, knownBy)
	if m == Peak {
		return peak
	}
	return ongoing
}

// Hours measures every hour from all of its jobs.
func (g Grid) Hours() []Hour {
	hours := make([]Hour, len(g.edges))
	for h := range hours {
		started, ongoing, peak := g.sweep(h, math.MaxInt64)
		hours[h] = Hour{Start: g.Start(h), Started: started, Ongoing: ongoing, Peak: peak}
	}
	return hours
}

func (g Grid) sweep(h int, knownBy int64) (started, ongoing, peak int) {
	running := 0
	for _, e := range g.edges[h] {
		if e.known > knownBy || e.last < knownBy {
			continue
		}
		running += int(e.step)
		if e.step > 0 {
			ongoing++
			peak = max(peak, running)
			if e.second >= 0 {
				started++
			}
		}
	}
	return started, ongoing, peak
}
