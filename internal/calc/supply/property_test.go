package supply_test

import (
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

// trueShift is the cars that really work one shift.
type trueShift struct {
	fleet.Shift             // Count is those that stay to its end
	leaving     []time.Time // for each released car
	// typed is the roster's row for it, if it has one.
	typed *fleet.Shift
}

// hotel does real things to its cars, and tells limobot of each in one way or in two.
type hotel struct {
	*desk
	t      *rapid.T
	shifts []*trueShift
	// undoable are the recorded changes that the roster has not been given.
	undoable map[int64]*trueShift
	// untouched is true while nothing but orders has been done.
	untouched bool
}

func newHotel(t *rapid.T) *hotel {
	h := &hotel{desk: newDesk(), t: t, undoable: map[int64]*trueShift{}, untouched: true}
	for _, hours := range [][2]float64{{6, 14}, {11, 15}, {14, 22}, {18, 23}} {
		h.shifts = append(h.shifts, &trueShift{Shift: hired(hours[0], hours[1], 0)})
	}
	return h
}

func (h *hotel) pick() *trueShift {
	return h.shifts[rapid.IntRange(0, len(h.shifts)-1).Draw(h.t, "shift")]
}

func (h *hotel) saveRoster() {
	var rows []fleet.Shift
	for _, s := range h.shifts {
		if s.typed != nil {
			rows = append(rows, *s.typed)
		}
	}
	h.roster(rows...)
}

// typeIn makes a shift's row say what is true.
func (h *hotel) typeIn(s *trueShift) {
	s.typed = new(s.Shift)
	for id, of := range h.undoable {
		if of == s {
			delete(h.undoable, id)
		}
	}
	h.saveRoster()
}

func (h *hotel) approve() {
	if !h.untouched {
		return
	}
	var order []fleet.Shift
	for _, s := range h.shifts {
		s.Count = rapid.IntRange(0, 12).Draw(h.t, "ordered")
		order = append(order, s.Shift)
	}
	h.desk.approve(order...)
}

func (h *hotel) copyOrder() {
	for _, s := range h.shifts {
		if s.Count > 0 || s.typed != nil {
			s.typed = new(s.Shift)
		}
	}
	clear(h.undoable)
	h.saveRoster()
}

// change calls cars in or stands them down, and then records that, edits the roster, or both in either order.
func (h *hotel) change() {
	s, cars := h.pick(), rapid.IntRange(1, 5).Draw(h.t, "cars")
	advice := fleet.Advice{Action: fleet.Activate, Vehicles: cars, From: s.Start, Until: s.End}
	ways := []string{"record", "roster", "record, roster", "roster, record"}
	way := rapid.SampledFrom(ways).Draw(h.t, "way")
	if rapid.Bool().Draw(h.t, "stand down") && cars <= s.Count {
		advice.Action, advice.ShiftStart = fleet.StandDown, s.Start
		if way != "roster" && rapid.Bool().Draw(h.t, "mid-shift") {
			advice.From = s.Start.Add(3 * time.Hour)
		}
		s.Count -= cars
		s.leaving = append(s.leaving, slices.Repeat([]time.Time{advice.From}, cars)...)
	} else {
		s.Count += cars
	}
	h.untouched = false
	if way == "roster" && s.typed != nil && s.typed.Count == s.Count {
		way = "record" // the row has that number already, so an edit would tell nobody anything
	}
	var reportAt time.Time
	if rapid.Bool().Draw(h.t, "advised") {
		reportAt = h.now
	}
	if way == "roster" || way == "roster, record" {
		h.typeIn(s)
	}
	if way == "roster" {
		return
	}
	id := h.record(advice, reportAt)
	if way == "record" {
		h.undoable[id] = s
	}
	if way == "record, roster" {
		h.typeIn(s)
	}
}

// undo takes back the last change, which the vendor could not make after all.
func (h *hotel) undo() {
	if len(h.Changes) == 0 {
		return
	}
	last := h.Changes[len(h.Changes)-1]
	s := h.undoable[last.ID]
	if s == nil {
		return
	}
	if last.Action == fleet.StandDown {
		s.Count += last.Vehicles
		s.leaving = s.leaving[:len(s.leaving)-last.Vehicles]
	} else {
		s.Count -= last.Vehicles
	}
	h.Changes = h.Changes[:len(h.Changes)-1]
}

// correct moves the start of a shift that the roster has.
func (h *hotel) correct() {
	s := h.pick()
	if s.typed == nil || s.typed.Count == 0 || s.Start.Minute() != 0 {
		return
	}
	h.untouched = false
	s.Start = s.Start.Add(15 * time.Minute)
	s.typed.Start = s.Start
	h.saveRoster()
}

func (h *hotel) cancel() {
	s := h.pick()
	if s.Count == 0 || len(s.leaving) > 0 || s.typed != nil && s.typed.Count == 0 {
		return
	}
	h.untouched = false
	s.Count = 0
	h.typeIn(s)
}

func (h *hotel) check() {
	var truth []fleet.Shift
	for _, s := range h.shifts {
		truth = append(truth, s.Shift)
		for _, leaves := range s.leaving {
			truth = append(truth, fleet.Shift{Fleet: fleet.Disposal, Start: s.Start, End: leaves, Count: 1})
		}
	}
	account := supply.Reconcile(h.Sources)
	want := balance.Supply(allDay(), truth, 0)
	for i, got := range account.Fill(allDay(), 0) {
		conflicts := account.Within(got.Start, got.End()).Conflicts
		if reliedOn := got.Supply - got.Held; reliedOn > want[i].Supply || got.Supply != want[i].Supply && len(conflicts) == 0 {
			h.t.Fatalf("%s has %d cars, and the account says %d with %d held and the conflicts %v",
				got.Start.Format("15:04"), want[i].Supply, got.Supply, got.Held, conflicts)
		}
		traced := 0
		for _, cars := range account.Trace(got) {
			traced += cars.Cars
		}
		if traced != got.Supply {
			h.t.Fatalf("%d of the %d cars at %s are traced", traced, got.Supply, got.Start.Format("15:04"))
		}
	}
}

func TestSupplyIsTheTrueCarsOrFewerWithAConflict(t *testing.T) {
	Property(t, func(t *rapid.T) {
		h := newHotel(t)
		steps := map[string]func(){
			"approve": h.approve, "copy the order": h.copyOrder, "change": h.change, "undo": h.undo,
			"correct": h.correct, "cancel": h.cancel,
			"catch up": func() { h.typeIn(h.pick()) },
		}
		names := []string{"approve", "copy the order", "change", "change", "change", "undo", "correct", "cancel",
			"catch up"}
		if rapid.Bool().Draw(t, "planned") {
			h.approve()
		}
		for range rapid.IntRange(1, 10).Draw(t, "steps") {
			h.now = h.now.Add(3 * time.Hour)
			steps[rapid.SampledFrom(names).Draw(t, "step")]()
			h.check()
		}
	})
}
