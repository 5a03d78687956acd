package web

import (
	"strings"
	"testing"

	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/scrapers/internal/proof"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

// cells reads rows that are separated by spaces, and whose cells are separated by commas.
func cells(text string) (rows [][]string) {
	for row := range strings.FieldsSeq(text) {
		rows = append(rows, strings.Split(row, ","))
	}
	return rows
}

// drawn returns rows of 20 pixels each, from the nth of the table. With numbered, each says its place.
func drawn(text string, nth int, numbered bool) (rows []drawnRow) {
	for i, row := range cells(text) {
		rows = append(rows, drawnRow{Cells: row, Top: float64(20 * (nth + i))})
		if numbered {
			rows[i].Index = nth + i
		}
	}
	return rows
}

func cellsOf(rows []drawnRow) (all [][]string) {
	for _, row := range rows {
		all = append(all, row.Cells)
	}
	return all
}

func cureOf(err error) string {
	if err == nil {
		return ""
	}
	_, cure := fault.Explain(err)
	return cure
}

func TestScrolledRowsMustJoinUp(t *testing.T) {
	for _, c := range []struct {
		name, known, inView string
		nth                 int
		numbered            bool
		want                string // blank where they do not join up
	}{
		{name: "by rows in common", known: "a b c", inView: "b c d", nth: 2, want: "a b c d"},
		{name: "nothing new", known: "a b c", inView: "b", nth: 2, want: "a b c"},
		{name: "no row in common", known: "a b", inView: "c d", nth: 3},
		{name: "equal rows, scrolled by one", known: "x x x", inView: "x x x", nth: 2, want: "x x x x"},
		{name: "equal rows, scrolled by two", known: "x x x", inView: "x x x", nth: 3, want: "x x x x x"},
		{name: "by numbers", known: "a b", inView: "c d", nth: 3, numbered: true, want: "a b c d"},
		{name: "a gap in the numbers", known: "a b", inView: "d e", nth: 4, numbered: true},
		{name: "a row that has loaded since", known: "a Loading", inView: "b", nth: 2, numbered: true, want: "a b"},
		{name: "numbers that start again", known: "a b", inView: "b c", nth: 1, numbered: true, want: "a b c"},
	} {
		rows, err := appendScrolledRows(drawn(c.known, 1, c.numbered), drawn(c.inView, c.nth, c.numbered))
		testkit.Equal(t, c.name, cellsOf(rows), cells(c.want))
		testkit.Equal(t, c.name+": fails", err != nil, c.want == "")
	}
}

func TestStripsOfColumnsMustShareOne(t *testing.T) {
	strip := func(head, rows string) drawnTable { return drawnTable{Head: cells(head), Rows: drawn(rows, 1, false)} }
	whole, err := joinStrips(strip("id,car", "1,a 2,b"), strip("car,fare", "a,9 b,8"))
	testkit.Must(t, err)
	testkit.Equal(t, "header", whole.Head, cells("id,car,fare"))
	testkit.Equal(t, "rows", cellsOf(whole.Rows), cells("1,a,9 2,b,8"))

	for name, rows := range map[string]string{"rows that moved": "b,8 a,9", "a row less": "a,9"} {
		_, err := joinStrips(strip("id,car", "1,a 2,b"), strip("car,fare", rows))
		testkit.Equal(t, name, err, errRowsMoved)
	}
}

// pageWith returns a page that states a total, unless that is 0.
func pageWith(head, rows string, total int) tablePage {
	page := pageFrom(drawnTable{Head: cells(head), Rows: drawn(rows, 1, false)})
	page.stated = func(proof.Progress) proof.StatedSize {
		if total == 0 {
			return proof.StatedSize{}
		}
		return proof.StatedSize{Rows: total, RowsText: "the total"}
	}
	return page
}

// pagerAt returns a pager that has read its first page.
func pagerAt(first tablePage, args recipe.Args) *pager {
	p := &pager{task: &task{Step: recipe.Step{Args: args}, proofs: new(proof.List)}, whole: first, last: first}
	p.read = first.progress(proof.Progress{})
	p.stated = first.stated(p.read)
	return p
}

func TestPagesAreJoined(t *testing.T) {
	for _, c := range []struct {
		name, head, rows string
		total            int
		want             string
	}{
		{name: "new rows", head: "id,car", rows: "4,d", want: "1,a 2,b 3,c 4,d"},
		{name: "load more", head: "id,car", rows: "1,a 2,b 3,c 4,d", want: "1,a 2,b 3,c 4,d"},
		{name: "a last page that is kept full", head: "id,car", rows: "2,b 3,c 4,d", want: "1,a 2,b 3,c 4,d"},
		{name: "one row may be there twice", head: "id,car", rows: "3,c 4,d", want: "1,a 2,b 3,c 3,c 4,d"},
		{name: "unless the total says not", head: "id,car", rows: "3,c 4,d", total: 4, want: "1,a 2,b 3,c 4,d"},
		{name: "other columns", head: "fare,id", rows: "9,4", want: "1,a 2,b 3,c 4,,9"},
		{name: "no header", rows: "4,d 5,e", want: "1,a 2,b 3,c 4,d 5,e"},
	} {
		p := pagerAt(pageWith("id,car", "1,a 2,b 3,c", c.total), recipe.Args{})
		testkit.Must(t, p.add(pageWith(c.head, c.rows, c.total)))
		testkit.Equal(t, c.name, p.whole.rows, cells(c.want))
	}
}

func TestATotalMayNotChangeBetweenPages(t *testing.T) {
	// A total of 3 after 2 rows may be that of a list that is counted as it loads.
	for firstTotal, fails := range map[int]bool{3: false, 4: true, 9: false} {
		p := pagerAt(pageWith("id,car", "1,a 2,b", firstTotal), recipe.Args{})
		err := p.add(pageWith("id,car", "3,c 4,d", 9))
		if (cureOf(err) != "") != fails {
			t.Errorf("from a total of %d to 9: got the error %v", firstTotal, err)
		}
	}
}

func TestATableMustBeShownToBeWhole(t *testing.T) {
	totalAt := func(text string) recipe.Args { return recipe.Args{Total: &recipe.Target{Text: text}} }
	for _, c := range []struct {
		name       string
		total      int
		moreButton string
		saysMore   bool
		args       recipe.Args
		ended      ending
		cure       string // how it starts; blank for a table that passes
	}{
		{name: "the total is met", total: 2, moreButton: "Next"},
		{name: "no total and no sign of more"},
		{name: "a row short, with no next", total: 3, cure: "add next"},
		{name: "a row short at the last page", total: 3, ended: switchedOff, cure: "check next"},
		{name: "a named total is missing", args: totalAt("Rows"), cure: "correct total"},
		{name: "a button to more", moreButton: "Next", cure: "add that as next"},
		{name: "a button to more, with total: none", moreButton: "Next", args: totalAt("none")},
		{name: "the response says more", saysMore: true, ended: wentAway, cure: "give next the words"},
		{name: "it says more, but none came", saysMore: true, ended: leadsNowhere},
		{name: "an optional next is missing", args: recipe.Args{Optional: true}, ended: neverFound},
	} {
		page := pageWith("id,car", "1,a 2,b", c.total)
		page.moreButton, page.saysMore = c.moreButton, c.saysMore
		err := pagerAt(page, c.args).checkComplete(c.ended)
		if (err == nil) != (c.cure == "") || !strings.HasPrefix(cureOf(err), c.cure) {
			t.Errorf("%s: got the error %v, want the cure %q", c.name, err, c.cure)
		}
	}
}

func TestUsualLimitsOfExports(t *testing.T) {
	for _, rows := range []int{100, 499, 500, 999, 65535} {
		if !isUsualLimit(rows) {
			t.Errorf("%d is not taken for a limit", rows)
		}
	}
	for _, rows := range []int{0, 50, 99, 101, 65534} {
		if isUsualLimit(rows) {
			t.Errorf("%d is taken for a limit", rows)
		}
	}
}

func TestWhichTotalAnExportMustMeet(t *testing.T) {
	shown := shownTable{
		page:   tablePage{names: []string{"id", "car", "fare", "guest"}},
		stated: proof.StatedSize{Rows: 50, RowsText: "50 jobs"},
	}
	for _, c := range []struct {
		name, header   string
		ownTotal, want int
	}{
		{name: "half of the page's columns", header: "id,car,start", ownTotal: 7, want: 50},
		{name: "another table", header: "id,start", want: 0},
		{name: "another table with its own total", header: "id,start", ownTotal: 7, want: 7},
	} {
		sheet := proof.Sheet{Header: cells(c.header)[0], StatedRows: c.ownTotal}
		testkit.Equal(t, c.name, shown.totalFor(sheet).Rows, c.want)
	}
}
