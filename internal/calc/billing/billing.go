// Package billing checks the vendor's invoices against the jobs and shifts that really were.
package billing

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
)

// Line is one line of an invoice. What it does not say is zero.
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

	// Position orders invoices: of two charges for one thing, that with the lower position stands.
	// Invoices that are checked together, and not kept, share one.
	Position int64 `json:"-"`
	// KeptAt is set on a line that was read back from the store.
	KeptAt time.Time `json:"-"`
}

// ForShift reports whether the line bills cars by the hour.
func (l Line) ForShift() bool { return l.JobID == "" && l.End.After(l.Start) }

// kind is the fleet that the line bills, which is disposal unless it names another.
func (l Line) kind() fleet.Kind { return cmp.Or(l.Fleet, fleet.Disposal) }

// place tells lines apart, even where two files have one name.
type place struct {
	position int64
	file     string
	line     int
}

func (l Line) place() place { return place{l.Position, l.File, l.Line} }

// cite words where another line is, for a finding on this one.
func (l Line) cite(other Line) string {
	switch {
	case other.KeptAt.IsZero():
		return fmt.Sprintf("at %s:%d", other.File, other.Line)
	case other.Position == l.Position:
		return fmt.Sprintf("on line %d", other.Line)
	}
	return fmt.Sprintf("on line %d of %s (kept %s)", other.Line, other.File, other.KeptAt.Format("2 Jan 2006"))
}

func byPosition(a, b Line) int { return cmp.Compare(a.Position, b.Position) }

// The kinds of finding.
const (
	Duplicate       = "duplicate"
	UnknownJob      = "unknown_job"
	CancelledJob    = "cancelled_job"
	WrongDepartment = "wrong_department"
	WrongRate       = "wrong_rate"
	AfterStandDown  = "after_stand_down"
	UnorderedHours  = "unordered_hours"
)

// Finding is what is wrong with a line. The amounts of a line's findings never overlap.
type Finding struct {
	Line
	Kind string `json:"kind"`
	// Amount is to be recovered, or for WrongDepartment, to be billed to the other department.
	Amount float64   `json:"amount"`
	When   time.Time `json:"start,omitzero"` // of the job or shift
	Detail string    `json:"detail"`
}

// Unchecked is a line that could not be checked in full.
type Unchecked struct {
	Line
	Reason string `json:"reason"`
}

// Result is the verdict on some invoices. As JSON, it is what `limobot invoice --json` prints.
type Result struct {
	Lines       int         `json:"lines"`
	Billed      float64     `json:"billed"`
	Recoverable float64     `json:"recoverable"`
	Misdirected float64     `json:"misdirected"`
	Findings    []Finding   `json:"findings"`
	Unchecked   []Unchecked `json:"unchecked"`
	// Conflicts are the billed shifts on which the hotel's own records disagree.
	Conflicts []supply.Conflict `json:"conflicts,omitempty"`
}

// Records are the hotel's side of the story.
type Records struct {
	Jobs []fleet.Job
	// Supply is the account of the cars that were on duty in [From, To), which holds the billed days.
	Supply   supply.Account
	From, To time.Time
	// Rostered reports whether Supply can speak for the day that holds t.
	Rostered func(t time.Time) bool
	// Mailed gives, by number, when each change that the bot mailed to the vendor was sent.
	Mailed map[int64]time.Time
	// LateFees gives, by number, what the vendor may charge for each stand-down.
	LateFees map[int64]float64
	// CalledIn are the recorded call-ins and extensions, even those that were stood down again.
	CalledIn []fleet.Shift
	// OrderMailed returns when the order that stands for a shift's start was mailed, or the zero time. It may be nil.
	OrderMailed func(start time.Time) time.Time
}

// Terms are what was agreed with the vendor.
type Terms struct {
	Types       fleet.Types
	JobRates    map[string]float64 // by type
	HourlyRates map[fleet.Kind]float64
	Departments map[string][]string // the vendor's names for each
	// EarlierRate returns the hourly rate of a past day, or 0 where HourlyRates holds. It may be nil.
	EarlierRate func(fleet.Kind, time.Time) float64
	// SameDayRate is the price of an hour of a car that was called in, or 0 if that is no dearer.
	SameDayRate float64
}

func (t Terms) rateOn(kind fleet.Kind, day time.Time) float64 {
	if t.EarlierRate == nil {
		return t.HourlyRates[kind]
	}
	return cmp.Or(t.EarlierRate(kind, day), t.HourlyRates[kind])
}

// slack is the most by which rounding can put an honest line out.
const slack = 0.011

type checker struct {
	Records
	Terms
	Result
	// sameDayCars are those whose premium has not been billed yet, by Unix minute.
	sameDayCars map[int64]int
}

// Check matches lines, in the order of their invoices, to the records.
func Check(lines []Line, records Records, terms Terms) Result {
	return CheckAmong(lines, nil, records, terms)
}

