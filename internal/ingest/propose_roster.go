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
	DateOrder timeparse.DateOrder
	// Codes holds what the roster's own legend says.
	Codes map[string]string
	// These are words that nothing explains, for the admin to list.
	UnknownCodes, UnknownStatuses, UnknownFleets []string
	// Examples are the first shifts as they were understood.
	Examples []fleet.Shift
	// ReadErr is why the roster cannot be read with these settings alone, or nil.
	ReadErr error
}

// IsGrid reports whether an export is a grid of drivers by days.
func IsGrid(e table.Export) bool {
	t, err := table.Read(e, table.Options{Score: gridScore, Join: true})
	return err == nil && gridScore(t.Header) >= weekdayHeading && !holdsOnlyNumbers(t)
}

// ProposeRoster works out the mapping and the codes of a roster.
func ProposeRoster(e table.Export, c config.Config, now time.Time) (RosterProposal, error) {
	p := RosterProposal{Columns: map[string][]string{}, Codes: map[string]string{}}
	c.Roster.MaxRejected = 100 // so that unknown codes are listed and refuse nothing

	// A grid or a calendar needs no mapping. A list is read again with one.
	r, readErr := ReadRoster(e, &c, now)
	wasReadUnmapped := readErr == nil && (r.sheets[0].isGrid || r.sheets[0].Calendar)
	if !wasReadUnmapped && !IsGrid(e) {
		s, columns, err := openUnmapped(e, "roster", c.Roster.Source, c.Zone())
		if err != nil {
			return p, err
		}
		p.proposeList(s.Header, columns)
		c.Roster.Columns = p.Columns
		r, readErr = ReadRoster(e, &c, now)
	}
	p.ReadErr = readErr
	if r == nil {
		return p, nil
	}

	for _, s := range r.sheets {
		maps.Copy(p.Codes, s.legend)
	}
	maps.Copy(p.Columns, r.sheets[0].guessed)
	p.DateOrder = r.OrderToSet()
	p.Examples = r.Shifts[:min(maxExamples, len(r.Shifts))]
	p.UnknownCodes = r.doubts.unknownCodes.words
	p.UnknownStatuses = r.doubts.unknownStatuses.words
	p.UnknownFleets = r.doubts.unknownFleets.words
	return p, nil
}

var (
	shiftNames = anyOf(`shift duty code hours times? roster schedule`)
	countNames = anyOf(`count cars vehicles qty quantity`)
)

// proposeList maps the times of a roster that has a row for each shift, and the columns that reading it
// would not guess.
func (p *RosterProposal) proposeList(header []string, columns []*columnProfile) {
	groups := groupTimeColumns(columns)
	start, _ := chooseStart(groups)
	p.Columns["start"] = start.names()

	// A time that is named like an end goes before a plain time, whose kind is the lowest.
	slices.SortStableFunc(groups, func(a, b timeColumns) int { return cmp.Compare(b.kind, a.kind) })
	for _, group := range groups {
		isNamedEnd := group.kind == endTime && group.hasClock()
		isSecondClock := group.kind == plainTime && !group.isDated() && start.hasClock()
		if (isNamedEnd || isSecondClock) && !group.isSame(start) {
			p.Columns["end"] = group.names()
			break
		}
	}

	taken := slices.Concat(p.Columns["start"], p.Columns["end"])
	for _, column := range columns {
		if slices.Contains(taken, column.name) || column.filled == 0 {
			continue
		}
		field := p.fieldOf(column)
		if field != "" && p.Columns[field] == nil && len(table.Columns(header, field)) == 0 {
			p.Columns[field] = []string{column.name}
		}
	}
}

// fieldOf returns "shift", "count" or "fleet" if a column looks like one of those, and otherwise "".
func (p *RosterProposal) fieldOf(column *columnProfile) string {
	const mostFleets = 5
	holdsNumbers := column.mostly(column.bareNumbers)
	looksLikeShift := shiftNames.MatchString(column.heading) ||
		slices.ContainsFunc(column.cells, rangeInText.MatchString)
	saysHired := func(cell string) bool { return hiredWords.MatchString(plainWords(cell)) }
	holdsFleets := len(column.distinct) <= mostFleets && !driverNames.MatchString(column.heading) &&
		slices.ContainsFunc(column.cells, saysHired)

	switch {
	case looksLikeShift && p.Columns["end"] == nil && !holdsNumbers && !column.isDate():
		return "shift"
	case countNames.MatchString(column.heading) && holdsNumbers:
		return "count"
	case fleetNames.MatchString(column.heading) || holdsFleets:
		return "fleet"
	}
	return ""
}
