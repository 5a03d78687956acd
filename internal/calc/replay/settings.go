package replay

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/forecast"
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

// A sweep gives every policy that has a percentile and a buffer the same ones to choose from.
var (
	sweepPercentiles = []float64{50, 60, 70, 80, 90, 95, 98, 99, 99.9}
	sweepBuffers     = []int{0, 1}
	sweepWeeks       = []int{4, 8, 13, 26}
	sweepActivations = []float64{50, 70, 90, 99}
)

// Setting is one way to run a policy. What does not apply to the policy is zero.
type Setting struct {
	Policy string `json:"policy"`
	// Service is our target, where one drives the advice.
	Service float64 `json:"service,omitempty"`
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

// Configured is the site's own settings.
type Configured struct {
	Plan, Advice func(time.Time) float64 // percentiles
	Percentile   float64                 // the advice's, without overrides
	Buffer       int
	CallCost     float64
	// Service is the target that drives the advice, or 0. Prices has those of each target that is played.
	Service float64
	Prices  map[float64]Prices
}

// Settings returns one setting for each of policies, or with sweep, many.
func (c Configured) Settings(policies []string, sweep bool) []Setting {
	rule := Setting{Percentile: c.Percentile, Weeks: forecast.RuleWeeks, Buffer: 1}
	ours := Setting{Policy: Limobot, Service: c.Service}
	if c.Service == 0 {
		ours.Buffer = c.Buffer
	}
	settings := []Setting{{Policy: PlanAlone}, rule.withPolicy(Hotel), rule.withPolicy(HotelWithActivate), ours}
	if sweep {
		settings = c.sweep()
	}
	settings = append(settings, Setting{Policy: PerfectForesight})
	return slices.DeleteFunc(settings, func(s Setting) bool { return !slices.Contains(policies, s.Policy) })
}

func (s Setting) withPolicy(policy string) Setting {
	s.Policy = policy
	return s
}

func (c Configured) sweep() (settings []Setting) {
	for _, percentile := range sweepPercentiles {
		settings = append(settings, Setting{Policy: PlanAlone, Percentile: percentile})
		for _, buffer := range sweepBuffers {
			s := Setting{Percentile: percentile, Buffer: buffer}
			settings = append(settings, s.withPolicy(Limobot))
			for _, s.Weeks = range sweepWeeks {
				settings = append(settings, s.withPolicy(Hotel))
				for _, activation := range sweepActivations {
					withActivate := s.withPolicy(HotelWithActivate)
					withActivate.Activation = activation
					settings = append(settings, withActivate)
				}
			}
		}
	}
	for _, service := range slices.Sorted(maps.Keys(c.Prices)) {
		settings = append(settings, Setting{Policy: Limobot, Service: service})
	}
	return settings
}

// percentiles returns each hour's percentile: usual, raised by the setting's override. If usual is 0, it returns
// configured.
func (s Setting) percentiles(usual float64, configured func(time.Time) float64) func(time.Time) float64 {
	if usual == 0 {
		return configured
	}
	return func(t time.Time) float64 {
		if o := s.Override; o != nil && t.Hour() >= o.From && t.Hour() < o.To {
			return max(usual, o.Percentile)
		}
		return usual
	}
}

func (c Configured) policy(s Setting) Policy {
	p := Policy{Buffer: s.Buffer, CallCost: c.CallCost}
	percentiles := s.percentiles(s.Percentile, c.Advice)
	switch s.Policy {
	case Hotel:
		p.Rule = HotelRule(s.Weeks, percentiles)
	case HotelWithActivate:
		p.Rule = HotelRule(s.Weeks, percentiles)
		p.Need = Ours(s.percentiles(s.Activation, c.Advice))
	case Limobot:
		p.Need = Ours(percentiles)
		if s.Service != 0 {
			p.Price = c.Prices[s.Service]
			p.Buffer = c.Buffer
		}
	case PerfectForesight:
		p.Need = Foresight
		p.OneDraw = true
	}
	return p
}

// YAML returns a setting of ours as it goes into the config.
func (s Setting) YAML() string {
	if s.Service != 0 {
		return fmt.Sprintf("advice:\n  service: %g%%\n", s.Service)
	}
	text := fmt.Sprintf("advice:\n  percentile: %g\n  min_buffer: %d\n", s.Percentile, s.Buffer)
	if o := s.Override; o != nil {
		text += fmt.Sprintf("  overrides: [{hours: %d-%d, percentile: %g}]\n", o.From, o.To, o.Percentile)
	}
	return text
}
