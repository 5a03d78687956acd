package dashboard

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"mime"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/view"
)

// downloadField, in a page's address, asks for one of its tables in place of the page.
const downloadField = "csv"

// pageTable is a table that folds away, sorts and downloads. The template "table" shows it.
type pageTable struct {
	view.Table
	// ID is made from its title.
	ID string
	// Open shows it at once. Otherwise only its title shows, until that is tapped.
	Open bool
	// Links and Tones may give each row the address to which its first cell leads, and a colour.
	Links []string
	Tones []view.Tone
	// Download is the address of its CSV. It is blank on a page that shows what was just typed.
	Download string

	currency string
}

var notInAnID = regexp.MustCompile(`[^a-z0-9]+`)

// addTable makes a titled table part of the page, and so lets it be downloaded. Rows may be added to it afterwards.
func (v *visit) addTable(t view.Table) *pageTable {
	id := strings.Trim(notInAnID.ReplaceAllString(strings.ToLower(t.Title), "-"), "-")
	isTaken := slices.ContainsFunc(v.tables, func(other *pageTable) bool { return other.ID == id })
	if id == "" || isTaken {
		id = fmt.Sprint(id, "-", len(v.tables)+1)
	}

	shown := &pageTable{Table: t, ID: id, currency: v.Config.Disposal.Currency}
	if v.r.Method != http.MethodPost {
		query := v.r.URL.Query()
		query.Del("done")
		query.Set(downloadField, id)
		shown.Download = (&url.URL{Path: v.r.URL.Path, RawQuery: query.Encode()}).String()
	}
	v.tables = append(v.tables, shown)
	return shown
}

// addOpenTable is addTable for a table that shows at once.
func (v *visit) addOpenTable(t view.Table) *pageTable {
	shown := v.addTable(t)
	shown.Open = true
	return shown
}

type tableRow struct {
	Name, Link string
	Tone       view.Tone
	Cells      []tableCell
}

type tableCell struct {
	Text string
	// IsProse means that its column holds words, which read better from the left.
	IsProse bool
}

// Columns returns the headings.
func (t *pageTable) Columns() []tableCell {
	columns := make([]tableCell, len(t.Head))
	for i, name := range t.Head {
		holdsFigure := func(row []string) bool { return isFigure(row[i], t.currency) }
		// A cell such as "no data" stands in for a figure.
		holdsWords := func(row []string) bool { return row[i] != "" && !strings.HasPrefix(row[i], "no ") }
		isProse := !slices.ContainsFunc(t.Rows, holdsFigure) && slices.ContainsFunc(t.Rows, holdsWords)
		columns[i] = tableCell{name, i == 0 || isProse}
	}
	return columns
}

// figureText matches a number, perhaps with a few words after it.
var figureText = regexp.MustCompile(`^[-+]?[0-9][^\pL]*(\pL.{0,12})?$`)

func isFigure(cell, currency string) bool {
	return figureText.MatchString(withoutCurrency(cell, currency))
}

func withoutCurrency(cell, currency string) string {
	return strings.TrimSpace(strings.TrimPrefix(cell, currency))
}

// Body returns the rows, ready to be shown.
func (t *pageTable) Body() []tableRow {
	columns := t.Columns()
	rows := make([]tableRow, len(t.Rows))
	for r, cells := range t.Rows {
		rows[r].Name = cells[0]
		if r < len(t.Links) {
			rows[r].Link = t.Links[r]
		}
		if r < len(t.Tones) {
			rows[r].Tone = t.Tones[r]
		}
		for i := 1; i < len(cells); i++ {
			rows[r].Cells = append(rows[r].Cells, tableCell{cells[i], columns[i].IsProse})
		}
	}
	return rows
}

// sendTable answers with one of the page's tables as CSV.
func (v *visit) sendTable(id string) error {
	i := slices.IndexFunc(v.tables, func(t *pageTable) bool { return t.ID == id })
	if i < 0 {
		return withStatus(http.StatusNotFound,
			fault.Causef("this page no longer has that table").Curef("use a link below"))
	}

	text := bytes.NewBufferString("\ufeff") // or Excel would garble accents
	writer := csv.NewWriter(text)
	for _, row := range append([][]string{v.tables[i].Head}, v.tables[i].Rows...) {
		cells := make([]string, len(row))
		for c, cell := range row {
			cells[c] = v.spreadsheetCell(cell)
		}
		_ = writer.Write(cells) // writing to memory cannot fail
	}
	writer.Flush()
	v.sendFile(id+".csv", csvType, text.Bytes())
	return nil
}

var plainNumber = regexp.MustCompile(`^[-+]?[0-9]{1,3}(,[0-9]{3})*(\.[0-9]+)?%?$`)

// spreadsheetCell writes a figure so that a spreadsheet can add it up, and any other text so that it cannot run.
func (v *visit) spreadsheetCell(text string) string {
	number := withoutCurrency(text, v.Config.Disposal.Currency)
	if plainNumber.MatchString(number) {
		return strings.ReplaceAll(number, ",", "")
	}
	return table.EscapeFormula(text)
}

// The media types of downloads.
const (
	csvType      = "text/csv; charset=utf-8"
	workbookType = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
)

// sendFile answers with a download.
func (v *visit) sendFile(name, contentType string, data []byte) {
	v.w.Header().Set("Content-Type", contentType)
	v.w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
	_, _ = v.w.Write(data)
}
