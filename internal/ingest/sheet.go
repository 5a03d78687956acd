package ingest

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// sheet is a table whose columns are bound to fields. Every reader is built on it.
type sheet struct {
	*table.Table
	section      string // the config's section that holds source, for messages
	source       config.Source
	columns      map[string][]int // by field. The cells of several columns are joined
	severalParts bool             // the export has several sheets, so a row's place must name its sheet

	// A first pass over the rows fills survey and numberStyles, and then sets the order of dates.
	dates        timeparse.Reader
	survey       timeparse.Survey
	numberStyles []timeparse.NumberStyle // by column
	conversion   timeparse.ConversionCheck

	tally              *Tally
	harmlessRejections int
	repeatedHour       occurrences // starts in the hour that daylight saving repeats
	hasZonelessStart   bool        // some start has no offset
}

func newSheet(t *table.Table, section string, source config.Source, zone *time.Location) *sheet {
	return &sheet{
		Table:        t,
		section:      section,
		source:       source,
		columns:      map[string][]int{},
		dates:        timeparse.Reader{Zone: source.ZoneOr(zone), Epoch1904: t.Epoch1904},
		numberStyles: make([]timeparse.NumberStyle, table.MaxColumns),
		tally:        &Tally{},
	}
}

// openSheet opens an export that has one table. Its header is the row that names the most of fields.
func openSheet(
	e table.Export, section string, source config.Source, zone *time.Location, fields []string,
) (*sheet, error) {
	t, err := table.Read(e, tableOptions(section, source, headerScore(source, fields)))
	if err != nil {
		return nil, err
	}
	return newSheet(t, section, source, zone), nil
}

// openPlannersTable opens a table that planners make for limobot, whose columns are named like its fields.
func openPlannersTable(e table.Export, c *config.Config, fields []string, required ...string) (*sheet, error) {
	s, err := openSheet(e, "bookings", config.Source{DateOrder: c.Bookings.DateOrder}, c.Zone(), fields)
	if err != nil {
		return nil, err
	}
	if s.bind(fields, required...) != nil { // its cure is a mapping, which these tables cannot have
		return nil, fault.Causef("%s:%d: it needs one column each called %s",
			s.Name, s.HeaderLine, words.And(required)).
			Curef("head the columns %s", words.And(fields))
	}
	return s, nil
}

func tableOptions(section string, source config.Source, score func([]string) int) table.Options {
	return table.Options{Encoding: source.Encoding, Sheet: source.Sheet, Setting: section, Score: score}
}

// headerScore returns a function that rates a row as the header, by how many of the fields' columns it names.
func headerScore(source config.Source, fields []string) func([]string) int {
	return func(cells []string) int {
		score := 0
		for _, field := range fields {
			for _, name := range columnNames(source, field) {
				// A position such as #3 fits any row that is wide enough.
				if found := table.Columns(cells, name); len(found) > 0 && found[0] < len(cells) {
					score++
				}
			}
		}
		return score
	}
}

// columnNames returns the names that the config maps a field to, or else the field's own name.
func columnNames(source config.Source, field string) []string {
	if names, mapped := source.Columns[field]; mapped {
		return nonBlank(names)
	}
	return []string{field}
}

// bind finds each field's columns. A field that is mapped or required must have them.
func (s *sheet) bind(fields []string, required ...string) error {
	for _, field := range fields {
		for _, name := range columnNames(s.source, field) {
			found := table.Columns(s.Header, name)
			if len(found) == 0 && !s.isMapped(field) {
				continue
			}
			column, err := s.chooseColumn(field, name, found)
			if err != nil {
				return err
			}
			s.columns[field] = append(s.columns[field], column)
		}
		if !s.has(field) && slices.Contains(required, field) {
			return s.missingColumnError(field, field)
		}
	}
	return nil
}

// chooseColumn picks one of the columns that are called name. If there are several, it must be one that has every
// value that any of them has.
func (s *sheet) chooseColumn(field, name string, candidates []int) (int, error) {
	if len(candidates) == 0 || candidates[0] >= table.MaxColumns {
		return 0, s.missingColumnError(field, name)
	}
	if len(candidates) == 1 {
		return candidates[0], nil
	}
	err := s.Each(func(row table.Row) error {
		value, agree := commonValue(row, candidates)
		if !agree {
			return fault.Causef("%s:%d: several columns are called %s and they differ",
				s.Name, row.Line, words.Quote(name)).
				Curef(`choose one with %s.columns.%s, as "%s#1" or "%s#2"`, s.section, field, name, name)
		}
		candidates = slices.DeleteFunc(candidates, func(column int) bool { return row.Cell(column) != value })
		return nil
	})
	if err != nil {
		return 0, err
	}
	return candidates[0], nil
}

