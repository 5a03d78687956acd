// Package xlsxtest makes workbooks for tests.
package xlsxtest

import (
	"archive/zip"
	"fmt"
	"html"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/testkit"
)

// Sheet is a sheet for Workbook to write. A cell is text, a number, a time.Time, a time.Duration for a
// time of day, a Formula, a Struck or nil.
type Sheet struct {
	Name        string
	Rows        [][]any
	Merged      []string // such as A2:A4
	HiddenLines []int
	Hidden      bool
}

// Formula is a cell with no stored value.
type Formula string

// Struck is text that is struck out.
type Struck string

// Cells splits lines of text at bars, for a Sheet.
func Cells(lines ...string) (rows [][]any) {
	for _, line := range lines {
		var row []any
		for cell := range strings.SplitSeq(line, "|") {
			row = append(row, cell)
		}
		rows = append(rows, row)
	}
	return rows
}

// Workbook writes an XLSX file as simple exporters do, with no check on what is in its cells.
func Workbook(sheets ...Sheet) string {
	const (
		schemas = "http://schemas.openxmlformats.org/"
		main    = ` xmlns="` + schemas + `spreadsheetml/2006/main"`
		linkOf  = schemas + "officeDocument/2006/relationships"
		links   = `<Relationships xmlns="` + schemas + `package/2006/relationships">%s</Relationships>`
		link    = `<Relationship Id="%s" Type="` + linkOf + `/%s" Target="%s"/>`
		part    = `<Override PartName="/xl/%s" ` +
			`ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.%s+xml"/>`
	)
	var files []string
	list, related := "", fmt.Sprintf(link, "styles", "styles", "styles.xml")
	parts := fmt.Sprintf(part, "workbook.xml", "sheet.main") + fmt.Sprintf(part, "styles.xml", "styles")
	for i, sheet := range sheets {
		file, state := fmt.Sprintf("worksheets/sheet%d.xml", i+1), "visible"
		if sheet.Hidden {
			state = "hidden"
		}
		list += fmt.Sprintf(
			`<sheet name="%s" sheetId="%d" state="%s" r:id="s%[2]d"/>`,
			html.EscapeString(sheet.Name),
			i+1,
			state,
		)
		related += fmt.Sprintf(link, fmt.Sprint("s", i+1), "worksheet", file)
		parts += fmt.Sprintf(part, file, "worksheet")
		files = append(files, "xl/"+file, "<worksheet"+main+">"+sheet.xml()+"</worksheet>")
	}
	return Zip(append(files,
		"[Content_Types].xml", `<Types xmlns="`+schemas+`package/2006/content-types">`+
			`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>`+
			parts+`</Types>`,
		"_rels/.rels", fmt.Sprintf(links, fmt.Sprintf(link, "book", "officeDocument", "xl/workbook.xml")),
		"xl/_rels/workbook.xml.rels", fmt.Sprintf(links, related),
		"xl/workbook.xml", `<workbook`+main+` xmlns:r="`+linkOf+`"><sheets>`+list+`</sheets></workbook>`,
		"xl/styles.xml", `<styleSheet`+main+`><fonts><font/><font><strike/></font></fonts><fills><fill/></fills>`+
			`<borders><border/></borders><cellStyleXfs><xf/></cellStyleXfs><cellXfs><xf numFmtId="0" fontId="0"/>`+
			`<xf numFmtId="22" fontId="0" applyNumberFormat="1"/><xf numFmtId="20" fontId="0" applyNumberFormat="1"/>`+
			`<xf numFmtId="0" fontId="1" applyFont="1"/></cellXfs></styleSheet>`,
	)...)
}

func (s Sheet) xml() string {
	var text strings.Builder
	text.WriteString("<sheetData>")
	for i, row := range s.Rows {
		fmt.Fprintf(&text, `<row r="%d" hidden="%t">`, i+1, slices.Contains(s.HiddenLines, i+1))
		for column, cell := range row {
			name := string(rune('A' + column%26))
			if column >= 26 {
				name = string(rune('A'+column/26-1)) + name
			}
			if cell != nil && cell != "" {
				fmt.Fprintf(&text, `<c r="%s%d" %s</c>`, name, i+1, cellXML(cell))
			}
		}
		text.WriteString("</row>")
	}
	text.WriteString("</sheetData>")
	if len(s.Merged) > 0 {
		text.WriteString(
			`<mergeCells><mergeCell ref="` + strings.Join(s.Merged, `"/><mergeCell ref="`) + `"/></mergeCells>`,
		)
	}
	return text.String()
}

func cellXML(cell any) string {
	const text = `t="inlineStr"><is><t xml:space="preserve">%s</t></is>`
	switch v := cell.(type) {
	case string:
		return fmt.Sprintf(text, html.EscapeString(v))
	case Struck:
		return fmt.Sprintf(`s="3" `+text, html.EscapeString(string(v)))
	case Formula:
		return fmt.Sprintf("><f>%s</f>", v)
	case time.Duration:
		return fmt.Sprintf(`s="2"><v>%v</v>`, v.Hours()/24)
	case time.Time:
		_, offset := v.Zone()
		return fmt.Sprintf(`s="1"><v>%v</v>`, 25569+float64(v.Unix()+int64(offset))/86400)
	case float64:
		return fmt.Sprintf("><v>%.17g</v>", v) // with Excel's noise
	}
	return fmt.Sprintf("><v>%v</v>", cell)
}

// Zip takes each file's name and then its content.
func Zip(files ...string) string {
	var data strings.Builder
	archive := zip.NewWriter(&data)
	for file := range slices.Chunk(files, 2) { // writing to a Builder cannot fail
		w, _ := archive.Create(file[0])
		_, _ = w.Write([]byte(file[1]))
	}
	_ = archive.Close()
	return data.String()
}

// SavedAs has LibreOffice save a workbook in another format, such as "xls".
func SavedAs(t testing.TB, workbook, format string) string {
	t.Helper()
	testkit.Need(t, "soffice")
	dir := t.TempDir()
	output, err := exec.Command("soffice", "-env:UserInstallation=file://"+dir+"/profile", "--headless",
		"--convert-to", format, "--outdir", dir, testkit.Write(t, dir, "book.xlsx", workbook)).CombinedOutput()
	if err != nil {
		t.Fatalf("soffice: %v\n%s", err, output)
	}
	data, err := os.ReadFile(filepath.Join(dir, "book."+format))
	testkit.Must(t, err)
	return string(data)
}
