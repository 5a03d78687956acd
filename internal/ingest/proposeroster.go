package ingest

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
)

// RosterProposal is a guess at the settings that a roster needs.
type RosterProposal struct {
	Columns   map[string][]string
	DateOrder timeparse.Order
	// Codes holds what the roster's own legend says.
	Codes map[string]string
	// These are words that nothing explains, for the admin to list.
	UnknownCodes, UnknownStatuses, UnknownFleets []string
	// Examples are the first shifts as they were understood.
	Examples []fleet.Shift
	// Fault is why the roster cannot be read with these settings alone, or nil.
	Fault error
}

// IsGrid reports whether an export is a grid of drivers by days.
func IsGrid(e table.Export) bool {
	t, err := table.Read(e, table.Options{Score: gridScore, Join: true})
	return err == nil && gridScore(t.Header) >= weekdayHeading && !holdsOnlyFigures(t)
}

// ProposeRoster works out the mapping and the codes of a roster.
func ProposeRoster(e table.Export, c config.Config, now time.Time) (RosterProposal, error) {
	p := RosterProposal{Columns: map[string][]string{}, Codes: map[string]string{}}
	c.Roster.MaxRejected = 100
	r, err := ReadRoster(e, &c, now)
	if !IsGrid(e) && (err != nil || !r.sheets[0].isGrid && !r.sheets[0].Calendar) {
		s, columns, err := openUnmapped(e, "roster", c.Roster.Source, c.Zone())
		if err != nil {
			return p, err
		}
		p.proposeList(s, columns)
		c.Roster.Columns = p.Columns
		r, p.Fault = ReadRoster(e, &c, now)
	} else {
		p.Fault = err
	}
	if r == nil {
		return p, nil
	}
	for _, s := range r.sheets {
		maps.Copy(p.Codes, s.ownLegend)
	}
	maps.Copy(p.Columns, r.sheets[0].guessed)
	p.DateOrder, p.Examples = r.OrderToSet(), r.Shifts[:min(examples, len(r.Shifts))]
	p.UnknownCodes, p.UnknownStatuses, p.UnknownFleets = r.strangeCodes.words, r.strangeWords.words, r.strangeFleets.words
	return p, nil
}

var (
	shiftNames = anyOf(`shift duty code hours times? roster schedule`)
	countNames = anyOf(`count cars vehicles qty quantity`)
)

// proposeList maps the times of a roster that has a row for each shift, and the columns that reading it
// would not guess.
func (p *RosterProposal) proposeList(s *sheet, columns []*column) {
	moments := momentsOf(columns)
	start, _ := startOf(moments)
	p.Columns["start"] = start.names()
	slices.SortStableFunc(
		moments,
		func(a, b moment) int { return cmp.Compare(b.meaning, a.meaning) },
	) // plain times last
	for _, m := range moments {
		isEnd := m.meaning == endTime && m.hasClock() || m.meaning == plainTime && !m.isDated() && start.hasClock()
		if isEnd && p.Columns["end"] == nil && m.columns[0] != start.columns[0] {
			p.Columns["end"] = m.names()
		}
	}
	taken := slices.Concat(p.Columns["start"], p.Columns["end"])
	for _, c := range columns {
		isHired := func(cell string) bool { return hiredWords.MatchString(plainWords(cell)) }
		isTimes := func(cell string) bool { return rangeInText.MatchString(cell) }
		field := ""
		switch {
		case slices.Contains(taken, c.name) || c.filled == 0:
		case p.Columns["end"] == nil && !c.mostly(c.bare) && !c.isDate() && (shiftNames.MatchString(c.words) || slices.ContainsFunc(c.cells, isTimes)):
			field = "shift"
		case countNames.MatchString(c.words) && c.mostly(c.bare):
			field = "count"
		case fleetNames.MatchString(c.words) || slices.ContainsFunc(c.cells, isHired) && len(c.distinct) <= 5 && !driverNames.MatchString(c.words):
			field = "fleet"
		}
		if field != "" && p.Columns[field] == nil && len(table.Columns(s.Header, field)) == 0 {
			p.Columns[field] = []string{c.name}
		}
	}
}
