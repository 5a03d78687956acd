package proof_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/scrapers/internal/proof"
)

var firstPage = proof.Progress{Rows: 25, RowsOnPage: 25, Page: 1}

func TestTotalsInAnyLanguage(t *testing.T) {
	for _, line := range []string{
		"Showing 1 to 25 of 2,500 entries (filtered from 9,000 total entries)", "1 bis 25 von 2.500 Einträgen",
		"Affichage de 1 à 25 sur 2\u202f500", "1–25 / 2500", "1-25/2500", "Записи с 1 до 25 из 2 500",
		"Näytetään 1 - 25 (yhteensä 2500)",
		"显示第 1 至 25 项结果，共 2,500 项", "2,500 件中 1 から 25 まで表示", "إظهار ١ إلى ٢٥ من أصل ٢٥٠٠", "1 to 100 of 2500",
		"25 of 2,500", "Showing 25 out of 2500 jobs", "Record: 7 of 2500",
		"2500 bookings", "Bookings (2,500)", "Total: 2500", "Total 2,500 shifts", "共 2500 条", "2 500 résultats",
		"총 2,500건",
	} {
		Contains(t, proof.FindStated([]string{"Rows per page: 50", line}, firstPage).Shortfall(firstPage),
			"only 25 of its 2,500 rows")
	}
	for _, line := range []string{"Page 1 of 5", "Seite 1 von 5", "Página 1 de 5", "1 / 5", "第1页/共5页",
		"Страница 1 из 5"} {
		Contains(t, proof.FindStated([]string{line}, firstPage).Shortfall(firstPage), "only 1 of its 5 pages")
	}
}

func TestWordsThatSayATableIsCut(t *testing.T) {
	for _, line := range []string{"25+ results", "Only the first 25 results are shown.", "+ 37 more",
		"The range was shortened to 7 days"} {
		Contains(t, proof.FindStated([]string{line}, firstPage).Shortfall(firstPage), "has left rows out")
	}
}

func TestOtherNumbersAreNoTotal(t *testing.T) {
	for _, line := range []string{
		"1 - 25 March 2026", "01/03/2026 to 25/03/2026", "25 March 2026", "Total: $4,500", "Total 4,500.50",
		"100 rows per page",
		"300 new bookings this week", "1 2 3 ... 25 99", "1 ... 25 26 27", "Selected: 1,000 rows, 4 columns",
		"Count: 1204",
		"Sheet 1 of 3", "Step 1 of 3", "09:00 - 17:30", "Version 1.25.300", "Call 6500 1234", "Occupancy 25% of 100",
		"Bookings 2026",
	} {
		stated := proof.FindStated([]string{line}, firstPage)
		Equal(t, "the shortfall by "+line, stated.Shortfall(firstPage), "")
		Equal(t, "confirmed by "+line, stated.Confirms(firstPage), false)
	}
}

func TestATotalThatIsMetConfirms(t *testing.T) {
	last := proof.Progress{Rows: 57, RowsOnPage: 7, Page: 3}
	for _, lines := range [][]string{{"51 to 57 of 57"}, {"51 to 75 of 57"}, {"57 results", "900 bookings"},
		{"Page 3 of 3"}} {
		Equal(t, fmt.Sprint(lines), proof.FindStated(lines, last).Confirms(last), true)
	}
	Equal(t, "a count of something smaller", proof.FindStated([]string{"3 bookings"}, last).Confirms(last), false)
}

func march(day int) time.Time { return time.Date(2026, 3, day, 0, 0, 0, 0, time.UTC) }

