// Package workbook writes XLSX files. Text goes only into text cells, which a spreadsheet never
// runs as formulas.
package workbook

import (
	"fmt"
	"unicode/utf8"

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

// Write returns the bytes of a workbook that has some sheets.
func Write(sheets ...Sheet) ([]byte, error) {
	book := excelize.NewFile()
	defer book.Close()
	if err := book.SetSheetName("Sheet1", sheets[0].Name); err != nil { // a new file has that sheet already
		return nil, err
	}
	for _, sheet := range sheets {
		if err := sheet.addTo(book); err != nil {
			return nil, err
		}
	}
	data, err := book.WriteToBuffer()
	if err != nil {
		return nil, err
	}
	return data.Bytes(), nil
}

func (s Sheet) addTo(book *excelize.File) error {
	if _, err := book.NewSheet(s.Name); err != nil {
		return err
	}
	if err := s.styleHeader(book); err != nil {
		return err
	}
	if err := s.writeCells(book); err != nil {
		return err
	}
	return s.fitColumns(book)
}

// styleHeader makes the first row and the header bold, and keeps the header in view.
func (s Sheet) styleHeader(book *excelize.File) error {
	bold, err := book.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}})
	if err != nil {
		return err
	}
	for _, row := range []int{1, s.Header} {
		if err := book.SetRowStyle(s.Name, row, row, bold); err != nil {
			return err
		}
	}
	return book.SetPanes(s.Name, &excelize.Panes{
		Freeze:      true,
		YSplit:      s.Header,
		TopLeftCell: fmt.Sprint("A", s.Header+1),
		ActivePane:  "bottomLeft",
	})
}

func (s Sheet) writeCells(book *excelize.File) error {
	const twoDecimals = 4 // the built-in format #,##0.00
	moneyStyle, err := book.NewStyle(&excelize.Style{NumFmt: twoDecimals})
	if err != nil {
		return err
	}
	for r, row := range s.Rows {
		for c, value := range row {
			cell, err := excelize.CoordinatesToCellName(c+1, r+1)
			if err != nil {
				return err
			}
			if amount, isMoney := value.(Money); isMoney {
				value = float64(amount)
				if err := book.SetCellStyle(s.Name, cell, cell, moneyStyle); err != nil {
					return err
				}
			}
			if err := book.SetCellValue(s.Name, cell, value); err != nil {
				return err
			}
		}
	}
	return nil
}

// fitColumns makes each column wide enough for its header and the cells under it. Titles may run over.
func (s Sheet) fitColumns(book *excelize.File) error {
	const padding, narrowest, widest = 3, 11, 100 // in characters
	longest := map[int]int{}
	for _, row := range s.Rows[min(s.Header-1, len(s.Rows)):] {
		for c, value := range row {
			longest[c] = max(longest[c], utf8.RuneCountInString(fmt.Sprint(value)))
		}
	}
	for c, length := range longest {
		column, err := excelize.ColumnNumberToName(c + 1)
		if err != nil {
			return err
		}
		width := min(max(length+padding, narrowest), widest)
		if err := book.SetColWidth(s.Name, column, column, float64(width)); err != nil {
			return err
		}
	}
	return nil
}
