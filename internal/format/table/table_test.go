package table_test

import (
	"archive/zip"
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"

	"github.com/limobot/limobot/internal/format/table"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/xlsxtest"
)

const clean = "id,driver,note\n1,José,\"a, \"\"b\"\"\"\n2,,x\n"

// options take the row that names a driver as the header.
var options = table.Options{
	Setting: "bookings",
	Score:   func(cells []string) int { return len(table.Columns(cells, "driver")) },
}

func rowsOf(data string, opts table.Options) (rows []string, err error) {
	t, err := table.Read(table.Export{Name: "jobs", Data: data}, opts)
	if err != nil {
		return nil, err
	}
	first := slices.Index(t.Header, "id")
	err = t.Each(func(row table.Row) error {
		if !row.IsNote() {
			rows = append(rows, row.Cell(first)+"|"+row.Cell(first+1)+"|"+row.Cell(first+2))
		}
		return nil
	})
	return rows, err
}

func encoded(t testing.TB, enc encoding.Encoding, text string) string {
	data, err := enc.NewEncoder().String(text)
	Must(t, err)
	return data
}

func workbook(t testing.TB, sheets map[string][][]any) string {
	book := excelize.NewFile()
	for name, rows := range sheets {
		_, err := book.NewSheet(name)
		Must(t, err)
		for i, row := range rows {
			Must(t, book.SetSheetRow(name, fmt.Sprintf("B%d", i+3), &row))
		}
	}
	data, err := book.WriteToBuffer()
	Must(t, err)
	return data.String()
}

var sheet = [][]any{{"id", "driver", "note"}, {1, "José", `a, "b"`}, {2, nil, "x"}}

const asJSON = `[{"id": 1, "driver": "José", "note": "a, \"b\""}, {"id": 2, "driver": null, "note": "x"}]`

func savedWays(t testing.TB) map[string]string {
	return map[string]string{
		"clean":              clean,
		"mark":               "\ufeff" + clean,
		"UTF-16":             encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), clean),
		"UTF-16 BE, no mark": encoded(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean),
		"Windows-1252":       encoded(t, charmap.Windows1252, clean),
		"decomposed accent":  strings.ReplaceAll(clean, "é", "e\u0301"),
		"CRLF":               strings.ReplaceAll(clean, "\n", "\r\n") + "\x1a",
		"CR":                 strings.ReplaceAll(clean, "\n", "\r"),
		"CR CR LF":           strings.ReplaceAll(clean, "\n", "\r\r\n"),
		"semicolons":         "id;driver;note\n1;José;a, \"b\"\n2;;x",
		"tabs":               "id\tdriver\tnote\n1\tJosé\ta, \"b\"\n2\t\tx\n",
		"declared":           "sep=~\nid~driver~note\n1~José~a, \"b\"\n2~~x\n",
		"padded":             " id , Driver\u00a0, note\n１ , \"José\" , \"a, \"\"b\"\"\" \n=\"2\", NULL ,x\n",
		"a report":           "Harbour Hotel, jobs\n\n,,\n" + strings.Replace(clean, "\n2", "\nPage 2\nHarbour Hotel, jobs\nID,DRIVER,NOTE\n\n2", 1) + "Total,2,\n(2 rows)\n",
		"unused bad bytes":   "id,driver,note,,\n1,José,\"a, \"\"b\"\"\",\xff\x00\xfe\n2,N/A,x,,,\n",
		"an unclosed quote":  "id,driver,note,more\n1,José,\"a, \"\"b\"\"\",\"Terminal 3\n2,,x,\"Gate 1\"\n",
		"workbook":           workbook(t, map[string][][]any{"Jobs": sheet, "About": {{"Exported today"}}}),
		"JSON":               `{"columns": [{"name": "x"}], "meta": {"total": 2}, "errors": [], "data": {"jobs": ` + asJSON + `}}`,
		"JSON with a sum":    `{"total": 450, "currency": "EUR", "items": ` + asJSON + `}`,
		"JSON by days":       `{"days": [{"date": "2026-03-01", "jobs": ` + asJSON + `}, {"date": "2026-03-02", "jobs": []}]}`,
		"JSON lines":         `{"id": 1, "driver": "Jos\u00e9", "note": ["a", "\"b\""]}` + "\n" + `{"note": "x", "id": 2}` + "\n",
		"JSON lists":         `{"columns": ["id", "driver", "note"], "rows": [[1, "José", "a, \"b\""], [2, null, "x"]]}`,
		"GraphQL":            `{"data": {"jobs": {"edges": [{"node": {"id": 1, "driver": "José", "note": "a, \"b\""}}, {"node": {"id": 2, "note": "x"}}], "pageInfo": {"hasNextPage": false}}}}`,
		"ZIP":                xlsxtest.Zip("README.txt", "driver", "__MACOSX/._jobs.csv", "driver", "out/jobs.csv", clean, "totals.csv", "sum\n2"),
		"ZIP of a workbook":  xlsxtest.Zip("jobs.xlsx", workbook(t, map[string][][]any{"Jobs": sheet})),
		"HTML": `<html><table><tr><td>Harbour Hotel<table><tr><th>id<th>driver<th>note<tr><td>1<td><b>Jos&eacute;</b><script>x</script><td>a,<br>"b"</table>` +
			`</td></tr></table><table><tr><th>id<th>driver<th>note<tr><td colspan=2>2&nbsp;<td>x</table>`,
	}
}

