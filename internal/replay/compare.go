package replay

import (
	"cmp"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/forecast"
	"github.com/limobot/limobot/internal/parallel"
)

// The policies.
const (
	PlanAlone         = "plan"
	Hotel             = "hotel"
	HotelWithActivate = "hotel_activate" // the hotel's rule for releases, and our advice to activate
	Limobot           = "limobot"
	PerfectForesight  = "foresight"
)

// Policies lists them.
var Policies = []string{PlanAlone, Hotel, HotelWithActivate, Limobot, PerfectForesight}

// sweepPercentiles are the settings of a sweep.
var sweepPercentiles = []float64{50, 60, 70, 80, 90, 95, 98, 99, 99.9}

// Setting is one way to run a policy. What does not apply to the policy is zero.
type Setting struct {
	Policy string `json:"policy"`
	// Percentile is the plan's for PlanAlone, the rule's for the hotel's policies, and else the
	// advice's. Zero means as configured.
	Percentile float64 `json:"percentile,omitempty"`
	Weeks      int     `json:"weeks,omitempty"`
	Buffer     int     `json:"min_buffer"`
	// Activation is our percentile under HotelWithActivate.
	Activation float64   `json:"activation_percentile,omitempty"`
	Override   *Override `json:"override,omitempty"`
}

// Override raises the percentile from one hour of every day until another.
type Override struct {
	From       int     `json:"from"`
	To         int     `json:"to"`
	Percentile float64 `json:"percentile"`
}

// Point is a setting and how it did.
type Point struct {
	Setting
	Outcome
}

// Configured is the site's own settings.
type Configured struct {
	Plan, Advice func(time.Time) float64
	Percentile   float64 // the advice's, without overrides
	Buffer       int
}

// Settings returns one setting for each of policies, or with sweep, many.
func (c Configured) Settings(policies []string, sweep bool) (settings []Setting) {
	percentiles, rules, buffers := []float64{0}, []Setting{{Percentile: c.Percentile, Weeks: forecast.RuleWeeks, Buffer: 1}}, []int{c.Buffer}
	if sweep {
		percentiles, rules, buffers = sweepPercentiles, nil, []int{0, 1}
		for _, weeks := range []int{4, 8, 13, 26} {
			for _, percentile := range []float64{50, 70, 80, 90, 99} {
				rules = append(rules, Setting{Percentile: percentile, Weeks: weeks}, Setting{Percentile: percentile, Weeks: weeks, Buffer: 1})
			}
		}
	}
	add := func(s Setting) {
		if slices.Contains(policies, s.Policy) {
			settings = append(settings, s)
		}
	}
	for _, percentile := range percentiles {
		add(Setting{Policy: PlanAlone, Percentile: percentile})
	}
	for _, rule := range rules {
		add(Setting{Policy: Hotel, Percentile: rule.Percentile, Weeks: rule.Weeks, Buffer: rule.Buffer})
	}
	for _, rule := range rules {
		for i := 0; i < len(percentiles); i += 2 {
			add(Setting{Policy: HotelWithActivate, Percentile: rule.Percentile, Weeks: rule.Weeks, Buffer: rule.Buffer, Activation: percentiles[i]})
		}
	}
	for _, buffer := range buffers {
		for _, percentile := range percentiles {
			add(Setting{Policy: Limobot, Percentile: percentile, Buffer: buffer})
		}
	}
	add(Setting{Policy: PerfectForesight})
	return settings
}

func fixed(percentile float64, otherwise func(time.Time) float64) func(time.Time) float64 {
	if percentile == 0 {
		return otherwise
	}
	return func(time.Time) float64 { return percentile }
}

func (c Configured) policy(s Setting) Policy {
	advice := fixed(s.Percentile, c.Advice)
	if o := s.Override; o != nil {
		advice = func(t time.Time) float64 {
			if t.Hour() >= o.From && t.Hour() < o.To {
				return o.Percentile
			}
			return s.Percentile
		}
	}
	switch s.Policy {
	case Hotel:
		return Policy{Release: HotelRule(s.Weeks, s.Percentile), Flat: true, Buffer: s.Buffer}
	case HotelWithActivate:
		return Policy{Release: HotelRule(s.Weeks, s.Percentile), Flat: true, Buffer: s.Buffer, Activate: Ours(fixed(s.Activation, c.Advice))}
	case Limobot:
		return Policy{Release: Ours(advice), Activate: Ours(advice), Buffer: s.Buffer}
	case PerfectForesight:
		return Policy{Release: Foresight, Activate: Foresight}
	}
	return Policy{}
}

// Compare plays each setting. All start from the same plan, except in a sweep of the plan itself.
func (w *World) Compare(c Configured, planned []fleet.Shift, settings []Setting, progress func(done int)) []Point {
	points := make([]Point, len(settings))
	var done atomic.Int64
	parallel.Each(len(settings), func(i int) {
		s, shifts := settings[i], planned
		if s.Policy == PlanAlone && s.Percentile != 0 {
			shifts = w.Plan(fixed(s.Percentile, nil))
		}
		points[i] = Point{s, w.Play(shifts, c.policy(s))}
		progress(int(done.Add(1)))
	})
	return points
}

// Frontier returns the points of a policy that no other of it beats on both cost and service,
// cheapest first.
func Frontier(points []Point, policy string) (frontier []Point) {
	for _, p := range slices.SortedStableFunc(slices.Values(points), func(a, b Point) int {
		return cmp.Or(cmp.Compare(a.DisposalHours, b.DisposalHours), a.Unserved-b.Unserved)
	}) {
		if p.Policy == policy && (len(frontier) == 0 || p.Unserved < frontier[len(frontier)-1].Unserved) {
			frontier = append(frontier, p)
		}
	}
	return frontier
}

// Cheapest returns the policy's cheapest point that serves target percent of jobs.
func Cheapest(points []Point, policy string, target float64) (Point, bool) {
	for _, p := range Frontier(points, policy) {
		if float64(p.Jobs-p.Unserved)*100 >= target*float64(p.Jobs) {
			return p, true
		}
	}
	return Point{}, false
}

// Overrides returns settings to try beside a sweep: each of our points that falls short of target,
// with a higher percentile in the six hours of the day where most of its misses are.
func Overrides(points []Point, target float64) (settings []Setting) {
	best, met := Cheapest(points, Limobot, target)
	for _, p := range Frontier(points, Limobot) {
		if met && p.DisposalHours >= best.DisposalHours {
			break
		}
		var misses [4]int
		for _, t := range p.Missed {
			misses[t.Hour()/6]++
		}
		from := 6 * slices.Index(misses[:], slices.Max(misses[:]))
		for _, higher := range []float64{90, 99, 99.9} {
			if s := p.Setting; higher > s.Percentile {
				s.Override = &Override{from, from + 6, higher}
				settings = append(settings, s)
			}
		}
	}
	return settings
}

// YAML returns a setting of ours as it goes into the config.
func (s Setting) YAML() string {
	text := fmt.Sprintf("advice:\n  percentile: %g\n  min_buffer: %d\n", s.Percentile, s.Buffer)
	if o := s.Override; o != nil {
		text += fmt.Sprintf("  overrides: [{hours: %d-%d, percentile: %g}]\n", o.From, o.To, o.Percentile)
	}
	return text
}
