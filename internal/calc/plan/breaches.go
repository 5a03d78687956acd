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
func FindBreaches(orders []Order, rules fleet.DisposalRules) (breaches []Breach) {
	type dayAndClass struct {
		day   int64
		class string
	}
	perDay := map[dayAndClass]int{}
	for _, o := range orders {
		addIf := func(isBroken bool, rule Rule) {
			if isBroken {
				breaches = append(breaches, Breach{Order: o, Rule: rule})
			}
		}
		key := dayAndClass{DayOf(o.Start).Unix(), o.Class}
		perDay[key]++
		addIf(!rules.MayStart(o.Start), StartTimes)
		addIf(o.End.Sub(o.Start) < rules.MinShift, MinShift)
		addIf(o.End.Sub(o.Start) > rules.MaxShift, MaxShift)
		addIf(o.Vehicles > rules.MaxVehicles, MaxVehicles)
		addIf(perDay[key] == rules.MaxShifts+1, MaxShifts) // only the first shift too many is reported
	}
	return breaches
}

// Breaches describes what FindBreaches finds, naming each rule by its key in the config.
func Breaches(orders []Order, r fleet.DisposalRules) (breaches []string) {
	for _, b := range FindBreaches(orders, r) {
		start := b.Start.Format("Mon 2 Jan 15:04")
		breaches = append(breaches, "the shift of "+start+" breaks disposal."+string(b.Rule))
	}
	return breaches
}
