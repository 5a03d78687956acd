package workbook_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/limobot/limobot/internal/format/workbook"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestWrite(t *testing.T) {
	title, long := strings.Repeat("t", 50), strings.Repeat("é", 20)
	data, err := workbook.Write(
		workbook.Sheet{Name: "Order", Header: 2, Rows: [][]any{{title}, {"Cost", "Note"}, {workbook.Money(1234.5), long}}},
		workbook.Sheet{Name: "Notes", Header: 1, Rows: [][]any{{"=1+1"}}},
	)
	Must(t, err)
	book, err := excelize.OpenReader(bytes.NewReader(data))
	Must(t, err)
	defer book.Close()

	Equal(t, "sheets", book.GetSheetList(), []string{"Order", "Notes"})
	rows, err := book.GetRows("Order")
	Must(t, err)
	Equal(t, "rows", rows, [][]string{{title}, {"Cost", "Note"}, {"1,234.50", long}})
	formula, err := book.GetCellFormula("Notes", "A1")
	Must(t, err)
	Equal(t, "text is no formula", formula, "")

	for column, want := range map[string]float64{"A": 11, "B": 23} { // the title does not count
		width, err := book.GetColWidth("Order", column)
		Must(t, err)
		Equal(t, "the width of "+column, width, want)
	}
}

func TestASheetsNameMustSuitExcel(t *testing.T) {
	_, err := workbook.Write(workbook.Sheet{Name: "Fine", Header: 1}, workbook.Sheet{Name: "a/b", Header: 1})
	Equal(t, "the error", err, excelize.ErrSheetNameInvalid)
}
