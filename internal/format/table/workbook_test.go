package table_test

import (
	"archive/zip"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/sys/fault"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/xlsxtest"
)

var richBook = xlsxtest.Workbook(
	xlsxtest.Sheet{Name: "Jobs", Merged: []string{"C2:C3"}, HiddenLines: []int{4}, Rows: [][]any{
		{"id", "driver", "note"},
		{1, "José 陈", time.Date(2026, 3, 13, 9, 5, 0, 0, time.UTC)},
		{2, xlsxtest.Struck("Bob")},
		{xlsxtest.Formula("A3+1"), 9.3, 90 * time.Minute},
	}},
	xlsxtest.Sheet{Name: "Old", Hidden: true, Rows: xlsxtest.Cells("id|driver", "9|Cy")},
)

const rich2003 = `<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Styles><Style ss:ID="date"><NumberFormat ss:Format="General Date"/></Style><Style ss:ID="time"><NumberFormat ss:Format="Short Time"/></Style>
<Style ss:ID="struck"><Font ss:StrikeThrough="1"/></Style></Styles>
<Worksheet ss:Name="Jobs"><Table>
<Row><Cell><Data ss:Type="String">id</Data></Cell><Cell><Data ss:Type="String">driver</Data></Cell><Cell><Data ss:Type="String">note</Data></Cell></Row>
<Row><Cell><Data ss:Type="Number">1</Data></Cell><Cell><Data ss:Type="String">José` + "\x0b" + `陈</Data></Cell>
<Cell ss:MergeDown="1" ss:StyleID="date"><Data ss:Type="DateTime">2026-03-13T09:05:00.000</Data></Cell></Row>
<Row><Cell><Data ss:Type="Number">2</Data></Cell><Cell ss:StyleID="struck"><Data ss:Type="String">Bob</Data></Cell></Row>
<Row ss:Hidden="1"><Cell ss:Formula="=R[-1]C+1"><Data ss:Type="Number">3</Data></Cell><Cell><Data ss:Type="Number">9.3</Data></Cell>
<Cell ss:StyleID="time"><Data ss:Type="DateTime">1899-12-31T01:30:00.000</Data></Cell></Row>
</Table></Worksheet>
<Worksheet ss:Name="Old"><Table><Row><Cell><Data ss:Type="String">driver</Data></Cell></Row></Table>
<WorksheetOptions xmlns="urn:schemas-microsoft-com:office:excel"><Visible>SheetHidden</Visible></WorksheetOptions></Worksheet></Workbook>`

func describe(data string) (rows []string, err error) {
	t, err := table.Read(table.Export{Name: "jobs", Data: data}, options)
	if err != nil {
		return nil, err
	}
	err = t.Each(func(row table.Row) error {
		rows = append(rows, fmt.Sprint(row.Line, row.Cells(), row.Hidden(), row.Struck(1)))
		return nil
	})
	return rows, err
}

// richRows are those of richBook, as describe gives them: the line, the cells, hidden, and struck out.
var richRows = []string{
	"2 [1 José 陈 2026-03-13 09:05] false false",
	"3 [2 Bob 2026-03-13 09:05] false true",
	"4 [3 9.3 01:30] true false",
}

func TestAWorkbooksMergedHiddenAndStruckCells(t *testing.T) {
	rows, err := describe(richBook)
	Must(t, err)
	Equal(t, "rows", rows[:2], richRows[:2])
	Equal(t, "a formula that was never worked out",
		rows[2], "4 [(a formula with no stored value) 9.3 01:30] true false")
}

// onlyProgram leaves one program on PATH, or none.
func onlyProgram(t *testing.T, program string) {
	dir := t.TempDir()
	if program != "" {
		Need(t, program)
		path, _ := exec.LookPath(program)
		Must(t, os.Symlink(path, filepath.Join(dir, program)))
	}
	t.Setenv("PATH", dir)
}

func TestOlderWorkbooksReadAsXLSXDoes(t *testing.T) {
	for format, data := range map[string]string{
		"xls": xlsxtest.SavedAs(t, richBook, "xls"),
		"ods": xlsxtest.SavedAs(t, richBook, "ods"),
		"xml": rich2003,
	} {
		t.Run(format+" by LibreOffice", func(t *testing.T) {
			rows, err := describe(data)
			Must(t, err)
			want := slices.Clone(richRows)
			if format == "xml" { // in which it does not see struck-out text
				want[1] = strings.Replace(want[1], "false true", "false false", 1)
			}
			Equal(t, "rows", rows, want)
		})
		t.Run(format+" by Gnumeric", func(t *testing.T) {
			onlyProgram(t, "ssconvert")
			rows, err := describe(data)
			Must(t, err)
			Equal(t, "rows", rows, richRows)
		})
		t.Run(format+" with no converter", func(t *testing.T) {
			onlyProgram(t, "")
			_, err := describe(data)
			Contains(t, err, "install one of them")
			for _, share := range []int{30, 60, 90} {
				_, err := describe(data[:len(data)*share/100])
				Contains(t, err, "cut off")
			}
		})
	}
}

// rewritten returns a workbook in which one file has been edited.
func rewritten(t testing.TB, book, name string, edit func(string) string) string {
	archive, err := zip.NewReader(strings.NewReader(book), int64(len(book)))
	Must(t, err)
	var files []string
	for _, f := range archive.File {
		content, err := f.Open()
		Must(t, err)
		data, err := io.ReadAll(content)
		Must(t, err)
		if f.Name == name {
			data = []byte(edit(string(data)))
		}
		files = append(files, f.Name, string(data))
	}
	return xlsxtest.Zip(files...)
}

const firstSheet = "xl/worksheets/sheet1.xml"

