// Package billing checks the vendor's invoices against the hotel's own records of jobs and shifts, and tracks the
// disputes that follow.
//
// Start at Check, which turns an invoice's lines into findings: jobs.go checks the lines that bill a job, and
// shifts.go those that bill cars by the hour. Review does the same for an invoice that is kept in the store, and gives
// each finding a Dispute that people can mark. docs/invoices.md has the rules as users see them.
package billing

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
)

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

// Two reasons end with the setting or the command that the admin needs. Kept invoices store them so.
const (
	hintMapDepartment = " (bookings.columns.department)"
	hintImportRoster  = " (limobot import --roster)"
)

// PlainReason is the reason without its hint for the admin.
func (u Unchecked) PlainReason() string {
	reason := strings.TrimSuffix(u.Reason, hintMapDepartment)
	return strings.TrimSuffix(reason, hintImportRoster)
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

// Records are the hotel's own records, against which an invoice is checked.
type Records struct {
	Jobs []fleet.Job
	// Supply is the account of the cars that were on duty in [From, To), which holds the billed days.
	Supply   supply.Account
	From, To time.Time
	// Rostered reports whether a roster is stored for the day that contains t. Without one, Supply is incomplete.
	Rostered func(t time.Time) bool
	// Mailed gives, by the change's ID, when each change that the bot mailed to the vendor was sent.
	Mailed map[int64]time.Time
	// LateFees gives, by the change's ID, what the vendor may charge for each stand-down.
	LateFees map[int64]float64
	// CalledIn are the recorded call-ins and extensions, even those that were stood down again.
	CalledIn []fleet.Shift
	// OrderMailed returns when the order in force at a shift's start was mailed, or the zero time. It may be nil.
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

// roundingTolerance is the most by which rounding can make a correct amount differ from ours: just over a cent.
const roundingTolerance = 0.011

// checker holds the inputs of one check, and collects its result.
type checker struct {
	Records
	Terms
	Result
	// sameDayCars counts, by Unix minute, the called-in cars whose premium has not been billed yet.
	sameDayCars map[int64]int
}

// Check checks lines against the records. Others are lines of other invoices, and so have other positions: those
// of earlier invoices use up jobs and cars first, and the credits of any invoice count. The result covers only lines.
func Check(lines, others []Line, records Records, terms Terms) Result {
	c := &checker{Records: records, Terms: terms}
	c.Result = Result{Lines: len(lines), Findings: []Finding{}, Unchecked: []Unchecked{}}

	all := slices.Concat(others, lines)
	slices.SortStableFunc(all, byPosition)
	var jobLines, shiftLines []Line
	for _, l := range all {
		switch {
		case l.JobID != "":
			jobLines = append(jobLines, l)
		case l.ForShift():
			shiftLines = append(shiftLines, l)
		case l.Billed != 0:
			c.addUnchecked(l, "it has neither a job nor a shift's times")
		}
	}
	c.checkJobs(jobLines)
	c.checkShifts(shiftLines)

	c.restrictTo(lines)
	c.addTotals(lines)
	c.Conflicts = billedConflicts(lines, records.Supply)
	return c.Result
}

// restrictTo drops what was found on other invoices or has been repaid in full, and sorts the rest in line order.
func (r *Result) restrictTo(lines []Line) {
	order := map[lineID]int{}
	for i, l := range lines {
		order[l.id()] = i
	}
	isOnOtherInvoice := func(l Line) bool {
		_, isOwn := order[l.id()]
		return !isOwn
	}
	r.Findings = slices.DeleteFunc(r.Findings, func(f Finding) bool {
		return f.Amount <= 0 || isOnOtherInvoice(f.Line)
	})
	r.Unchecked = slices.DeleteFunc(r.Unchecked, func(u Unchecked) bool { return isOnOtherInvoice(u.Line) })
	slices.SortStableFunc(r.Findings, func(a, b Finding) int { return order[a.id()] - order[b.id()] })
	slices.SortStableFunc(r.Unchecked, func(a, b Unchecked) int { return order[a.id()] - order[b.id()] })
}

func (r *Result) addTotals(lines []Line) {
	var billed, recoverable, misdirected float64
	for _, l := range lines {
		billed += l.Billed
	}
	for _, f := range r.Findings {
		if f.Kind == WrongDepartment {
			misdirected += f.Amount
		} else {
			recoverable += f.Amount
		}
	}
	r.Billed = cents(billed)
	r.Recoverable = cents(recoverable)
	r.Misdirected = cents(misdirected)
}

// billedConflicts returns the conflicts in the hotel's records that overlap a shift billed by one of the lines.
func billedConflicts(lines []Line, account supply.Account) []supply.Conflict {
	var conflicts []supply.Conflict
	for _, conflict := range account.Conflicts {
		billed := func(l Line) bool {
			overlaps := l.Start.Before(conflict.Until) && l.End.After(conflict.From)
			return l.ForShift() && l.fleetKind() == conflict.Fleet && overlaps
		}
		if slices.ContainsFunc(lines, billed) {
			conflicts = append(conflicts, conflict)
		}
	}
	return conflicts
}

// cents rounds an amount to whole cents.
func cents(amount float64) float64 { return math.Round(amount*100) / 100 }

func (c *checker) addFinding(l Line, kind string, amount float64, when time.Time, format string, args ...any) {
	detail := fmt.Sprintf(format, args...)
	c.Findings = append(c.Findings, Finding{Line: l, Kind: kind, Amount: cents(amount), When: when, Detail: detail})
}

func (c *checker) addUnchecked(l Line, reason string) {
	c.Unchecked = append(c.Unchecked, Unchecked{Line: l, Reason: reason})
}
