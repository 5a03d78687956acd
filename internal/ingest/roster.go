package ingest

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// Roster is an export of shifts: one row a shift, a grid of drivers by days, or a calendar, on one
// sheet or several.
type Roster struct {
	Shifts []fleet.Shift
	// Days are those of which the roster speaks, though perhaps only to say that nobody works.
	Days []time.Time
	// Away lists the drivers whom the roster has and does not count.
	Away []Absence

	name    string
	config  *config.Config
	source  config.Source
	now     time.Time
	words   lexicon
	fleets  map[string]fleet.Kind
	classes fleet.Classes

	tally        Tally
	severalParts bool
	sheets       []*rosterSheet
	duties       []duty
	absences     []Absence
	versions     int // so far. Each sheet is one, and each block that revises another
	spellings    map[string]string

	absent, overruled, disputed, hidden, struck, long, unbroken occurrences
	strangers, endless                                          occurrences
	tags                                                        unknowns
	strangeWords, strangeCodes, strangeFleets, strangeClasses   unknowns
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
	flags        []flag
	asides       []int
	hasNames     bool
	usesInitials bool
	leaveDates   []int            // columns such as "Resigned on"
	descriptions []int            // columns such as Type or Activity
	jobs         []int            // columns such as Position
	lacks        map[string]error // by each mapped field whose columns it has not
	version      int
	hasRevision  bool
	spansDown    map[int]bool        // by line: its count is merged with the one below
	guessed      map[string][]string // the columns that were taken for a field, though not named like it
	ownLegend    map[string]string
}

// duty is a shift as a row gives it, before leave and breaks.
type duty struct {
	fleet.Shift
	breaks  breakTimes
	sheet   *rosterSheet
	version int
	place   place
}