func TestASheetThatStopsEarlyIsAnError(t *testing.T) {
	for name, edit := range map[string]func(string) string{
		"cut between rows": func(text string) string { return strings.Split(text, `<row r="3"`)[0] },
		"cut in a cell":    func(text string) string { return strings.Split(text, "Bob")[0] },
		"a bare <":         func(text string) string { return strings.Replace(text, "Bob", "Bob <bob@example.com>", 1) },
		"a lost text":      func(text string) string { return strings.Replace(text, "><v>2</v>", ` t="s"><v>2</v>`, 1) },
		"nothing":          func(string) string { return "" },
	} {
		_, err := describe(rewritten(t, richBook, firstSheet, edit))
		Contains(t, fmt.Sprint(name, ": ", err), `on the sheet "Jobs"`, "damaged or cut off")
		_, cure := fault.Explain(err)
		Equal(t, name+": the cure", cure, "export it again")
	}
}

func TestLimitsHoldForEachFormat(t *testing.T) {
	Slow(t)
	long := strings.Repeat("x", table.MaxCellBytes+1)
	wide := make([]string, table.MaxColumns+1)
	for i := range wide {
		wide[i] = fmt.Sprintf(`"c%d": 1`, i)
	}
	tall := xlsxtest.Sheet{Name: "Jobs", Merged: []string{"B2:B9999"}, Rows: xlsxtest.Cells("id|driver", "1|"+long[1:])}
	for range 2100 {
		tall.Rows = append(tall.Rows, []any{1})
	}
	var half strings.Builder // two files that are each within the limit
	archive := zip.NewWriter(&half)
	for _, name := range []string{"a.csv", "b.csv"} {
		_, err := archive.CreateRaw(&zip.FileHeader{Name: name, UncompressedSize64: table.MaxFileBytes + 1})
		Must(t, err)
	}
	Must(t, archive.Close())
	var bomb strings.Builder
	archive = zip.NewWriter(&bomb)
	for _, name := range []string{"mimetype", "content.xml"} {
		_, err := archive.CreateRaw(&zip.FileHeader{Name: name, UncompressedSize64: table.MaxUnpackedBytes})
		Must(t, err)
	}
	Must(t, archive.Close())
	wideBook := rewritten(t, richBook, firstSheet, func(text string) string { return strings.Replace(text, `"C1"`, `"AMA1"`, 1) })
	event := "BEGIN:VCALENDAR\nBEGIN:VEVENT\nDTSTART:19000101T080000\n%s\nEND:VEVENT\nEND:VCALENDAR\n"

	for name, c := range map[string][2]string{
		"a workbook's cell": {
			xlsxtest.Workbook(xlsxtest.Sheet{Name: "Jobs", Rows: xlsxtest.Cells("driver", long)}), "cell of over 128 KB",
		},
		"a workbook's row":    {wideBook, "over 1000 columns"},
		"merged text":         {xlsxtest.Workbook(tall), "cells hold over 256 MB"},
		"an ODS row":          {xlsxtest.SavedAs(t, wideBook, "ods"), "over 1000 columns"},
		"an ODS's size":       {bomb.String(), "unpacks to over 1024 MB"},
		"a JSON cell":         {`[{"driver": "` + long + `"}]`, "cell of over 128 KB"},
		"a JSON row":          {"[{" + strings.Join(wide, ",") + "}]", "over 1000 columns"},
		"a packed cell":       {xlsxtest.Zip("a.csv", "driver\n"+long), "cell of over 128 KB"},
		"packed files":        {half.String(), "over the limit of 256 MB"},
		"a calendar's cell":   {fmt.Sprintf(event, "SUMMARY:"+long), "cell of over 128 KB"},
		"a calendar's rule":   {fmt.Sprintf(event, "RRULE:FREQ=SECONDLY"), "cannot be read"},
		"a calendar's length": {fmt.Sprintf(event, "RRULE:FREQ=DAILY"), "repeats over 40,000 times"},
		"a calendar's depth":  {strings.Repeat("BEGIN:VCALENDAR\n", 100), "too deeply nested"},
	} {
		_, err := describe(c[0])
		Contains(t, fmt.Sprint(name, ": ", err)[:min(500, len(fmt.Sprint(name, ": ", err)))], c[1])
	}
}

// The sheet is fuzzed inside a sound archive, since a checksum stops most changes to a whole file.
func FuzzSheet(f *testing.F) {
	for _, name := range []string{firstSheet, "xl/styles.xml", "xl/workbook.xml"} {
		rewritten(f, richBook, name, func(text string) string {
			f.Add(name, text)
			return text
		})
	}
	f.Fuzz(func(t *testing.T, name, text string) {
		whole, err := describe(rewritten(t, richBook, name, func(string) string { return text }))
		if cut := strings.LastIndex(text, "</sheetData>"); err == nil && name == firstSheet && cut > 0 {
			if part, err := describe(rewritten(t, richBook, name, func(string) string { return text[:cut] })); err == nil && len(part) < len(whole) {
				t.Errorf("cut off, it gives %d of %d rows and no error", len(part), len(whole))
			}
		}
	})
}

// No converter is on PATH, so this tries the checks that come before one.
func FuzzOlderWorkbooks(f *testing.F) {
	f.Add(xlsxtest.SavedAs(f, richBook, "xls"))
	f.Add("\x09\x08\x08\x00\x00\x00\x10\x00\x00\x00\x00\x00\x0a\x00\x00\x00")
	f.Add(`<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"></Workbook>`)
	f.Fuzz(func(t *testing.T, data string) {
		t.Setenv("PATH", "")
		if _, err := describe(data); err == nil && strings.HasPrefix(data, "\xd0\xcf\x11\xe0") {
			t.Error("it was read with no converter")
		}
	})
}