// commonValue returns what a row has in some columns, and whether those that are not blank all agree.
func commonValue(row table.Row, columns []int) (value string, agree bool) {
	for _, column := range columns {
		cell := row.Cell(column)
		if value == "" {
			value = cell
		} else if cell != "" && cell != value {
			return "", false
		}
	}
	return value, true
}

func (s *sheet) missingColumnError(field, name string) error {
	headings := nonBlank(s.Header)
	hints := ""
	if closest := words.Closest(name, headings); closest != "" {
		hints += ", perhaps " + words.Quote(closest)
	}
	if strings.ContainsFunc(name, func(r rune) bool { return r > unicode.MaxASCII }) {
		hints += ", or set " + s.section + ".encoding if the letters look wrong"
	}

	at := place{line: s.HeaderLine}
	if s.severalParts {
		at.sheet = s.Sheet
	}
	return fault.Causef("%s: there is no column %s; the columns are %s",
		at.in(s.Name), words.Quote(name), words.QuoteAll(headings, 20)).
		Curef("set %s.columns.%s to one of them%s", s.section, field, hints)
}

// withoutUnwantedClass drops "class" from fields at a site that has no classes of car, unless it is mapped. A column
// of that name may then be anything.
func (s *sheet) withoutUnwantedClass(fields []string, classes fleet.Classes) []string {
	if s.isMapped("class") || len(classes) > 0 {
		return fields
	}
	return without(fields, "class")
}

// without returns a copy of list that lacks the unwanted values.
func without[T comparable](list []T, unwanted ...T) []T {
	return slices.DeleteFunc(slices.Clone(list), func(value T) bool { return slices.Contains(unwanted, value) })
}

// has reports whether a field is bound to a column.
func (s *sheet) has(field string) bool { return len(s.columns[field]) > 0 }

// isMapped reports whether the config says which columns a field has, if only that it has none.
func (s *sheet) isMapped(field string) bool {
	_, mapped := s.source.Columns[field]
	return mapped
}

// isOpen reports whether a field has no column, and the config does not say that it should have none.
func (s *sheet) isOpen(field string) bool { return !s.has(field) && !s.isMapped(field) }

// usedColumns returns the columns that some field is bound to, in order.
func (s *sheet) usedColumns() []int {
	var used []int
	for _, columns := range s.columns {
		used = append(used, columns...)
	}
	slices.Sort(used)
	return used
}

// unusedColumns returns the header's columns that no field is bound to.
func (s *sheet) unusedColumns() (columns []int) {
	bound := s.usedColumns()
	for column := range s.Header {
		if !slices.Contains(bound, column) {
			columns = append(columns, column)
		}
	}
	return columns
}

// firstNameMatching returns the name of the first of columns that fits pattern, or "".
func (s *sheet) firstNameMatching(pattern *regexp.Regexp, columns []int) string {
	for _, column := range columns {
		if column < len(s.Header) && pattern.MatchString(s.Header[column]) {
			return s.Header[column]
		}
	}
	return ""
}

// columnsNamedLike returns those of columns whose headingWords match like, and do not match unlike, which may be nil.
func (s *sheet) columnsNamedLike(columns []int, like, unlike *regexp.Regexp) []int {
	return slices.DeleteFunc(slices.Clone(columns), func(column int) bool {
		name := headingWords(s.Header[column])
		return !like.MatchString(name) || unlike != nil && unlike.MatchString(name)
	})
}

// nameOf returns the name by which a mapping can give a column.
func (s *sheet) nameOf(column int) string {
	if column >= len(s.Header) || s.Header[column] == "" {
		return fmt.Sprintf("#%d", column+1)
	}
	name := s.Header[column]
	if same := table.Columns(s.Header, name); len(same) > 1 {
		return fmt.Sprintf("%s#%d", name, slices.Index(same, column)+1)
	}
	return name
}
