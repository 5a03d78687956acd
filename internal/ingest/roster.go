package ingest

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/table"
	"github.com/limobot/limobot/internal/when"
	"github.com/limobot/limobot/internal/words"
)

// Roster is an export of shifts: one row a shift, a grid of drivers by days, or a calendar, on one
// sheet or several.
type Roster struct {
	Shifts []fleet.Shift
	// Days are those of which the roster speaks, though perhaps only to say that nobody works.
	Days []time.Time
	// Away lists the drivers whom the roster has and does not count.
	Away []Absence

	config *config.Config
	source config.Source
	now    time.Time
	words  lexicon
	fleets map[string]fleet.Kind

	tally        Tally
	severalParts bool
	sheets       []*rosterSheet
	duties       []duty
	absences     []Absence

	absent, overruled, disputed, hidden, struck, long, unbroken remark
	strangeWords, strangeCodes, strangeFleets                   unknowns
	firstStrange                                                place
}

// rosterSheet is one of a roster's tables.
type rosterSheet struct {
	*sheet
	roster *Roster
	words  lexicon // with the codes of its legend
	isGrid bool
	// fleet and away are what the sheet's name, or the last heading in it, says of the rows below.
	fleet fleet.Kind
	away  string
	// flags are the columns that say yes or no, such as Open or Sick, and asides those of unknown purpose.
	flags     []flag
	asides    []int
	hasNames  bool
	spansDown map[int]bool        // by line: its count is merged with the one below
	guessed   map[string][]string // the columns that were taken for a field, though not named like it
	ownLegend map[string]string
}

// duty is a shift as a row gives it, before leave and breaks.
type duty struct {
	fleet.Shift
	pause pause
	sheet *rosterSheet
	place place
}

