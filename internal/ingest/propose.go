package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/table"
	"github.com/limobot/limobot/internal/when"
	"github.com/limobot/limobot/internal/words"
)

// hints match the folded names that exports give each field.
var hints = map[string]*regexp.Regexp{
	"start":      regexp.MustCompile(`start|pick|^from|^pu|begin|schedul|^(trip|job|service|ride|travel|transfer)?(date|time|datetime|when)$`),
	"end":        regexp.MustCompile(`^end|end(date|time|at|ed)|end$|stop|drop|finish|^to(date|time)?$|until|complet`),
	"booked_at":  regexp.MustCompile(`book|creat|request|order|reserv|entered|made`),
	"id":         regexp.MustCompile(`^(job|trip|booking|ride|order|reservation|res|conf|confirmation)?(id|no|nr|num|number|ref|reference)$`),
	"type":       regexp.MustCompile(`^(job|trip|travel|service|booking|ride|transfer)?(type|category|kind)(id)?$|^service$`),
	"status":     regexp.MustCompile(`status$`),
	"channel":    regexp.MustCompile(`channel|^source$|^bookedvia$`),
	"driver":     regexp.MustCompile(`^(driver|chauffeur)(name|id|no)?$`),
	"vehicle":    regexp.MustCompile(`^(vehicle|car|limo|bike|plate|registration)(id|no|number|plate|reg)?$`),
	"cars":       regexp.MustCompile(`^(no|number|num)?(of)?(cars|vehicles)$`),
	"department": regexp.MustCompile(`department|^dept|costcent`),
}

// Proposal is a guess at the settings that an export of bookings needs.
type Proposal struct {
	Columns map[string][]string // an empty list keeps a column from being taken for its field
	// DateOrder is blank where the dates need none, or where Ambiguous says that they do not show it.
	DateOrder when.Order
	Ambiguous error
	// Types holds the job types that the config lacks, with their median recorded length or 0.
	Types map[string]time.Duration
	// Unused names the columns that no field takes, and UTC says that the start's name does.
	Unused   []string
	UTC      bool
	Statuses []string // that are not understood
}

// column is what one column's cells look like.
type column struct {
	name                        string // as a mapping would give it
	folded                      string
	filled, dates, clocks, bare int
	halves                      int // cells that say AM or PM
	distinct                    map[string]bool
	taken                       bool
}

func (c *column) mostly(n int) bool { return n*10 > c.filled*8 }
func (c *column) isDate() bool      { return c.mostly(c.dates) }
func (c *column) isClock() bool {
	return !c.isDate() && (c.mostly(c.clocks) || c.mostly(c.clocks+c.bare) && timeName.MatchString(c.folded))
}

var timeName = regexp.MustCompile(`time|hour`)

// Propose works out the mapping of an export from its names and its cells.
func Propose(e table.Export, c *config.Config) (Proposal, error) {
	s, err := openSheet(e, "bookings", c.Bookings.Source, c.Zone(), func(cells []string) (score int) {
		for _, cell := range cells {
			if _, err := when.Parse(cell); err == nil {
				return 0
			}
			if slices.ContainsFunc(fleet.JobFields, func(field string) bool { return len(cell) < 30 && hints[field].MatchString(fleet.Fold(cell)) }) {
				score++
			}
		}
		return score
	})
	if err != nil {
		return Proposal{}, err
	}
	columns, err := profile(s)
	if err != nil {
		return Proposal{}, err
	}
	p := Proposal{Columns: proposeTimes(columns), Types: map[string]time.Duration{}}
	if p.Columns["start"] == nil {
		return p, fmt.Errorf("%s: no column holds dates (the columns are %s); check that this is an export of bookings, with a header line", e.Name, words.QuoteAll(s.Header, 20))
	}
	for _, field := range fleet.JobFields {
		fits := func(col *column) bool {
			// An id that repeats a little is overlapping pages. One that repeats a lot is no id.
			return !col.taken && col.filled > 0 && hints[field].MatchString(col.folded) && (field != "id" || len(col.distinct)*100 >= col.filled*95)
		}
		switch i := slices.IndexFunc(columns, fits); {
		case p.Columns[field] != nil:
		case i >= 0 && field != "end" && field != "booked_at":
			p.Columns[field], columns[i].taken = []string{columns[i].name}, true
		case len(table.Columns(s.Header, field)) > 0:
			p.Columns[field] = []string{}
		}
	}
	for _, col := range columns {
		if col.filled > 0 && !slices.Contains(slices.Concat(slices.Collect(maps.Values(p.Columns))...), col.name) {
			p.Unused = append(p.Unused, col.name)
		}
	}
	p.UTC = slices.ContainsFunc(p.Columns["start"], utcName.MatchString)
	return p, p.try(e, *c)
}

func profile(s *sheet) ([]*column, error) {
	const sample = 20_000
	columns := make([]*column, len(s.Header))
	for i, name := range s.Header {
		columns[i] = &column{name: name, folded: fleet.Fold(name), distinct: map[string]bool{}}
		if same := table.Columns(s.Header, name); name == "" {
			columns[i].name = fmt.Sprintf("#%d", i+1)
		} else if len(same) > 1 {
			columns[i].name = fmt.Sprintf("%s#%d", name, slices.Index(same, i)+1)
		}
	}
	rows, enough := 0, errors.New("enough")
	err := s.Each(func(row table.Row) error {
		if rows++; rows > sample {
			return enough
		}
		for i, c := range columns {
			if cell := row.Cell(i); cell != "" && !row.IsNote() {
				c.count(cell, s.dates)
			}
		}
		return nil
	})
	if errors.Is(err, enough) {
		err = nil
	}
	return columns, err
}

