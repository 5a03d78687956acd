package billing

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// Line is one line of an invoice. Fields that the invoice does not give are zero.
type Line struct {
	File       string  `json:"file"`
	Line       int     `json:"line"`
	Invoice    string  `json:"invoice,omitempty"`
	JobID      string  `json:"job_id"`
	Department string  `json:"department"`
	Billed     float64 `json:"billed"` // negative for a credit
	// ChargeType names an extra, such as waiting time. It is blank for a fare.
	ChargeType string `json:"charge_type,omitempty"`

	Fleet    fleet.Kind `json:"-"`
	Start    time.Time  `json:"-"`
	End      time.Time  `json:"-"`
	Hours    float64    `json:"-"` // for each car
	Vehicles int        `json:"-"`
	Rate     float64    `json:"-"`

	// Position is the invoice's place in the order of invoices. Of two charges for the same thing, the one with the
	// lower position is valid and the other is the duplicate.
	// Invoices that are checked together, and not kept, share a position.
	Position int64 `json:"-"`
	// KeptAt is set on a line that was read back from the store.
	KeptAt time.Time `json:"-"`
}

// ForShift reports whether the line bills cars by the hour.
func (l Line) ForShift() bool { return l.JobID == "" && l.End.After(l.Start) }

// IsCredit reports whether the line pays something back.
func (l Line) IsCredit() bool { return l.Billed < 0 }

// fleetKind is the fleet that the line bills: disposal, unless the line names another.
func (l Line) fleetKind() fleet.Kind { return cmp.Or(l.Fleet, fleet.Disposal) }

// lineID identifies a line, even where two files have the same name.
type lineID struct {
	position int64
	file     string
	line     int
}

func (l Line) id() lineID { return lineID{l.Position, l.File, l.Line} }

// cite says where another line is, for use in a finding about l.
func (l Line) cite(other Line) string {
	switch {
	case other.KeptAt.IsZero():
		return fmt.Sprintf("at %s:%d", other.File, other.Line)
	case other.Position == l.Position:
		return fmt.Sprintf("on line %d", other.Line)
	}
	return fmt.Sprintf("on line %d of %s (kept %s)", other.Line, other.File, other.KeptAt.Format("2 Jan 2006"))
}

// chargesForHoursOf reports whether l is a charge for a shift that includes all the hours of the other line.
func (l Line) chargesForHoursOf(other Line) bool {
	isCharge := l.ForShift() && l.Billed > 0
	includesHours := !l.Start.After(other.Start) && !l.End.Before(other.End)
	return isCharge && l.fleetKind() == other.fleetKind() && includesHours
}

func byPosition(a, b Line) int { return cmp.Compare(a.Position, b.Position) }

// ForJobs returns the lines that bill a job.
func ForJobs(lines []Line) []Line {
	return slices.DeleteFunc(slices.Clone(lines), func(l Line) bool { return l.JobID == "" })
}

// ShiftSpan returns the first start and the last end of the shifts that some lines bill. With none, both are zero.
func ShiftSpan(lines []Line) (from, to time.Time) {
	for _, l := range lines {
		if !l.ForShift() {
			continue
		}
		if from.IsZero() || l.Start.Before(from) {
			from = l.Start
		}
		if l.End.After(to) {
			to = l.End
		}
	}
	return from, to
}
