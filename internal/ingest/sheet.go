package ingest

import (
	"fmt"
	"maps"
	"regexp"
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

// sheet is a table whose columns are bound to fields. Each kind of export is read through one.
type sheet struct {
	*table.Table
	section   string // of the config, for messages
	source    config.Source
	columns   map[string][]int
	dates     timeparse.Reader
	survey    timeparse.Survey
	spellings timeparse.Spellings
	numbers   []timeparse.Numbers // by column

	severalParts bool // so a row's place needs its sheet

	tally    *Tally
	harmless int // rejections that say nothing against the export
	repeated occurrences
	zoneless bool // some start has no offset
}

// headerScore rates a row by the fields that it has columns for.
func headerScore(source config.Source, fields []string) func([]string) int {
	return func(cells []string) int {
		score := 0
		for _, field := range fields {
			for _, name := range namesOf(source, field) {
				// A position such as #3 fits any row that is wide enough.
				if found := table.Columns(cells, name); len(found) > 0 && found[0] < len(cells) {
					score++
				}
			}
		}
		return score
	}
}

func namesOf(source config.Source, field string) []string {
	if names, mapped := source.Columns[field]; mapped {
		return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == "" })
	}
	return []string{field}
}

// openSheet opens an export that has one table.
func openSheet(
	e table.Export,
	section string,
	source config.Source,
	zone *time.Location,
	score func([]string) int,
) (*sheet, error) {
	t, err := table.Read(e, optionsOf(section, source, score))
	if err != nil {
		return nil, err
	}
	return newSheet(t, section, source, zone), nil
}

func newSheet(t *table.Table, section string, source config.Source, zone *time.Location) *sheet {
	return &sheet{
		Table: t, section: section, source: source, columns: map[string][]int{}, tally: &Tally{},
		dates:   timeparse.Reader{Zone: source.ZoneOr(zone), Epoch1904: t.Epoch1904},
		numbers: make([]timeparse.Numbers, table.MaxColumns),
	}
}

// bind finds each field's columns. A field that is mapped or required must have them.
func (s *sheet) bind(fields []string, required ...string) error {
	for _, field := range fields {
		_, mapped := s.source.Columns[field]
		for _, name := range namesOf(s.source, field) {
			found := table.Columns(s.Header, name)
			if len(found) == 0 && !mapped {
				continue
			}
			column, err := s.choose(field, name, found)
			if err != nil {
				return err
			}
			s.columns[field] = append(s.columns[field], column)
		}
		if !s.has(field) && slices.Contains(required, field) {
			return s.missing(field, field)
		}
	}
	return nil
}

// wanted leaves the class out of some fields at a site that has no classes, unless it is mapped. A column of
// that name may then be anything.
func (s *sheet) wanted(fields []string, classes fleet.Classes) []string {
	if s.isMapped("class") || len(classes) > 0 {
		return fields
	}
	return slices.DeleteFunc(slices.Clone(fields), func(field string) bool { return field == "class" })
}

// choose settles on one of the columns called name. Twins are no trouble if one can stand for all.
func (s *sheet) choose(field, name string, found []int) (int, error) {
	if len(found) == 0 || found[0] >= table.MaxColumns {
		return 0, s.missing(field, name)
	}
	if len(found) == 1 {
		return found[0], nil
	}
	err := s.Each(func(row table.Row) error {
		value := ""
		for _, column := range found {
			if cell := row.Cell(column); value == "" {
				value = cell
			} else if cell != "" && cell != value {
				value = "\x00"
			}
		}
		if found = slices.DeleteFunc(found, func(column int) bool { return row.Cell(column) != value }); len(
			found,
		) == 0 {
			return fmt.Errorf(
				`%s:%d: several columns are called %s and they differ; choose one with %s.columns.%s, as "%s#1" or "%[6]s#2"`,
				s.Name,
				row.Line,
				words.Quote(name),
				s.section,
				field,
				name,
			)
		}
		return nil
	})
	if err != nil {
		return 0, err
	}
	return found[0], nil
}

