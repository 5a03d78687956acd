package sanity

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

const bookingsCure = "Check the booking application and the export's dates and filters. " +
	"If the export is right, accept it on the dashboard or with `limobot settle bookings`."

// Bookings is an export of jobs, with all that it is judged by.
type Bookings struct {
	At      time.Time
	Horizon time.Duration
	Types   fleet.Types
	Limits  Limits

	// Trusted is the stored history from TrustedFrom on, and Export what the source says now. Both
	// are in order of start.
	Trusted, Export []fleet.Job
	TrustedFrom     time.Time
	// UnreadRowKeys has a key for each row that is there but cannot be read, so that its job is not taken to have
	// vanished. See fleet.UnreadRows.
	UnreadRowKeys []string
	// DatesWithoutTime holds the date of each row that has no readable time.
	DatesWithoutTime []time.Time
	// Unreadable, if set, is why the export is refused whatever it holds.
	Unreadable error

	RowsBefore  int       // in the last good export; -1 if there was none
	LastChanged time.Time // when an export last changed history
	Memory      BookingsMemory
}

// BookingsVerdict is what to make of an export.
type BookingsVerdict struct {
	// Refusal says why the export is of no use. Nothing is then stored.
	Refusal error
	// Jobs are those for the advice to go by, in order of start.
	Jobs []fleet.Job
	// Believed are the export's jobs that are to be stored, and Gone the keys of those to be removed.
	Believed []fleet.Job
	Gone     []string
	// Changed reports whether the export differs from history at all.
	Changed  bool
	Holds    []Hold
	Warnings []string
	// Memory has the doubts.
	Memory BookingsMemory
}

// BookingsMemory is carried from one export to the next. It can be stored as JSON.
type BookingsMemory struct {
	LastRun
	// Settled counts the times that a person has settled it.
	Settled int   `json:"settled,omitempty"`
	Churn   churn `json:"churn"`

	// These are the open doubts of each kind, and the dips for which cars are held.
	Whole    *wholesaleDoubt `json:"whole,omitempty"`
	Losses   []lossDoubt     `json:"losses,omitempty"`
	Absences []absenceDoubt  `json:"shapes,omitempty"`
	Dips     []dip           `json:"dips,omitempty"`
	// Held are the absences for which cars are held. They are kept only so that a person can accept them.
	Held []absenceDoubt `json:"held,omitempty"`

	// First is the start of the export's first job, and BeforeFirst the time of the last export that began earlier.
	First       time.Time `json:"first,omitzero"`
	BeforeFirst time.Time `json:"before_first,omitzero"`
	// Arrivals holds when the last new booking came in, by its stream's name.
	Arrivals map[string]int64 `json:"arrivals,omitempty"`
	// Lengthened holds, by key, the earlier end of each job that has become longer. Going back to it is no loss.
	Lengthened map[string]int64 `json:"lengthened,omitempty"`
	// Retained holds the keys of past jobs that stay in history although the export lacks them.
	Retained []string `json:"retained,omitempty"`

	// These are what a person has accepted.
	AcceptedWhole    *wholesaleDoubt `json:"accepted_whole,omitempty"`
	AcceptedKeys     []string        `json:"accepted_keys,omitempty"`
	AcceptedAbsences []absenceDoubt  `json:"accepted_shapes,omitempty"`
	// AcceptedHeld hold no cars, but are still put in doubt if they grow that large.
	AcceptedHeld []absenceDoubt `json:"accepted_held,omitempty"`
}

// Doubts returns the doubts whose hours have not passed.
func (m BookingsMemory) Doubts(at time.Time) []Doubt {
	var doubts []Doubt
	if m.Whole != nil {
		doubts = append(doubts, m.Whole.Doubt)
	}
	for _, d := range m.Losses {
		doubts = append(doubts, d.Doubt)
	}
	for _, d := range m.Absences {
		doubts = append(doubts, d.Doubt)
	}
	return withoutPassed(doubts, at)
}

