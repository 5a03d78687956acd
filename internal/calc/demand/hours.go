package demand

import (
	"math"
	"slices"
	"time"
)

const secondsPerHour = 3600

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

// edge is the start or the end of a span, within one hour.
type edge struct {
	// The edge is part of the picture from the Unix time firstKnown through lastKnown.
	firstKnown, lastKnown int64

	second int16 // into the hour; -1 for a job that started before it
	step   int8  // +1 where a job starts, -1 where it ends
}

// NewGrid lays spans over the given number of hours, of which the first starts at from.
func NewGrid(spans []Span, from time.Time, hours int) Grid {
	g := Grid{from: from, edges: make([][]edge, hours)}

	// Counting first lets all hours share one allocation.
	counts := make([]int, hours)
	total := 0
	g.eachEdge(spans, func(h int64, _ edge) {
		counts[h]++
		total++
	})
	room := make([]edge, total)
	for h, count := range counts {
		g.edges[h] = room[:0:count]
		room = room[count:]
	}

	g.eachEdge(spans, func(h int64, e edge) { g.edges[h] = append(g.edges[h], e) })
	for _, edges := range g.edges {
		slices.SortFunc(edges, func(a, b edge) int {
			return 4*int(a.second-b.second) + int(a.step-b.step) // by second, and then ends before starts
		})
	}
	return g
}

// eachEdge visits the edges that spans have in each hour of the grid.
func (g Grid) eachEdge(spans []Span, visit func(h int64, e edge)) {
	origin, hours := g.from.Unix(), int64(len(g.edges))
	lay := func(start, end, firstKnown, lastKnown int64) {
		e := edge{firstKnown: firstKnown, lastKnown: lastKnown}
		for h := max(start, 0) / secondsPerHour; h < hours && h*secondsPerHour < end; h++ {
			e.second, e.step = int16(max(start-h*secondsPerHour, -1)), +1
			visit(h, e)
			if left := end - h*secondsPerHour; left < secondsPerHour {
				e.second, e.step = int16(left), -1
				visit(h, e)
			}
		}
	}
	for _, s := range spans {
		known := s.Known
		if s.Expected != 0 { // a recorded end is known only once it has happened
			lay(s.Start-origin, s.Expected-origin, known, s.End-1)
			known = s.End
		}
		lay(s.Start-origin, s.End-origin, known, math.MaxInt64)
	}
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

// sweep goes through hour h in order of time, and takes all three measures.
func (g Grid) sweep(h int, knownBy int64) (started, ongoing, peak int) {
	running := 0
	for _, e := range g.edges[h] {
		if e.firstKnown > knownBy || e.lastKnown < knownBy {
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