func (c *column) count(cell string, dates when.Reader) {
	c.filled++
	c.distinct[cell] = true
	if half := fleet.Fold(cell); half == "am" || half == "pm" {
		c.halves++
	}
	stamp, err := when.Parse(cell)
	if err != nil {
		return
	}
	// Any five digits could be a workbook's date, so there the name must say so too.
	_, notNumber := table.Number(cell)
	if stamp.HasDate() && (notNumber != nil || hints["start"].MatchString(c.folded) || dateName.MatchString(c.folded)) {
		for _, dates.Order = range []when.Order{when.DMY, when.MDY} {
			if _, _, err := dates.Moments(stamp); err == nil {
				c.dates++
				break
			}
		}
	}
	if stamp.HasClock() && !stamp.IsDay() {
		c.clocks++
	} else if !stamp.HasDate() {
		c.bare++
	}
}

var dateName = regexp.MustCompile(`date|time|^end|finish|(at|on|ed)$`)

// proposeTimes pairs each column of bare dates with the next of times, and sorts the results into
// start, end and booked_at by their names.
func proposeTimes(columns []*column) map[string][]string {
	type moment struct {
		names  []string
		folded []string
		dated  bool
	}
	var moments []moment
	for i, c := range columns {
		if c.taken || !c.isDate() {
			continue
		}
		m := moment{[]string{c.name}, []string{c.folded}, true}
		rivalled := !hints["start"].MatchString(c.folded) && !hints["booked_at"].MatchString(c.folded) && !hints["end"].MatchString(c.folded) &&
			slices.ContainsFunc(columns[i+1:], func(other *column) bool { return other.isDate() && hints["start"].MatchString(other.folded) })
		for _, next := range slices.Concat(columns[i+1:], columns[:i]) {
			if !rivalled && c.clocks == 0 && !next.taken && next.isClock() && hints["booked_at"].MatchString(c.folded) == hints["booked_at"].MatchString(next.folded) {
				m.names, m.folded, next.taken = append(m.names, next.name), append(m.folded, next.folded), true
				break
			}
		}
		last := slices.IndexFunc(columns, func(col *column) bool { return col.name == m.names[len(m.names)-1] })
		if last+1 < len(columns) && columns[last+1].mostly(columns[last+1].halves) && len(m.names) == 2 {
			m.names = append(m.names, columns[last+1].name)
		}
		moments, c.taken = append(moments, m), true
	}
	for _, c := range columns {
		if !c.taken && c.isClock() {
			moments = append(moments, moment{[]string{c.name}, []string{c.folded}, false})
		}
	}

	mapping := map[string][]string{}
	named := func(m moment, field string) bool { return slices.ContainsFunc(m.folded, hints[field].MatchString) }
	take := func(field string, fits func(moment) bool) {
		if i := slices.IndexFunc(moments, fits); i >= 0 && mapping[field] == nil {
			mapping[field] = moments[i].names
			moments = slices.Delete(moments, i, i+1)
		}
	}
	take("start", func(m moment) bool { return m.dated && named(m, "start") && !named(m, "end") && !named(m, "booked_at") })
	take("start", func(m moment) bool { return m.dated && named(m, "start") && !named(m, "end") })
	take("start", func(m moment) bool { return m.dated && !named(m, "end") && !named(m, "booked_at") })
	take("start", func(m moment) bool { return m.dated })
	take("end", func(m moment) bool { return named(m, "end") })
	take("booked_at", func(m moment) bool { return m.dated && named(m, "booked_at") })
	return mapping
}

// try reads the export with the proposed columns, to learn its date order, types and statuses.
func (p *Proposal) try(e table.Export, c config.Config) error {
	c.Bookings.Columns = p.Columns
	b, err := OpenBookings(e, &c)
	if b == nil {
		return err
	}
	if p.DateOrder = b.OrderToSet(); err != nil {
		p.Ambiguous, b.dates.Order = err, when.DMY
	}
	lengths := map[string][]time.Duration{}
	spelling := map[string]string{}
	err = b.Jobs(func(_ string, job fleet.Job) error {
		key := fleet.Fold(job.Type)
		if _, known := b.types.Find(job.Type); known || spelling[key] == "" && len(spelling) >= 50 {
			return nil
		}
		if spelling[key] = cmp.Or(spelling[key], job.Type); job.End.After(job.Start) {
			lengths[key] = append(lengths[key], job.End.Sub(job.Start))
		}
		return nil
	}, func(string) {})
	for key, name := range spelling {
		if p.Types[name] = 0; len(lengths[key]) > 0 {
			slices.Sort(lengths[key])
			p.Types[name] = max(lengths[key][len(lengths[key])/2].Round(time.Minute), time.Minute)
		}
	}
	if p.Statuses = b.strangeStatuses.words; p.Ambiguous != nil {
		return nil
	}
	return err
}
