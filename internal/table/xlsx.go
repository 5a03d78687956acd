package table

import (
	"archive/zip"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/words"
)

// raw asks for cells as stored. A date then comes as its serial number, which has no day-month
// order to mistake and does not depend on the format that it is shown in.
var raw = excelize.Options{RawCellValue: true, UnzipSizeLimit: MaxUnpackedBytes}

func readWorkbook(data string, opts Options) (*Table, error) {
	if err := checkArchive(data); err != nil {
		return nil, err
	}
	book, err := excelize.OpenReader(strings.NewReader(data), raw)
	if err != nil {
		return nil, damaged(err)
	}
	defer book.Close()

	sheets, err := candidateSheets(book, opts)
	if err != nil {
		return nil, err
	}
	var best *Table
	var rivals []string
	for _, sheet := range sheets {
		t, err := findHeader(sheetRecords(book, sheet), opts)
		if err != nil {
			return nil, err
		}
		if t.Found && best != nil && t.score == best.score {
			rivals = append(rivals, sheet)
		} else if t.better(best) {
			best, t.Sheet, rivals = t, sheet, []string{sheet}
		}
	}
	switch {
	case best == nil || best.Header == nil:
		return nil, ErrEmpty
	case len(rivals) > 1:
		return nil, fmt.Errorf("the sheets %s all have the columns; name one with %s.sheet", words.QuoteAll(rivals, 8), opts.Setting)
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

// checkArchive refuses, before anything is unpacked, what is too large or is not a workbook.
func checkArchive(data string) error {
	archive, err := zip.NewReader(strings.NewReader(data), int64(len(data)))
	if err != nil {
		return damaged(err)
	}
	var unpacked uint64
	workbook := false
	for _, f := range archive.File {
		if unpacked += min(f.UncompressedSize64, MaxUnpackedBytes+1); unpacked > MaxUnpackedBytes {
			return fmt.Errorf("it unpacks to over %d MB; export a shorter range of dates, or CSV", MaxUnpackedBytes>>20)
		}
		workbook = workbook || strings.HasSuffix(strings.ToLower(f.Name), "workbook.xml")
	}
	if !workbook {
		return errors.New("this is a zip archive or an .ods or .xlsb file, not an XLSX workbook; unpack it, or save it as .xlsx or CSV")
	}
	return nil
}

func damaged(err error) error {
	return fmt.Errorf("the workbook is damaged or cut off (%w); export it again", err)
}

func candidateSheets(book *excelize.File, opts Options) ([]string, error) {
	sheets := book.GetSheetList()
	if opts.Sheet == "" {
		return slices.DeleteFunc(sheets, func(sheet string) bool {
			visible, err := book.GetSheetVisible(sheet)
			return err == nil && !visible
		}), nil
	}
	if i := slices.IndexFunc(sheets, func(sheet string) bool { return fleet.Fold(sheet) == fleet.Fold(opts.Sheet) }); i >= 0 {
		return sheets[i : i+1], nil
	}
	if n, err := strconv.Atoi(opts.Sheet); err == nil && n >= 1 && n <= len(sheets) {
		return sheets[n-1 : n], nil
	}
	return nil, fmt.Errorf("there is no sheet %s; set %s.sheet to one of %s", words.Quote(opts.Sheet), opts.Setting, words.QuoteAll(sheets, 8))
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