func TestRowsKeepToTheDatesAskedFor(t *testing.T) {
	asked := proof.DateRange{From: march(10), To: march(14)}
	sheet := func(layout string, first, last int) proof.Sheet {
		s := proof.Sheet{Header: []string{"Ref", "Booked", "Pickup", "Fare"}}
		for i := range 120 {
			s.Rows = append(s.Rows,
				[]string{fmt.Sprint("J", i), "2026-01-05", march(first + i%(last-first+1)).Format(layout), "120.50"})
		}
		return s
	}
	for name, c := range map[string]struct {
		sheet proof.Sheet
		fits  bool
	}{
		"the days":             {sheet("2006-01-02 15:04", 10, 14), true},
		"month first":          {sheet("01/02/2006", 10, 12), true},
		"with no year":         {sheet("Mon 2 Jan", 10, 14), true},
		"a day more each side": {sheet("2.1.2006", 9, 15), true},
		"whole weeks":          {sheet("2006-01-02", 8, 21), true},
		"in a grid's header": {proof.Sheet{Header: strings.Split("Name,10 Mar,11 Mar,Licence", ","),
			Rows: [][]string{{"A", "D", "N", "2030-01-01"}}}, true},
		"other days":          {sheet("2006-01-02", 1, 1), false},
		"the last seven days": {sheet("2006-01-02", 6, 12), false},
		"today alone":         {sheet("2006-01-02", 12, 12), false},
		"the whole month":     {sheet("2006-01-02", 1, 31), false},
	} {
		var proofs proof.List
		err := asked.Check(&proofs, c.sheet)
		Equal(t, fmt.Sprintf("%s (%v)", name, err), err == nil && strings.Contains(proofs[0].Text, "runs"), c.fits)
	}
}

func TestNumbersAreDatesOnlyInAWorkbook(t *testing.T) {
	asked := proof.DateRange{From: march(10), To: march(14)}
	sheet := proof.Sheet{Header: []string{"Ref", "Time"}, Rows: [][]string{{"48211", "09:00"}, {"48212", "10:00"}}}
	Must(t, asked.Check(new(proof.List), sheet))
	sheet.IsWorkbook = true
	Contains(t, asked.Check(new(proof.List), sheet), "runs from 29 Dec 2031")
}

func TestAFieldMayTidyButNotChange(t *testing.T) {
	day := []time.Time{march(5)}
	for shown, want := range map[string]bool{
		"05/03/2026": true, "5.3.2026": true, "5 Mar 2026": true, "2026-03-05": true, "05/03/2026 00:00": true,
		"03/05/2026": false, "01/03/2026": false, "05/03/20__": false, "/03/2026": false, "": false,
	} {
		Equal(t, shown, proof.ReadsBack("05/03/2026", shown, day), want)
	}
	Equal(t, "a completed name", proof.ReadsBack("limo", "Limousines", nil), true)
	Equal(t, "a lost digit", proof.ReadsBack("A1:D1000", "A1:D100", nil), false)
	Equal(t, "a tidied number", proof.ReadsBack("10", "10.00", nil), true)
	Equal(t, "an emptied mask", proof.ReadsBack("", "dd/mm/yyyy", nil), true)
}

func TestWordsThatSayBusy(t *testing.T) {
	for phrase, want := range map[string]bool{
		"Loading": true, "Loading bookings...": true, "Wird geladen…": true, "Exporting 40%": true,
		"Exporting... 36%": true, "Loading, please wait": true, "Retrieving bookings, 30%": true, "加载中": true,
		"Loading bay": false, "Processing fee": false, "Savings": false, "Ready": false,
	} {
		Equal(t, phrase, proof.SaysBusy(phrase), want)
	}
}

func TestHeadingsAndNoticesAreNoRows(t *testing.T) {
	header := []string{"id", "car"}
	job, heading := []string{"J1", "Van"}, []string{"Monday", ""}
	for _, c := range []struct {
		name   string
		header []string
		rows   [][]string
		want   int
	}{
		{"headings, blanks and the header again", header, [][]string{heading, job, {"", ""}, header, job}, 2},
		{"two notices", header, [][]string{heading, heading}, 0},
		{"three rows of one cell", header, [][]string{heading, heading, heading}, 3},
		{"a table of one column", []string{"id"}, [][]string{{"J1"}}, 1},
	} {
		Equal(t, c.name, proof.CountRows(c.header, c.rows), c.want)
	}
}

func TestATotalMayLeaveOutTwoRowsOfEachPage(t *testing.T) {
	stated := proof.StatedSize{Rows: 50, RowsText: "50 jobs"}
	for rows, want := range map[int]bool{49: false, 50: true, 54: true, 55: false} {
		Equal(t, fmt.Sprint(rows, " rows on two pages"), stated.Confirms(proof.Progress{Rows: rows, Page: 2}), want)
	}
}
