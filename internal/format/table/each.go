package table

import (
	"fmt"
	"strings"

	"github.com/limobot/limobot/internal/sys/fault"
)

// Each calls visit with every row under the header, but for blank rows and other headers. Rows under a
// later header come with their cells in the order of the first. If it has columns of its own, they are
// added to Header as they are met.
func (t *Table) Each(visit func(Row) error) error {
	if t.sections == nil {
		return t.eachIn(t, new(int), visit)
	}
	rows := 0
	for _, section := range t.sections {
		if err := t.eachIn(section, &rows, visit); err != nil {
			return err
		}
	}
	return nil
}

func (t *Table) eachIn(section *Table, rows *int, visit func(Row) error) error {
	header := section.Header
	order := t.orderOf(header)
	var arranged record
	return section.walk(rows, func(r *record) error {
		if r.line < section.firstLine || repeats(r, header) {
			return nil
		}
		if r.line == section.HeaderLine {
			header, order = section.Header, t.orderOf(section.Header)
			return nil
		}
		if later := t.laterHeader(r); later != nil {
			if !t.renames(later, header) {
				header, order = later, t.orderOf(later)
			}
			return nil
		}
		if order != nil {
			arranged.arrange(r, order)
			r = &arranged
		}
		return visit(Row{Line: r.line, record: r, table: t, section: section})
	})
}

// Rows returns the rows that Each visits.
func (t *Table) Rows() ([]Row, error) { return t.collect(t.Each) }

// All returns every row that is not blank, as it stands: titles and headers too.
func (t *Table) All() ([]Row, error) {
	return t.collect(func(visit func(Row) error) error {
		return t.walk(
			new(int),
			func(r *record) error { return visit(Row{Line: r.line, record: r, table: t, section: t}) },
		)
	})
}

func (t *Table) collect(each func(func(Row) error) error) (rows []Row, err error) {
	cells := 0
	err = each(func(row Row) error {
		if cells += row.Width(); cells > MaxHeldCells {
			return fault.Causef("%s: it has over %d million cells", t.Name, MaxHeldCells/1_000_000).
				Curef("export a shorter range of dates")
		}
		row.record = row.record.clone()
		rows = append(rows, row)
		return nil
	})
	return rows, err
}

// walk visits the records that are not blank, and counts them in rows.
func (t *Table) walk(rows *int, visit func(*record) error) error {
	if t.incomplete != nil {
		return fmt.Errorf("%s: %w", t.Name, t.incomplete)
	}
	var failed error
	err := t.records(func(r *record) bool {
		if r.isBlank() {
			return true
		}
		if r.line > t.HeaderLine {
			*rows++
		}
		if *rows > MaxRows {
			failed = fmt.Errorf("%s: %w", t.Name, errTooManyRows())
		} else {
			failed = visit(r)
		}
		return failed == nil
	})
	if err != nil {
		return fmt.Errorf("%s: %w", t.Name, err)
	}
	return failed
}

// Above returns the rows that stand above the first header.
func (t *Table) Above() (rows []Row) {
	_ = t.records(func(r *record) bool { // a fault shows when the other rows are read
		if r.line < t.firstLine && !r.isBlank() {
			rows = append(rows, Row{Line: r.line, record: r.clone(), table: t, section: t})
		}
		return r.line < t.firstLine
	})
	return rows
}

func repeats(r *record, header []string) bool {
	for i := range max(len(header), len(r.cells)) {
		text, name := "", ""
		if i < len(header) {
			name = header[i]
		}
		if i < len(r.cells) {
			text, _ = clean(r.cells[i])
		}
		if !strings.EqualFold(text, name) {
			return false
		}
	}
	return true
}
