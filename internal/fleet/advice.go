package fleet

import "time"

// Action is what advice asks the controller to do.
type Action string

// The actions.
const (
	StandDown Action = "stand_down"
	Activate  Action = "activate"
)

// Verb is the action as an order.
func (a Action) Verb() string {
	if a == StandDown {
		return "Stand down"
	}
	return "Activate"
}

// Advice asks for Vehicles disposal cars to be released or called in over [From, Until).
type Advice struct {
	Action   Action    `json:"action"`
	Vehicles int       `json:"vehicles"`
	From     time.Time `json:"from"`
	Until    time.Time `json:"until"`
	Reason   string    `json:"reason"`
	// CallBy is the last moment at which the vendor still gets its notice.
	CallBy time.Time `json:"call_by,omitzero"`
	// Due means that its report could not leave it to the next.
	Due bool `json:"due,omitempty"`
	// ShiftStart and ShiftVehicles identify the rostered shift that a stand-down draws on, or that an
	// activation extends. An extension's From is that shift's old end, and Until its new one.
	ShiftStart    time.Time `json:"shift_start,omitzero"`
	ShiftVehicles int       `json:"shift_vehicles,omitempty"`
	// CallBack is when a stand-down's hours are expected to want cars again, which a later report will call in.
	CallBack time.Time `json:"call_back,omitzero"`
	// Late marks a stand-down that comes too late to avoid the vendor's fee.
	Late bool `json:"late,omitempty"`
	// Class is that of the cars, at a site that has classes.
	Class string `json:"class,omitempty"`
	// Cars are the drivers or vehicles to release or keep on. There are fewer than Vehicles where the roster
	// does not name them all.
	Cars Names `json:"cars,omitempty"`
}

// In returns the advice with its times in a zone.
func (a Advice) In(zone *time.Location) Advice {
	for _, t := range []*time.Time{&a.From, &a.Until, &a.CallBy, &a.ShiftStart, &a.CallBack} {
		if !t.IsZero() {
			*t = t.In(zone)
		}
	}
	return a
}

// SameChange reports whether two lines ask for the same, though perhaps for other numbers of cars.
func (a Advice) SameChange(other Advice) bool {
	sameTimes := a.From.Equal(other.From) && a.Until.Equal(other.Until) && a.ShiftStart.Equal(other.ShiftStart)
	return a.Action == other.Action && a.Class == other.Class && sameTimes
}

// Added returns the line as a shift. A stand-down's has a negative count.
func (a Advice) Added() Shift {
	s := Shift{Fleet: Disposal, Class: a.Class, Start: a.From, End: a.Until, Count: a.Vehicles}
	if a.Action == StandDown {
		s.Count = -a.Vehicles
	}
	return s
}

// Extends reports whether the advice keeps cars on beyond the end of their shift.
func (a Advice) Extends() bool { return a.Action == Activate && !a.ShiftStart.IsZero() }

// Verb is the advice as an order.
func (a Advice) Verb() string {
	if a.Extends() {
		return "Extend"
	}
	return a.Action.Verb()
}

// VehicleHours is the paid time that the advice saves or adds.
func (a Advice) VehicleHours() float64 {
	return float64(a.Vehicles) * a.Until.Sub(a.From).Hours()
}

// Touches reports whether the advice changes supply at any moment of h.
func (a Advice) Touches(h Hour) bool {
	return a.From.Before(h.End()) && a.Until.After(h.Start)
}

// Overlaps reports whether two lines of advice change supply at some same moment.
func (a Advice) Overlaps(other Advice) bool {
	return a.From.Before(other.Until) && other.From.Before(a.Until)
}