// Settle accepts what is in doubt or held, so that the next export is believed if it says the same.
func (m *BookingsMemory) Settle() {
	if m.Whole != nil {
		m.AcceptedWhole = m.Whole
	}
	for _, d := range m.Losses {
		m.AcceptedKeys = append(m.AcceptedKeys, d.Keys...)
		m.AcceptedAbsences = append(m.AcceptedAbsences, d.absencesLeft()...)
	}
	for _, d := range m.Absences {
		d.Until = latest(d.Until, d.Lasting)
		m.AcceptedAbsences = append(m.AcceptedAbsences, d)
	}
	m.AcceptedHeld = append(m.AcceptedHeld, m.Held...)
	m.Whole, m.Losses, m.Absences, m.Dips, m.Held = nil, nil, nil, nil, nil
	m.Settled++
}

// Judge decides how much of the export to believe. As a side effect, the export's jobs that are already in
// history get their FirstSeen and PlannedEnd from there.
func (b Bookings) Judge() BookingsVerdict {
	c := b.compare()
	v := BookingsVerdict{Memory: b.Memory, Changed: c.changed, Refusal: c.refusal()}
	wholesale := c.findWholesaleDoubt()
	isAccepted := b.Memory.AcceptedWhole.accepts(wholesale, b.At)
	switch {
	case v.Refusal != nil && wholesale != nil:
		v.Jobs = b.Trusted
		return v
	case v.Refusal != nil:
		v.Jobs = merge(b.Trusted, c.newJobs()) // new bookings are bad news, and so are believed
		return v
	case wholesale != nil && !isAccepted:
		v.Jobs = b.Trusted
		v.Memory.Whole = wholesale
		return v
	}

	v.Memory = BookingsMemory{LastRun: LastRun{At: b.At}, Settled: b.Memory.Settled}
	if isAccepted {
		c.excuseAll()
	}
	c.judgeLosses(&v)
	c.chooseJobs(&v)
	c.holdDips(&v)
	c.judgeAbsences(&v)
	return v
}

// excuseAll believes every loss, once a person has accepted the whole export.
func (c *comparison) excuseAll() {
	for _, k := range c.known {
		k.excused = true
	}
}

// chooseJobs works out what is stored and what the advice goes by, once the losses have been judged.
func (c *comparison) chooseJobs(v *BookingsVerdict) {
	doubtedMoves := map[string]bool{}
	var atNewTimes []fleet.Job // a car may be wanted at a doubted move's new time as well as at its old one
	for _, k := range c.known {
		switch {
		case k.kept && k.fate == moved:
			doubtedMoves[k.Key] = true
			if k.startHasMoved() {
				atNewTimes = append(atNewTimes, *k.inExport)
			}
		case k.kept:
		case k.fate == vanished, k.fate == replaced, k.fate == beyondEdge && k.excused:
			v.Gone = append(v.Gone, k.Key)
		}
	}

	v.Believed = c.Export
	if len(doubtedMoves) > 0 {
		isDoubted := func(job fleet.Job) bool { return doubtedMoves[job.Key] }
		v.Believed = slices.DeleteFunc(slices.Clone(c.Export), isDoubted)
	}

	gone := setOf(v.Gone)
	var fromHistory []fleet.Job
	for i := range c.Trusted {
		key := c.Trusted[i].Key
		onlyInHistory := c.exportByKey[key] == nil && !gone[key]
		if onlyInHistory || doubtedMoves[key] {
			fromHistory = append(fromHistory, c.Trusted[i])
		}
	}
	slices.SortStableFunc(atNewTimes, func(a, b fleet.Job) int { return a.Start.Compare(b.Start) })
	v.Jobs = merge(fromHistory, merge(v.Believed, atNewTimes))
}

// merge joins two lists of jobs that are each in order of start.
func merge(a, b []fleet.Job) []fleet.Job {
	if len(a) == 0 {
		return b
	}
	if len(b) == 0 {
		return a
	}
	all := make([]fleet.Job, 0, len(a)+len(b))
	for len(a) > 0 && len(b) > 0 {
		if b[0].Start.Before(a[0].Start) {
			all = append(all, b[0])
			b = b[1:]
		} else {
			all = append(all, a[0])
			a = a[1:]
		}
	}
	return append(append(all, a...), b...)
}