// CheckAmong is Check beside the lines of other invoices, which have other positions. Earlier ones use up jobs and
// cars first, and the credits of any count. The result speaks only of lines.
func CheckAmong(lines, others []Line, records Records, terms Terms) Result {
	c := &checker{Records: records, Terms: terms}
	c.Result = Result{Lines: len(lines), Findings: []Finding{}, Unchecked: []Unchecked{}}
	order := map[place]int{}
	for i, l := range lines {
		c.Billed += l.Billed
		order[l.place()] = i
	}
	all := slices.Concat(others, lines)
	slices.SortStableFunc(all, byPosition)
	var forJobs, forShifts []Line
	for _, l := range all {
		switch {
		case l.JobID != "":
			forJobs = append(forJobs, l)
		case l.ForShift():
			forShifts = append(forShifts, l)
		case l.Billed != 0:
			c.skip(l, "it has neither a job nor a shift's times")
		}
	}
	c.checkJobs(forJobs)
	c.checkShifts(forShifts)

	isOthers := func(l Line) bool {
		_, isOwn := order[l.place()]
		return !isOwn
	}
	c.Conflicts = conflictsOf(slices.DeleteFunc(forShifts, isOthers), records.Supply)
	c.Findings = slices.DeleteFunc(c.Findings, func(f Finding) bool { return f.Amount <= 0 || isOthers(f.Line) })
	c.Unchecked = slices.DeleteFunc(c.Unchecked, func(u Unchecked) bool { return isOthers(u.Line) })
	slices.SortStableFunc(c.Findings, func(a, b Finding) int { return order[a.place()] - order[b.place()] })
	slices.SortStableFunc(c.Unchecked, func(a, b Unchecked) int { return order[a.place()] - order[b.place()] })
	for _, f := range c.Findings {
		if f.Kind == WrongDepartment {
			c.Misdirected += f.Amount
		} else {
			c.Recoverable += f.Amount
		}
	}
	c.Billed, c.Recoverable, c.Misdirected = cents(c.Billed), cents(c.Recoverable), cents(c.Misdirected)
	return c.Result
}

func conflictsOf(lines []Line, account supply.Account) []supply.Conflict {
	var conflicts []supply.Conflict
	for _, conflict := range account.Conflicts {
		billed := func(l Line) bool {
			return l.kind() == conflict.Fleet && l.Start.Before(conflict.Until) && l.End.After(conflict.From)
		}
		if slices.ContainsFunc(lines, billed) {
			conflicts = append(conflicts, conflict)
		}
	}
	return conflicts
}

func cents(amount float64) float64 { return math.Round(amount*100) / 100 }

func (c *checker) find(l Line, kind string, amount float64, when time.Time, format string, args ...any) {
	c.Findings = append(c.Findings, Finding{l, kind, cents(amount), when, fmt.Sprintf(format, args...)})
}

func (c *checker) skip(l Line, reason string) {
	c.Unchecked = append(c.Unchecked, Unchecked{l, reason})
}

// settle takes credits off the findings from index first on, since the vendor has repaid those.
// One that names an extra among the charges is for that extra alone.
func (c *checker) settle(first int, charges, credits []Line) {
	for _, credit := range credits {
		isSameExtra := func(l Line) bool {
			return l.ChargeType != "" && fleet.Fold(l.ChargeType) == fleet.Fold(credit.ChargeType)
		}
		isForAnExtra := slices.ContainsFunc(charges, isSameExtra)
		repay(c.Findings[first:], credit, func(f Finding) bool { return !isForAnExtra || isSameExtra(f.Line) })
	}
}

// repay takes a credit off the findings that it is for: off money that is owed first, and only then off a charge to
// the wrong department. It pays for nothing on a later invoice.
func repay(findings []Finding, credit Line, isFor func(Finding) bool) {
	left := -credit.Billed
	for _, misdirected := range []bool{false, true} {
		for i, f := range findings {
			if (f.Kind == WrongDepartment) == misdirected && f.Position <= credit.Position && isFor(f) {
				repaid := min(left, f.Amount)
				left -= repaid
				findings[i].Amount = cents(f.Amount - repaid)
			}
		}
	}
}

// withoutReversed drops each charge that a credit of the same amount undoes, the latest of its kind,
// and returns the other credits. The lines are in order of position.
func withoutReversed(lines []Line) (charges, credits []Line) {
	charges = slices.DeleteFunc(slices.Clone(lines), func(l Line) bool { return l.Billed <= 0 })
	for _, l := range lines {
		if l.Billed >= 0 {
			continue
		}
		undone := -1
		for i, charge := range charges {
			if charge.Position > l.Position {
				break // a credit is for what has been billed, not for what will be
			}
			if math.Abs(charge.Billed+l.Billed) >= slack {
				continue
			}
			if l.Department == "" || fleet.Fold(l.Department) == fleet.Fold(charge.Department) {
				undone = i
			}
		}
		if undone < 0 {
			credits = append(credits, l)
		} else {
			charges = slices.Delete(charges, undone, undone+1)
		}
	}
	return charges, credits
}