// ReadRoster reads every shift of an export. Dates with no year are taken to be near now.
// The Roster is returned with the error where its Tally says why it was refused.
func ReadRoster(e table.Export, c *config.Config, now time.Time) (*Roster, error) {
	r := &Roster{
		name:      e.Name,
		spellings: map[string]string{},
		config:    c,
		source:    c.Roster.Source,
		now:       now,
		words:     newLexicon(c.Roster, c.Site.Name),
		fleets:    fleetWords(c.Roster.Fleets),
		classes:   c.Fleet.CarClasses(),
	}
	if strings.HasPrefix(strings.TrimPrefix(e.Data, "\ufeff"), strings.Join(fleet.OwnRosterHeader, ",")) {
		// limobot wrote it, so the settings for the application's export do not apply.
		r.source = config.Source{DateOrder: r.source.DateOrder, MaxRejected: r.source.MaxRejected}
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

func (r *Roster) newSheet(t *table.Table) *rosterSheet {
	s := &rosterSheet{
		sheet:   newSheet(t, "roster", r.source, r.config.Zone()),
		roster:  r,
		words:   r.words,
		guessed: map[string][]string{},
	}
	s.lacks = map[string]error{}
	s.tally, s.severalParts, s.dates.Near = &r.tally, r.severalParts, r.now
	s.fleet = fleet.Kind(r.config.Roster.DefaultFleet)
	return s
}

func (r *Roster) read(t *table.Table) error {
	if t.CutOff {
		return fault.Causef("%s is cut off", t.Name).
			Curef("check that the export is complete before the bot reads it")
	}
	s := r.newSheet(t)
	r.sheets = append(r.sheets, s)
	if goesOn := t.HeaderLine == 0; !goesOn {
		r.versions++
	}
	s.version = r.versions
	if r.severalParts {
		s.takeFleetFrom(nameOfPart(t))
	}
	if s.isGrid = !t.Calendar && gridScore(t.Header) > 0; s.isGrid {
		return s.readGrid()
	}
	return s.readList()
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
		s.warn(
			"%s left out of supply for an unknown status or note (first on %s): %s; list each under roster.statuses, as working or off",
			words.Count(u.count, "shift"),
			r.firstStrange,
			words.QuoteAll(u.words, 10),
		)
	}
	r.warnOfClasses(s)
	s.warnOf(r.absent, "row", "left out of supply as not worked")
	s.noteOf(r.overruled, "shift", "left out of supply for leave that is given elsewhere")
	s.warnOf(
		r.strangers,
		"row",
		"of leave for a name that has no shift",
		"spell it as the roster does, if it is a driver's",
	)
	s.warnOf(r.endless, "row", "of leave with no last day, taken as lasting a year", "fill that day in")
	if len(r.tags.words) > 0 {
		s.warn(
			"%s beside shifts may be posts, so those shifts count; list each under roster.statuses, as working or off",
			words.QuoteAll(r.tags.words, 10),
		)
	}
	s.warnOf(r.disputed, "shift", "given otherwise in another version of that day, so only the hours in both count",
		"correct one, or name the sheet to read with roster.sheet")
	if r.config.Roster.HiddenRows == "" {
		s.warnOf(r.hidden, "hidden row", "left out of supply", "show them, or set roster.hidden_rows to skip or count")
	} else {
		s.noteOf(r.hidden, "hidden row", "left out of supply")
	}
	s.warnOf(r.struck, "struck-out shift", "left out of supply")
	s.warnOf(r.long, "shift", "of over a day, so check the dates")
	s.warnOf(
		r.unbroken,
		"shift",
		"counted in full, since a hired shift or one that the config also gives cannot be split for a break",
		"lower its count if the break matters, or set roster.columns.break to []",
	)
	return s.checkRejected()
}

func (r *Roster) warnOfClasses(s *rosterSheet) {
	if u := r.strangeClasses; u.count > 0 {
		s.warn("%s with an unknown class counted as %s: %s; list each under fleet.classes, as a class or an alias",
			words.Count(u.count, "row"), r.classes.OfCar(u.words[0]), words.QuoteAll(u.words, 10))
	}
	hasClass := slices.ContainsFunc(r.sheets, func(s *rosterSheet) bool { return s.has("class") || s.isMapped("class") })
	if len(r.classes) > 1 && !hasClass {
		r.tally.LacksClass = true
		s.warn("no column gives the class, so every car counts as %s; set roster.columns.class to it, or to [] if that is right",
			r.classes.Default())
	}
}

// Tally accounts for the rows that were read.
func (r *Roster) Tally() Tally { return r.tally }

// OrderToSet is as for bookings.
func (r *Roster) OrderToSet() timeparse.Order {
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
	if err := r.reconcileVersions(); err != nil {
		return err
	}
	byDriver := r.absencesByDriver()
	for _, d := range r.duties {
		var absences []Absence
		if d.Driver != "" && d.Count > 0 {
			absences = byDriver[personKey(d.Driver)]
		}
		if i := slices.IndexFunc(absences, d.isCancelledBy); i >= 0 {
			leave := absences[i]
			example := fmt.Sprintf("%s, by %s on %s", words.Quote(d.Driver), words.Quote(leave.Reason), leave.place)
			r.overruled.add(d.place, example)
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
	isHiredOrOne := d.Fleet == fleet.Disposal || d.Fleet == fleet.InHouse && d.Driver != "" && d.Count == 1
	if isHiredOrOne && d.End.Sub(d.Start) > 24*time.Hour {
		r.long.add(d.place, words.Span(d.End.Sub(d.Start)))
	}
	var breaks []span
	for _, a := range absences {
		if a.verdict == onBreak && d.Overlaps(a.From, a.To) {
			breaks = append(breaks, span{a.From, a.To})
		}
	}
	if d.Count == 0 || d.breaks.isZero() && len(breaks) == 0 {
		return []fleet.Shift{d.Shift}
	}
	// The account of supply knows these shifts by their times. Their halves would pass for extra cars.
	isConfigured := func(s fleet.Shift) bool {
		return s.Fleet == d.Fleet && 3*s.HoursIn(d.Start, d.End) >= 2*s.End.Sub(s.Start).Hours()
	}
	if d.Fleet == fleet.Disposal ||
		d.Count > 1 && slices.ContainsFunc(r.config.Fleet.Shifts(d.Start, d.End), isConfigured) {
		r.unbroken.add(d.place, d.Start.Format("2 Jan 15:04"))
		return []fleet.Shift{d.Shift}
	}
	return withoutBreaks(d.Shift, d.breaks, breaks)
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