// ReadRoster reads every shift of an export. Dates with no year are taken to be near now.
// The Roster is returned with the error where its Tally says why it was refused.
func ReadRoster(e table.Export, c *config.Config, now time.Time) (*Roster, error) {
	r := &Roster{config: c, source: c.Roster.Source, now: now, words: newLexicon(c.Roster), fleets: fleetWords(c.Roster.Fleets)}
	if strings.HasPrefix(strings.TrimPrefix(e.Data, "\ufeff"), strings.Join(fleet.OwnRosterHeader, ",")) {
		r.source = config.Source{DateOrder: r.source.DateOrder, MaxRejected: r.source.MaxRejected} // not the application's export
	}
	opts := optionsOf("roster", r.source, r.headerScore())
	opts.Near, opts.ByAttendee = now, true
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

func (r *Roster) headerScore() func([]string) int {
	asList := headerScore(r.source, fleet.ShiftFields)
	return func(cells []string) int {
		if isSubheading(cells) {
			return 0
		}
		return max(asList(cells), gridScore(cells))
	}
}

// readParts reads the shifts of each part that has some, and then the leave in the others.
func (r *Roster) readParts(parts []part) error {
	var others []part
	var lastList *table.Table
	for _, p := range parts {
		reason := whyNotChosen(p, parts, "roster", r.source)
		if p.table != nil && (reason == "" || !p.Chosen) && (!p.Chosen || r.severalParts && r.source.Sheet == "" && isLeaveSheet(p)) {
			others = append(others, p)
			continue
		}
		if reason != "" {
			r.tally.leaveOut(p, reason)
			continue
		}
		t := p.table
		if r.severalParts && !r.holdsShifts(t) {
			if t = continuation(t, lastList, r.source); t == nil {
				others = append(others, p)
				continue
			}
		}
		s, err := r.read(t)
		if err != nil {
			return err
		}
		if !s.isGrid {
			lastList = t
		}
	}
	if len(r.sheets) == 0 {
		return r.readLikeliest(others)
	}
	for _, p := range others {
		if err := r.readLeave(p); err != nil {
			return err
		}
	}
	return nil
}

// readLikeliest reads the part with the best header where none seems to hold shifts, so as to say what it lacks.
func (r *Roster) readLikeliest(parts []part) error {
	var tables []*table.Table
	for _, p := range parts {
		if p.Chosen {
			tables = append(tables, p.table)
		}
	}
	_, err := r.read(table.Best(tables))
	return err
}

func (r *Roster) holdsShifts(t *table.Table) bool {
	if t.Found && gridScore(t.Header) == strongGrid {
		return true
	}
	found := startsOf(t, r.source)
	s := newSheet(t, "roster", r.source, time.UTC)
	isList := found.hasColumns && (found.dated > 0 || found.rows == 0) && s.bind([]string{"end", "shift"}) == nil && (s.has("end") || s.has("shift"))
	return t.Found && (isList || gridScore(t.Header) >= 2)
}

func (r *Roster) newSheet(t *table.Table) *rosterSheet {
	s := &rosterSheet{sheet: newSheet(t, "roster", r.source, r.config.Zone()), roster: r, words: r.words, guessed: map[string][]string{}}
	s.tally, s.severalParts, s.dates.Near = &r.tally, r.severalParts, r.now
	s.fleet = fleet.Kind(r.config.Roster.DefaultFleet)
	return s
}

func (r *Roster) read(t *table.Table) (*rosterSheet, error) {
	if t.CutOff {
		return nil, fmt.Errorf("%s is cut off; check that the export is complete before the bot reads it", t.Name)
	}
	s := r.newSheet(t)
	r.sheets = append(r.sheets, s)
	if r.severalParts {
		s.takeFleetFrom(strings.TrimSuffix(t.Sheet, ".csv"))
	}
	if s.isGrid = !t.Calendar && gridScore(t.Header) > 0; s.isGrid {
		return s, s.readGrid()
	}
	return s, s.readList()
}

func (r *Roster) finish() error {
	s := r.sheets[0] // all sheets share the tally
	for _, s := range r.sheets {
		s.warnOfCounts("count")
		s.warnOfReading()
		if err := s.checkSpellings(); err != nil {
			return err
		}
	}
	if u := r.strangeWords; u.count > 0 {
		s.warn("%s left out of supply for an unknown status or note (first on %s): %s; list each under roster.statuses, as working or off",
			words.Count(u.count, "shift"), r.firstStrange, words.QuoteAll(u.words, 10))
	}
	s.warnOf(r.absent, "row", "left out of supply as not worked")
	s.warnOf(r.overruled, "shift", "left out of supply for leave that is given elsewhere")
	s.warnOf(r.disputed, "shift", "given other times on another sheet, so only the hours on both count; "+
		"correct one, or name the sheet to read with roster.sheet")
	if r.config.Roster.HiddenRows == "" {
		s.warnOf(r.hidden, "hidden row", "left out of supply; show them, or set roster.hidden_rows to skip or count")
	} else {
		s.remarkOn(r.hidden, "hidden row", "left out of supply")
	}
	s.warnOf(r.struck, "struck-out shift", "left out of supply")
	s.warnOf(r.long, "disposal shift", "of over a day, so check the dates")
	s.warnOf(r.unbroken, "shift", "counted in full, since a hired shift or one that the config also gives cannot be split for a break; "+
		"lower its count if the break matters, or set roster.columns.break to []")
	return s.checkRejected()
}

// Tally accounts for the rows that were read.
func (r *Roster) Tally() Tally { return r.tally }

// OrderToSet is as for bookings.
func (r *Roster) OrderToSet() when.Order {
	for _, s := range r.sheets {
		if order := s.OrderToSet(); order != "" {
			return order
		}
	}
	return ""
}

// settleShifts makes Shifts of the duties.
func (r *Roster) settleShifts() error {
	r.dropRepeat()
	if err := r.reconcileSheets(); err != nil {
		return err
	}
	byDriver := map[string][]Absence{}
	for _, a := range r.absences {
		byDriver[personKey(a.Driver)] = append(byDriver[personKey(a.Driver)], a)
	}
	for _, d := range r.duties {
		var absences []Absence
		if d.Driver != "" && d.Count > 0 {
			absences = byDriver[personKey(d.Driver)]
		}
		if i := slices.IndexFunc(absences, d.isCancelledBy); i >= 0 {
			r.overruled.note(d.place, fmt.Sprintf("%s, by %s on %s", words.Quote(d.Driver), words.Quote(absences[i].Reason), absences[i].place))
			r.Days = append(r.Days, fleet.DayOf(d.Start))
			if d.Count > 1 {
				r.Shifts = append(r.Shifts, r.notWorked(d.Shift)...)
			}
			continue
		}
		r.Shifts = append(r.Shifts, r.worked(d, absences)...)
	}
	r.Away = slices.DeleteFunc(r.absences, func(a Absence) bool { return a.verdict == onBreak })
	r.addDaysBetween()
	return nil
}

// worked returns a duty without its breaks.
func (r *Roster) worked(d duty, absences []Absence) []fleet.Shift {
	if d.Fleet == fleet.Disposal && d.End.Sub(d.Start) > 24*time.Hour {
		r.long.note(d.place, words.Span(d.End.Sub(d.Start)))
	}
	var breaks []span
	for _, a := range absences {
		if a.verdict == onBreak && d.Overlaps(a.From, a.To) {
			breaks = append(breaks, span{a.From, a.To})
		}
	}
	if d.Count == 0 || d.pause.isZero() && len(breaks) == 0 {
		return []fleet.Shift{d.Shift}
	}
	// The account of supply knows these shifts by their times. Their halves would pass for extra cars.
	isConfigured := func(s fleet.Shift) bool {
		return s.Fleet == d.Fleet && 3*s.HoursIn(d.Start, d.End) >= 2*s.End.Sub(s.Start).Hours()
	}
	if d.Fleet == fleet.Disposal || d.Count > 1 && slices.ContainsFunc(r.config.Fleet.Shifts(d.Start, d.End), isConfigured) {
		r.unbroken.note(d.place, d.Start.Format("2 Jan 15:04"))
		return []fleet.Shift{d.Shift}
	}
	return withoutBreaks(d.Shift, d.pause, breaks)
}

// addDaysBetween adds the days, between the first shift and the last, on which all who are listed are away.
func (r *Roster) addDaysBetween() {
	if len(r.duties) > 0 {
		byStart := func(a, b duty) int { return a.Start.Compare(b.Start) }
		first, last := slices.MinFunc(r.duties, byStart).Start, slices.MaxFunc(r.duties, byStart).Start
		for _, a := range r.Away {
			if a.listed && a.From.After(first) && a.From.Before(last) {
				r.Days = append(r.Days, fleet.DayOf(a.From))
			}
		}
	}
	slices.SortFunc(r.Days, time.Time.Compare)
	r.Days = slices.CompactFunc(r.Days, time.Time.Equal)
}

// dropRepeat halves a roster that has been pasted twice. Named drivers count once anyway, but counted
// cars would double.
func (r *Roster) dropRepeat() {
	half := len(r.duties) / 2
	first, second := r.duties[:half], r.duties[half:]
	same := func(a, b duty) bool { return a.Shift == b.Shift }
	isTelling := func(d duty) bool { return d.Count > 1 && half > 1 || !same(d, first[0]) }
	if slices.EqualFunc(first, second, same) && slices.ContainsFunc(first, isTelling) {
		r.duties = first
		r.sheets[0].warn("the second half repeats the first, and was left out")
	}
}

var errTwoVersions = errors.New("so they may be two versions of one roster; name the one to read with roster.sheet")

// reconcileSheets finds a day that two sheets both give. A driver then works the hours that are on both.
// Counted cars cannot be told apart, so their sheets must not overlap.
func (r *Roster) reconcileSheets() error {
	if len(r.sheets) < 2 {
		return nil
	}
	type key struct {
		who string
		day int
	}
	keyOf := func(d duty) key {
		if d.Driver == "" {
			return key{" " + string(d.Fleet), fleet.DayNumber(d.Start)}
		}
		return key{personKey(d.Driver), fleet.DayNumber(d.Start)}
	}
	byDay := map[key][]duty{}
	for _, d := range r.duties {
		if d.Count > 0 {
			byDay[keyOf(d)] = append(byDay[keyOf(d)], d)
		}
	}
	var agreed []duty
	for _, d := range r.duties {
		listed := d.Shift
		for _, other := range byDay[keyOf(d)] {
			if other.sheet == d.sheet || d.Count == 0 || !other.Overlaps(d.Start, d.End) || other.sheet.HeaderLine == 0 || d.sheet.HeaderLine == 0 {
				continue
			}
			if d.Driver == "" || d.Count > 1 {
				return fmt.Errorf("%s: %s and %s both count %s cars on %s, %w",
					d.sheet.Name, d.place, other.place, d.Fleet, d.Start.Format("2 Jan"), errTwoVersions)
			}
			d.Start, d.End = latest(d.Start, other.Start), earliest(d.End, other.End)
		}
		if d.Shift != listed {
			r.disputed.note(d.place, words.Quote(d.Driver))
		}
		agreed = append(agreed, d)
	}
	r.duties = agreed
	return nil
}

func latest(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

func earliest(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}
