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
	sections := t.sections
	if sections == nil {
		sections = []*Table{t}
	}
	rowCount := 0
	for _, section := range sections {
		if err := t.eachIn(section, &rowCount, visit); err != nil {
			return err
		}
	}
	return nil
}

// eachIn is Each for one of the tables that were joined to make t. It adds the rows that it reads to rowCount.
func (t *Table) eachIn(section *Table, rowCount *int, visit func(Row) error) error {
	var (
		header     []string // that the present row is under
		order      []int    // of its columns, or nil if they are as in t
		rearranged record
	)
	useHeader := func(cells []string) {
		header = cells
		order = t.matchColumns(cells)
	}
	useHeader(section.Header)

	return section.walk(rowCount, func(r *record) error {
		if r.line < section.firstHeaderLine || repeatsHeader(r, header) {
			return nil
		}
		if r.line == section.HeaderLine {
			useHeader(section.Header)
			return nil
		}
		if other := t.asAnotherHeader(r); other != nil {
			if !t.onlyRenames(other, header) {
				useHeader(other)
			}
			return nil
		}
		if order != nil {
			rearranged.arrange(r, order)
			r = &rearranged
		}
		return visit(Row{Line: r.line, record: r, table: t, section: section})
	})
}

// Rows returns the rows that Each visits.
func (t *Table) Rows() ([]Row, error) { return t.collect(t.Each) }

// All returns every row that is not blank, as it stands: titles and headers too.
func (t *Table) All() ([]Row, error) {
	return t.collect(func(visit func(Row) error) error {
		rowCount := 0
		return t.walk(&rowCount, func(r *record) error {
			return visit(Row{Line: r.line, record: r, table: t, section: t})
		})
	})
}

// collect returns a copy of each row that a function such as Each visits.
func (t *Table) collect(each func(func(Row) error) error) (rows []Row, err error) {
	cells := 0
	err = each(func(row Row) error {
		cells += row.Width()
		if cells > MaxHeldCells {
			return fault.Causef("%s: it has over %d million cells", t.Name, MaxHeldCells/1_000_000).
				Curef("export a shorter range of dates")
		}
		row.record = row.record.clone()
		rows = append(rows, row)
		return nil
	})
	return rows, err
}

// walk visits the records that are not blank, and adds those under the header to rowCount.
func (t *Table) walk(rowCount *int, visit func(*record) error) error {
	if t.incomplete != nil {
		return fmt.Errorf("%s: %w", t.Name, t.incomplete)
	}
	var stoppedBy error
	err := t.records(func(r *record) bool {
		if r.isBlank() {
			return true
		}
		if r.line > t.HeaderLine {
			*rowCount++
		}
		if *rowCount > MaxRows {
			stoppedBy = fmt.Errorf("%s: %w", t.Name, errTooManyRows)
		} else {
			stoppedBy = visit(r)
		}
		return stoppedBy == nil
	})
	if err != nil {
		return fmt.Errorf("%s: %w", t.Name, err)
	}
	return stoppedBy
}

// Above returns the rows that stand above the first header.
func (t *Table) Above() (rows []Row) {
	_ = t.records(func(r *record) bool { // a fault shows when the other rows are read
		if r.line < t.firstHeaderLine && !r.isBlank() {
			rows = append(rows, Row{Line: r.line, record: r.clone(), table: t, section: t})
		}
		return r.line < t.firstHeaderLine
	})
	return rows
}

// repeatsHeader reports whether a row has the same cells as a header, as the top of each page of a report has.
func repeatsHeader(r *record, header []string) bool {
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