func (s *sheet) missing(field, name string) error {
	names := slices.DeleteFunc(slices.Clone(s.Header), func(name string) bool { return name == "" })
	cure := fmt.Sprintf("set %s.columns.%s to one of them", s.section, field)
	if near := words.Closest(name, names); near != "" {
		cure += ", perhaps " + words.Quote(near)
	}
	if strings.ContainsFunc(name, func(r rune) bool { return r > 127 }) {
		cure += ", or set " + s.section + ".encoding if the letters look wrong"
	}
	at := place{line: s.HeaderLine}
	if s.severalParts {
		at.sheet = s.Sheet
	}
	return fault.Causef("%s: there is no column %s; the columns are %s", at.in(s.Name), words.Quote(name), words.QuoteAll(names, 20)).
		Curef("%s", cure)
}

var utcName = regexp.MustCompile(`(?i)(^|[^a-z])(utc|gmt)($|[^a-z+-])`)

// named returns the name of the first of columns that fits pattern, or "".
func (s *sheet) named(pattern *regexp.Regexp, columns []int) string {
	for _, column := range columns {
		if column < len(s.Header) && pattern.MatchString(s.Header[column]) {
			return s.Header[column]
		}
	}
	return ""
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

// used returns the columns that some field is bound to.
func (s *sheet) used() []int {
	return slices.Sorted(slices.Values(slices.Concat(slices.Collect(maps.Values(s.columns))...)))
}

// unused returns the others.
func (s *sheet) unused() (columns []int) {
	bound := s.used()
	for column := range s.Header {
		if !slices.Contains(bound, column) {
			columns = append(columns, column)
		}
	}
	return columns
}

var carsName = regexp.MustCompile(`(?i)\b(cars|vehicles|veh|limos|units|qty|quantity)\b`)

// warnOfCounts points to a column that looks like a number of cars, where field is not mapped.
func (s *sheet) warnOfCounts(field string) {
	if !s.isMapped(field) && !s.has(field) && s.named(carsName, s.unused()) != "" {
		s.warn(
			"each row counts as one car; set %s.columns.%s to %s if that is their number, or to [] if not",
			s.section,
			field,
			words.Quote(s.named(carsName, s.unused())),
		)
	}
}

// isMapped reports whether the config says which columns a field has, if only that it has none.
func (s *sheet) isMapped(field string) bool {
	_, mapped := s.source.Columns[field]
	return mapped
}

func (s *sheet) has(field string) bool { return len(s.columns[field]) > 0 }

func (s *sheet) cell(row table.Row, field string) string { return join(row, s.columns[field]) }

// join returns the cells of columns as one text.
func join(row table.Row, columns []int) string { return joinCells(row.Cell, columns) }

func joinCells(cellAt func(column int) string, columns []int) string {
	if len(columns) == 1 {
		return cellAt(columns[0])
	}
	var cells []string
	for _, column := range columns {
		if cell := cellAt(column); cell != "" {
			cells = append(cells, cell)
		}
	}
	return strings.Join(cells, " ")
}

// label is join for cells that name something. A spreadsheet may have turned the name 12 into 12.0.
func label(row table.Row, columns []int) string {
	if len(columns) == 0 {
		return ""
	}
	text := joinCells(row.Stored, columns)
	if whole, zeros, ok := strings.Cut(text, "."); ok && len(zeros) < 3 && strings.Trim(zeros, "0") == "" &&
		strings.Trim(whole, "0123456789") == "" {
		return whole
	}
	return text
}

// count reads a number of cars, which is 1 where the cell is blank.
func (s *sheet) count(row table.Row, field string, least, most float64) (int, error) {
	text := join(row, s.columns[field])
	if text == "" {
		return 1, nil
	}
	n, err := table.Whole(text)
	if err == nil && (n < least || n > most) {
		err = fmt.Errorf("is not from %g to %g", least, most)
	}
	if err != nil {
		return 0, cellError(row, field, s.columns[field], err)
	}
	return int(n), nil
}
