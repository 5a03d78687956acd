package fleet

import (
	"cmp"
	"strconv"
	"time"
)

// Kind names one of the three fleets.
type Kind string

// The fleets, cheapest first.
const (
	InHouse  Kind = "in_house"
	Base     Kind = "base"
	Disposal Kind = "disposal"
)

// Kinds lists the fleets, cheapest first.
var Kinds = []Kind{InHouse, Base, Disposal}

// Count puts a number of the fleet's cars into words, as in "3 hired cars".
func (k Kind) Count(cars int) string {
	noun := "hired car"
	switch k {
	case InHouse:
		noun = "in-house car"
	case Base:
		noun = "base car"
	}
	if cars != 1 {
		noun += "s"
	}
	return strconv.Itoa(cars) + " " + noun
}

// Shift is Count drivers, each with a car, on duty over [Start, End).
type Shift struct {
	Driver string // blank where the roster gives only a count
	Fleet  Kind
	Start  time.Time
	End    time.Time
	Count  int
	// Released marks cars that have been told to leave at End, and cannot be released again.
	Released bool
	// Class and Vehicle are as the roster gives them. The account of supply turns Class into the class's name.
	Class, Vehicle string `json:",omitempty"`
}

// Name returns the driver, or else the vehicle, of a shift of one car. A name on a row of several is a team's.
func (s Shift) Name() string {
	if s.Count != 1 {
		return ""
	}
	return cmp.Or(s.Driver, s.Vehicle)
}

// IsCalled reports whether the shift is of one car, whose driver or vehicle has a name.
func (s Shift) IsCalled(name string) bool {
	return s.Count == 1 && (SameName(s.Driver, name) || SameName(s.Vehicle, name))
}

// Overlaps reports whether the shift is on duty at any moment of [from, to).
func (s Shift) Overlaps(from, to time.Time) bool {
	return s.Start.Before(to) && s.End.After(from)
}

// HoursIn is how long the shift is on duty within [from, to).
func (s Shift) HoursIn(from, to time.Time) float64 {
	seconds := min(s.End.Unix(), to.Unix()) - max(s.Start.Unix(), from.Unix())
	return float64(max(0, seconds)) / time.Hour.Seconds()
}

// Touching returns a new list of the shifts that overlap [from, to).
func Touching(shifts []Shift, from, to time.Time) (found []Shift) {
	for i := range shifts {
		if shifts[i].Overlaps(from, to) {
			found = append(found, shifts[i])
		}
	}
	return found
}

// Cars is some of the supply, and where it is known from.
type Cars struct {
	Fleet Kind      `json:"fleet"`
	Cars  int       `json:"cars"`
	Start time.Time `json:"start"`
	End   time.Time `json:"end"`
	// Source is roster, plan, config or change, and ID the number of the plan or the change.
	Source string `json:"source"`
	ID     int64  `json:"id,omitempty"`
	// ReleasedBy is the number of the stand-down that ends the shift early for these cars.
	ReleasedBy int64    `json:"released_by,omitempty"`
	Drivers    []string `json:"drivers,omitempty"`
	Class      string   `json:"class,omitempty"`
}

// ShiftFields names what a roster may say of a shift. A "shift" holds times or a code, for rosters
// whose start is only a date.
var ShiftFields = []string{
	"driver", "fleet", "start", "end", "count", "shift", "status", "break", "note", "class", "vehicle",
}

// OwnRosterHeader heads the rosters that limobot writes.
var OwnRosterHeader = []string{"driver", "fleet", "start", "end", "count", "rostered_skill"}
