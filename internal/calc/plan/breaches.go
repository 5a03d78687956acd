package plan

import "github.com/limobot/limobot/internal/fleet"

// Rule is one of the vendor's rules, by its key in the config.
type Rule string

// The rules that an edited order can break.
const (
	StartTimes  Rule = "earliest_start or latest_start"
	MinShift    Rule = "min_shift"
	MaxShift    Rule = "max_shift"
	MaxVehicles Rule = "max_vehicles"
	MaxShifts   Rule = "max_shifts"
)

// Breach is a shift that breaks a rule.
type Breach struct {
	Order
	Rule Rule
}

// FindBreaches checks edited orders against the vendor's rules.
func FindBreaches(orders []Order, r fleet.DisposalRules) (breaches []Breach) {
	type dayAndClass struct {
		day   int64
		class string
	}
	perDay := map[dayAndClass]int{}
	for _, o := range orders {
		note := func(broken bool, rule Rule) {
			if broken {
				breaches = append(breaches, Breach{o, rule})
			}
		}
		key := dayAndClass{DayOf(o.Start).Unix(), o.Class}
		perDay[key]++
		note(!r.MayStart(o.Start), StartTimes)
		note(o.End.Sub(o.Start) < r.MinShift, MinShift)
		note(o.End.Sub(o.Start) > r.MaxShift, MaxShift)
		note(o.Vehicles > r.MaxVehicles, MaxVehicles)
		note(perDay[key] == r.MaxShifts+1, MaxShifts)
	}
	return breaches
}

// Breaches is FindBreaches in the config's terms.
func Breaches(orders []Order, r fleet.DisposalRules) (breaches []string) {
	for _, b := range FindBreaches(orders, r) {
		breaches = append(breaches, "the shift of "+b.Start.Format("Mon 2 Jan 15:04")+" breaks disposal."+string(b.Rule))
	}
	return breaches
}