func TestEachWayOfSavingGivesTheCleanRows(t *testing.T) {
	for name, data := range savedWays(t) {
		rows, err := rowsOf(data, options)
		Equal(t, name+": the error", err, nil)
		Equal(t, name, rows, []string{`1|José|a, "b"`, "2||x"})
	}
}

func TestSettingsSettleWhatTheFileCannot(t *testing.T) {
	opts := options
	opts.Encoding, opts.Sheet = "gbk", "april"
	rows, err := rowsOf(encoded(t, simplifiedchinese.GBK, "id,driver\n1,司机"), opts)
	Must(t, err)
	Equal(t, "code page", rows, []string{"1|司机|"})

	months := workbook(t, map[string][][]any{"March": sheet, "April": sheet[:2]})
	_, err = rowsOf(months, options)
	Contains(t, err, `"March"`, `"April"`, "name one with bookings.sheet")
	rows, err = rowsOf(months, opts)
	Must(t, err)
	Equal(t, "rows of the named sheet", len(rows), 1)
}

func TestAHeaderIsGuessedWhereNoColumnIsKnown(t *testing.T) {
	for data, want := range map[string]string{
		",,,Ref,Day,Type\nEdit,Copy,Delete,B1,2026-03-01,Tour\n":             ",,,Ref,Day,Type",
		"Jobs\nFrom,2026-03-01,To\nRef,Day,Type,Guest\nB1,2026-03-01,Tour,A": "Ref,Day,Type,Guest",
		"March\nName,1,2,3,4,5,6,7\nAnn,D,D,N,N,OFF,OFF,D\n":                 "Name,1,2,3,4,5,6,7",
		"Name;1 Mar;2 Mar\nAnn;Early;Late\n":                                 "Name,1 Mar,2 Mar",
		`[{"id": 1, "pickup": {"at": "9:00"}, "stops": [{"to": "A"}]}]`:      "id,pickup.at,stops.1.to",
	} {
		read, err := table.Read(table.Export{Data: data}, table.Options{})
		Must(t, err)
		Equal(t, data, strings.Join(read.Header, ","), want)
	}
}

func TestLinesAreThoseOfTheFile(t *testing.T) {
	read, err := table.Read(table.Export{Data: "Title\r\nid,driver\r\n1,\"two\r\nlines\"\r\n\r\n2,x\r\n"}, options)
	Must(t, err)
	var lines []int
	Must(t, read.Each(func(row table.Row) error { lines = append(lines, row.Line); return nil }))
	Equal(t, "lines", lines, []int{3, 6})
}

