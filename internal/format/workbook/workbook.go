// Package workbook writes XLSX files. Text goes only into text cells, which a spreadsheet never
// runs as formulas.
package workbook

import (
	"cmp"
	"fmt"

	"github.com/xuri/excelize/v2"
)

// Sheet is one page of a workbook.
type Sheet struct {
	Name string
	Rows [][]any
	// Header is the row, from 1, that heads the columns. Rows above it are titles.
	Header int
}

// Money is a number that is shown with two decimals.
type Money float64

// Write returns the file's bytes.
func Write(sheets ...Sheet) ([]byte, error) {
	book := excelize.NewFile()
	defer book.Close()
	err := book.SetSheetName("Sheet1", sheets[0].Name)
	for _, sheet := range sheets {
		_, addErr := book.NewSheet(sheet.Name)
		err = cmp.Or(err, addErr, sheet.fill(book))
	}
	if err != nil {
		return nil, err
	}
	data, err := book.WriteToBuffer()
	return data.Bytes(), err
}

func (s Sheet) fill(book *excelize.File) error {
	bold, err := book.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}})
	money, moneyErr := book.NewStyle(&excelize.Style{NumFmt: 4})
	err = cmp.Or(err, moneyErr, book.SetRowStyle(s.Name, 1, 1, bold), book.SetRowStyle(s.Name, s.Header, s.Header, bold),
		book.SetPanes(s.Name, &excelize.Panes{Freeze: true, YSplit: s.Header, TopLeftCell: fmt.Sprint("A", s.Header+1), ActivePane: "bottomLeft"}))
	widths := map[int]int{}
	for r, row := range s.Rows {
		for c, value := range row {
			cell, _ := excelize.CoordinatesToCellName(c+1, r+1) // SetCellValue refuses a blank name
			if amount, ok := value.(Money); ok {
				value, err = float64(amount), cmp.Or(err, book.SetCellStyle(s.Name, cell, cell, money))
			}
			if err = cmp.Or(err, book.SetCellValue(s.Name, cell, value)); r+1 >= s.Header {
				widths[c] = max(widths[c], len([]rune(fmt.Sprint(value))))
			}
		}
	}
	for c, width := range widths {
		name, _ := excelize.ColumnNumberToName(c + 1)
		err = cmp.Or(err, book.SetColWidth(s.Name, name, name, float64(min(max(width+3, 11), 100))))
	}
	return err
}
