package ingest

import (
	"strings"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
)

// Roster is an export of shifts: one row a shift, a grid of drivers by days, or a calendar, on one
// sheet or several.
type Roster struct {
	Shifts []fleet.Shift
	// Days are those that the roster covers, though perhaps only to say that nobody works.
	Days []time.Time
	// Away lists the drivers whom the roster has and does not count.
	Away []Absence

	name         string
	config       *config.Config
	source       config.Source
	now          time.Time
	lexicon      lexicon
	fleets       map[string]fleet.Kind // by folded word
	classes      fleet.Classes
	severalParts bool

	// The sheets fill these as they are read. settleShifts then makes Shifts of them.
	sheets       []*rosterSheet // those that have shifts
	duties       []duty
	absences     []Absence
	versionCount int               // each sheet is a version, and so is each block that revises another
	spellings    map[string]string // each driver's name as it was first written

	tally  Tally // all sheets share it
	doubts rosterDoubts
}

// rosterSheet is one of a roster's tables.
type rosterSheet struct {
	*sheet
	roster  *Roster
	lexicon lexicon           // the roster's, with the codes of this sheet's legend
	legend  map[string]string // times or "off", by code
	isGrid  bool

	// These hold what the sheet's name, or the last heading in it, says of the rows below.
	fleet        fleet.Kind
	leaveHeading string // not blank if they are leave
	version      int
	hasRevision  bool // some block revises an earlier one

	// Columns that no field takes may still say that a shift is not worked.
	flags        []flagColumn
	leaveDates   []int // such as "Resigned on"
	descriptions []int // such as Type or Activity
	positions    []int // such as Position or Role
	otherColumns []int // of unknown purpose

	guessed        map[string][]string // by field: the columns that were taken for it, though not named like it
	missingColumns map[string]error    // by each mapped field whose columns this sheet lacks
	countSpansDown map[int]bool        // by line: its count is merged with the one below
	hasNames       bool                // some row names a driver
	usesInitials   bool                // capitals after a surname are initials, and no code for leave
}

// ReadRoster reads every shift of an export. Dates with no year are taken to be near now.
// The Roster is returned with the error where its Tally says why it was refused.
func ReadRoster(e table.Export, c *config.Config, now time.Time) (*Roster, error) {
	r := &Roster{
		name:      e.Name,
		config:    c,
		source:    c.Roster.Source,
		now:       now,
		lexicon:   newLexicon(c.Roster, c.Site.Name),
		fleets:    fleetWords(c.Roster.Fleets),
		classes:   c.Fleet.CarClasses(),
		spellings: map[string]string{},
	}
	if isOwnRoster(e) {
		// The settings for the application's export do not apply to it.
		r.source = config.Source{DateOrder: r.source.DateOrder, MaxRejected: r.source.MaxRejected}
	}

	opts := tableOptions("roster", r.source, r.headerScore())
	opts.Near = now
	opts.ByAttendee = true
	// Leave counts on any visible sheet, whichever one has the shifts.
	parts, err := openParts(e, opts, func(p table.Part) bool { return !p.Hidden })
	if err != nil {
		return nil, err
	}
	r.severalParts = len(parts) > 1

	if err := r.readParts(parts); err != nil {
		return nil, err
	}
	if err := r.settleShifts(); err != nil {
		return nil, err
	}
	return r, r.finish()
}

// isOwnRoster reports whether limobot wrote the export.
func isOwnRoster(e table.Export) bool {
	return strings.HasPrefix(strings.TrimPrefix(e.Data, "\ufeff"), strings.Join(fleet.OwnRosterHeader, ","))
}

// headerScore returns a function that rates a row as the header of a roster in any layout.
func (r *Roster) headerScore() func([]string) int {
	asList := headerScore(r.source, fleet.ShiftFields)
	return func(cells []string) int {
		if isSubheading(cells) {
			return 0
		}
		return max(asList(cells), gridScore(cells))
	}
}

func (r *Roster) newSheet(t *table.Table) *rosterSheet {
	s := &rosterSheet{
		sheet:          newSheet(t, "roster", r.source, r.config.Zone()),
		roster:         r,
		lexicon:        r.lexicon,
		fleet:          fleet.Kind(r.config.Roster.DefaultFleet),
		guessed:        map[string][]string{},
		missingColumns: map[string]error{},
	}
	s.tally = &r.tally
	s.severalParts = r.severalParts
	s.dates.Near = r.now
	return s
}

// readSheet reads a table of shifts in the layout that its header shows.
func (r *Roster) readSheet(t *table.Table) error {
	if t.CutOff {
		return cutOffError(t.Name)
	}
	s := r.newSheet(t)
	r.sheets = append(r.sheets, s)
	if t.HeaderLine != 0 { // a sheet with no header continues the one before
		r.versionCount++
	}
	s.version = r.versionCount
	if r.severalParts {
		s.takeFleetFrom(nameOfPart(t))
	}

	s.isGrid = !t.Calendar && gridScore(t.Header) > 0
	if s.isGrid {
		return s.readGrid()
	}
	return s.readList()
}

// Tally accounts for the rows that were read.
func (r *Roster) Tally() Tally { return r.tally }

// OrderToSet returns the order that the roster's dates show, where the config sets none and another day's export
// might not show it. Otherwise it returns "".
func (r *Roster) OrderToSet() timeparse.DateOrder {
	for _, s := range r.sheets {
		if order := s.OrderToSet(); order != "" {
			return order
		}
	}
	return ""
}