func TestRefusals(t *testing.T) {
	var bomb bytes.Buffer
	archive := zip.NewWriter(&bomb)
	_, err := archive.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", UncompressedSize64: 1 << 40})
	Must(t, err)
	Must(t, archive.Close())
	for data, reason := range map[string]string{
		" \r\n\r\n":                    "the file is empty",
		"\xd0\xcf\x11\xe0\xa1\xb1\x1a": "damaged or cut off",
		asJSON[:50]:                    "the JSON is damaged or cut off",
		`{"error": "expired"}`:         "no list of rows",
		`{"recordsTotal": 9, "recordsFiltered": 3, "data": ` + asJSON + `}`:     "only 2 of the 3 rows",
		`{"count": 2, "paging": {"total_count": "40"}, "data": ` + asJSON + `}`: "only 2 of the 40 rows",
		`{"count": 2, "has_more": true, "data": ` + asJSON + `}`:                "more rows follow",
		`{"hits": {"total": {"value": 137}, "hits": ` + asJSON + `}}`:           "only 2 of the 137 rows",
		`{"links": {"next": "/jobs?page=2"}, "data": ` + asJSON + `}`:           "more rows follow",
		`{"today": ` + asJSON + `, "tomorrow": ` + asJSON + `}`:                 `the lists "today" and "tomorrow" all have the columns`,
		strings.Repeat("[", 100):                                  "nests over 64 levels",
		xlsxtest.Zip("1.csv", clean, "2.csv", clean):              `the files "1.csv" and "2.csv" all have the columns`,
		xlsxtest.Zip("jobs.pdf", "%PDF"):                          "no CSV, XLSX, HTML or JSON file",
		xlsxtest.Zip("jobs.csv", xlsxtest.Zip("jobs.csv", clean)): "inside another",
		"%PDF-1.7":                     "PDF",
		bomb.String():                  "unpacks to over 1024 MB",
		savedWays(t)["workbook"][:900]: "damaged or cut off",
		"<html><h1>502 Bad Gateway":    "no table in it",
		"<!DOCTYPE html><table><tr><td>Password<td><input type='password'></table>": "login page",
		clean + strings.Repeat("x", table.MaxCellBytes+1):                           "line 4 has a cell of over 128 KB",
		clean + strings.Repeat("x,", table.MaxColumns+1):                            "line 4 has over 1000 columns",
	} {
		_, err := rowsOf(data, options)
		Contains(t, err, "jobs: ", reason)
	}

	path := Write(t, t.TempDir(), "huge.csv", "")
	Must(t, os.Truncate(path, table.MaxFileBytes+1))
	_, err = table.Load(path)
	Contains(t, err, "over the limit of 256 MB")
}

func TestTooManyRowsAreRefused(t *testing.T) {
	Slow(t)
	_, err := rowsOf(clean+strings.Repeat("1\n", table.MaxRows), options)
	Contains(t, err, "jobs: ", "over 5 million rows")
}

func TestColumns(t *testing.T) {
	header := []string{"Time", "Job type", "time", "", "JOB_TYPE"}
	for name, want := range map[string][]int{
		"TIME":     {0, 2},
		"job type": {1}, // an exact match hides those that are only alike
		"Job-Type": {1, 4},
		"Time#2":   {2},
		"Time#3":   nil,
		"#4":       {3},
		"#0":       nil,
		"Driver":   nil,
	} {
		Equal(t, name, table.Columns(header, name), want)
	}
}

func TestNumbers(t *testing.T) {
	for text, want := range map[string]float64{
		"1234.5": 1234.5, "1234,5": 1234.5, "1,234.5": 1234.5, "1.234,5": 1234.5,
		"1 234,5": 1234.5, "1'234.5": 1234.5, "1.2345E3": 1234.5,
		"12,34,567": 1234567.0, "1.234.567": 1234567.0, "0,125": 0.125,
	} {
		n, err := table.Number(text)
		Equal(t, text+": the error", err, nil)
		Equal(t, text, n, want)
	}
	for text, reason := range map[string]string{
		"1,234": "thousands separator", "1.234": "thousands separator", "Inf": "not a number", "1,2,3": "not a number",
	} {
		_, err := table.Number(text)
		Contains(t, err, reason)
	}
}

func needsConverter(data string) bool {
	return strings.Contains(data, "urn:schemas") || strings.Contains(data, "<office:") || strings.HasPrefix(data, "\t")
}

func FuzzAnyBytes(f *testing.F) {
	for _, data := range savedWays(f) {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data string) {
		if needsConverter(data) {
			return
		}
		rows, err := rowsOf(data, options)
		if text := strings.Join(rows, ""); err == nil && !utf8.ValidString(text) {
			t.Errorf("cells are not UTF-8: %q", text)
		}
		_, _ = table.Number(data)
	})
}

// Whatever encoding/csv writes must come back as the same cells on the same rows.
func FuzzAgreesWithEncodingCSV(f *testing.F) {
	f.Add(`a, "b"`, "two\nlines")
	f.Fuzz(func(t *testing.T, first, second string) {
		first, second = "a"+first+"z", "a"+second+"z"
		both := first + second
		needsCleaning := strings.ContainsFunc(both, func(r rune) bool { return r != '\n' && (r < ' ' || r > '~') })
		mayLookLikeRows := strings.ContainsAny(both, "0123456789") && strings.Contains(both, "\n")
		if needsCleaning || mayLookLikeRows || len(both) > table.MaxCellBytes {
			return
		}
		var data strings.Builder
		written := [][]string{{"id", "driver", "note"}, {"1", first, second}, {"2", second, first}}
		Must(t, csv.NewWriter(&data).WriteAll(written))
		rows, err := rowsOf(data.String(), options)
		Must(t, err)
		Equal(t, "rows", rows, []string{"1|" + first + "|" + second, "2|" + second + "|" + first})
	})
}
