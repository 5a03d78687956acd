package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

// raw asks for cells as stored. A date then comes as its serial number, which has no day-month
// order to mistake and does not depend on the format that it is shown in.
var raw = excelize.Options{RawCellValue: true, UnzipSizeLimit: MaxUnpackedBytes}

func readWorkbook(data string, opts Options) (*Table, error) {
	book, err := excelize.OpenReader(strings.NewReader(data), raw)
	if err != nil {
		return nil, damaged(err)
	}
	defer book.Close()

	best, err := choosePart("sheet", candidateSheets(book, opts), opts, func(sheet string) (*Table, error) {
		return findHeader(sheetRecords(book, sheet), opts)
	})
	if err != nil {
		return nil, err
	}

	var rows packed
	var full error
	err = best.records(func(line int, cells []string) bool {
		full = rows.add(line, cells)
		return full == nil
	})
	if err := errors.Join(err, full); err != nil {
		return nil, err
	}
	best.records = rows.records
	if props, err := book.GetWorkbookProps(); err == nil && props.Date1904 != nil {
		best.Epoch1904 = *props.Date1904
	}
	return best, nil
}

func damaged(err error) error {
	return fmt.Errorf("the workbook or archive is damaged or cut off (%w); export it again", err)
}

// candidateSheets leaves out hidden sheets, unless a sheet is asked for.
func candidateSheets(book *excelize.File, opts Options) []string {
	return slices.DeleteFunc(book.GetSheetList(), func(sheet string) bool {
		visible, err := book.GetSheetVisible(sheet)
		return opts.Sheet == "" && err == nil && !visible
	})
}

func sheetRecords(book *excelize.File, sheet string) records {
	return func(yield func(int, []string) bool) error {
		rows, err := book.Rows(sheet)
		if err != nil {
			return damaged(err)
		}
		defer rows.Close()
		for line := 1; rows.Next(); line++ {
			cells, err := rows.Columns(raw)
			if err != nil {
				return damaged(err)
			}
			if line > MaxRows {
				return errTooManyRows()
			}
			if !yield(line, cells) {
				return nil
			}
		}
		if err := rows.Error(); err != nil {
			return damaged(err)
		}
		return nil
	}
}
