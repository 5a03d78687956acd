package table

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// JSONPage is the list of rows in a JSON document, which may be one page of a longer list.
type JSONPage struct {
	Header []string
	Rows   [][]string
	Total  int  // of all pages, or -1 where the document does not say
	More   bool // the document says that another page follows
	Pages  int  // or 0 where it does not say
}

// The keys under which services describe their paging, as plainKey spells them. The surest come first.
var (
	totalKeys = strings.Fields(`recordsfiltered itotaldisplayrecords odatacount totalcount totalelements totalitems
		totalrecords totalrows totalresults totalsize totalentries`)
	vagueTotalKeys = strings.Fields("records total recordstotal count")
	moneyKeys      = strings.Fields("currency subtotal tax")
	moreKeys       = strings.Fields(`hasmore hasnext hasnextpage more odatanextlink nextlink nextpageurl nextpagetoken
		nextcursor nextpage nextrecordsurl next`)
	pageCountKeys = strings.Fields("totalpages pagecount lastpage pages")
	pagingKeys    = strings.Fields("meta metadata pagination paging page pageinfo links")
	headerKeys    = strings.Fields("columns header headers fields cols")
)

// rowList is a list in a JSON document that could be the table.
type rowList struct {
	path    string
	list    *jsonValue
	holders []*jsonValue // the objects around it, nearest first
}

// rowLists finds the lists of rows that are not themselves inside a list.
func rowLists(v *jsonValue, path string, holders []*jsonValue) []rowList {
	if v.holdsRows() {
		return []rowList{ungrouped(rowList{path: cmp.Or(path, "rows"), list: v, holders: holders})}
	}
	var found []rowList
	for i, key := range v.keys {
		value := v.items[i]
		describesRows := slices.Contains(headerKeys, plainKey(key)) || slices.Contains(pagingKeys, plainKey(key))
		if describesRows && value.kind != jsonObject {
			continue
		}
		found = append(found, rowLists(value, joinPath(path, key), slices.Concat([]*jsonValue{v}, holders))...)
	}
	return found
}

// ungrouped returns the rows inside a list whose items only group them, as in a list of days that each
// have a date and their jobs. Each row is given its group's values. Any other list is returned as it is.
func ungrouped(l rowList) rowList {
	rows := &jsonValue{kind: jsonList}
	for _, item := range l.list.items {
		members, isGroup := rowsOfGroup(item)
		if !isGroup {
			return l
		}
		rows.items = append(rows.items, members...)
	}
	if len(rows.items) > 0 {
		l.list = rows
	}
	return l
}

// rowsOfGroup returns the rows in a group, each with the group's own values under the key "group". An item is a group
// if it has one list of rows and few values of its own, and each of those rows has more.
func rowsOfGroup(group *jsonValue) (rows []*jsonValue, isGroup bool) {
	const mostOwnValues = 3
	own := &jsonValue{kind: jsonObject}
	var lists []*jsonValue
	for i, key := range group.keys {
		if value := group.items[i]; value.holdsRows() {
			lists = append(lists, value)
		} else {
			own.add(key, value)
		}
	}
	if len(lists) != 1 || len(own.keys) > mostOwnValues {
		return nil, false
	}

	for _, member := range lists[0].items {
		if len(member.keys) <= len(own.keys) {
			return nil, false
		}
		row := &jsonValue{kind: jsonObject, keys: slices.Clone(member.keys), items: slices.Clone(member.items)}
		row.add("group", own)
		rows = append(rows, row)
	}
	return rows, true
}

// ReadJSONPage reads the list at path in a JSON document, or with no path its longest list.
func ReadJSONPage(text, path string) (JSONPage, error) {
	lists, err := listsIn(text)
	if err != nil {
		return JSONPage{}, err
	}
	if path == "" {
		return lists[0].page()
	}
	var paths []string
	for _, list := range lists {
		if strings.EqualFold(list.path, path) {
			return list.page()
		}
		paths = append(paths, list.path)
	}
	return JSONPage{}, fault.Causef("it has no list %s", words.Quote(path)).
		Curef("name one of %s", words.QuoteAll(paths, mostNamesShown))
}

// listsIn returns a document's lists of rows, longest first.
func listsIn(text string) ([]rowList, error) {
	document, err := parseJSON(text)
	if err != nil {
		return nil, err
	}
	lists := rowLists(document, "", nil)
	if len(lists) == 0 {
		return nil, fault.Causef("this is JSON with no list of rows in it").
			Curef("check the address, and that the account may use it")
	}
	slices.SortStableFunc(lists, func(a, b rowList) int { return len(b.list.items) - len(a.list.items) })
	return lists, nil
}

func jsonParts(text string, opts Options) ([]Part, error) {
	lists, err := listsIn(text)
	if err != nil {
		return nil, err
	}
	var parts []Part
	for _, list := range lists {
		open := func() (*Table, error) {
			page, err := list.page()
			if err != nil {
				return nil, err
			}
			return page.table(opts)
		}
		parts = append(parts, Part{Noun: "list", Name: list.path, open: open})
	}
	return choose(parts, opts)
}

func (p JSONPage) table(opts Options) (*Table, error) {
	rows := packedRows{used: opts.used}
	for i, row := range slices.Concat([][]string{p.Header}, p.Rows) {
		if err := rows.add(&record{line: i + 1, cells: row}); err != nil {
			return nil, err
		}
	}
	t, err := findHeader(rows.records, opts)
	if err != nil {
		return nil, err
	}
	t.Stated = max(p.Total, 0)
	t.incomplete = p.checkWhole()
	return t, nil
}

// checkWhole fails if the page is not the whole list.
func (p JSONPage) checkWhole() error {
	const cure = "ask for all of them in the address, or turn the pages with a response step"
	switch {
	case p.Total > len(p.Rows):
		held, total := words.Number(len(p.Rows)), words.Number(p.Total)
		return fault.Causef("it holds only %s of the %s rows that it says there are", held, total).Curef(cure)
	case (p.More || p.Pages > 1) && p.Total != len(p.Rows):
		return fault.Causef("it says that more rows follow on another page").Curef(cure)
	}
	return nil
}

// page reads the list's rows, and what the document says of other pages.
func (l rowList) page() (JSONPage, error) {
	page := JSONPage{More: l.saysMoreFollow()}
	page.Pages, _ = l.numberBeside(pageCountKeys)
	page.Total = l.statedTotal(page.More || page.Pages > 1)

	if len(l.list.items) > 0 && l.list.items[0].kind == jsonList {
		page.Header, page.Rows = l.listRows()
		return page, nil
	}
	var err error
	page.Header, page.Rows, err = l.objectRows()
	return page, err
}

func (l rowList) saysMoreFollow() bool {
	more := l.beside(moreKeys)
	if more == nil {
		return false
	}
	return more.kind == jsonObject || !slices.Contains([]string{"", "false", "0"}, more.text)
}

// statedTotal returns how many rows the document says that all its pages have, or -1.
func (l rowList) statedTotal(hasOtherPages bool) int {
	if total, found := l.numberBeside(totalKeys); found {
		return total
	}
	// A key such as "count" or "total" may also be the size of this page, or a sum of money.
	total, found := l.numberBeside(vagueTotalKeys)
	isPageSize := hasOtherPages && total == len(l.list.items)
	if !found || isPageSize || l.beside(moneyKeys) != nil {
		return -1
	}
	return total
}

// beside returns the value of the first of keys that stands beside the list, or in an object about
// paging there.
func (l rowList) beside(keys []string) *jsonValue {
	var places []*jsonValue
	var add func(object *jsonValue)
	add = func(object *jsonValue) {
		places = append(places, object)
		for _, key := range pagingKeys {
			if inner := object.get(key); inner != nil {
				add(inner)
			}
		}
	}
	for _, holder := range l.holders {
		add(holder)
	}
	for _, key := range keys {
		for _, place := range places {
			if value := place.get(key); value != nil && value != l.list && !slices.Contains(l.holders, value) {
				return value
			}
		}
	}
	return nil
}

// numberBeside is beside for a count.
func (l rowList) numberBeside(keys []string) (int, bool) {
	value := l.beside(keys)
	if value == nil {
		return 0, false
	}
	n, err := strconv.Atoi(value.getOrSelf("value").text) // Elasticsearch wraps its total
	return n, err == nil && n >= 0
}

// listRows reads a list of lists. Its header stands beside it, or is its first row if that has no
// digit in it, or else is the columns' numbers.
func (l rowList) listRows() (header []string, rows [][]string) {
	for _, item := range l.list.items {
		rows = append(rows, item.texts())
	}
	if names := l.beside(headerKeys); names != nil && len(names.items) > 0 {
		for _, name := range names.items {
			header = append(header, name.getOrSelf("title", "name", "label", "field").text)
		}
		return header, rows
	}
	if !strings.ContainsAny(strings.Join(rows[0], ""), "0123456789") {
		return rows[0], rows[1:]
	}
	for i := range rows[0] {
		header = append(header, fmt.Sprint("Column ", i+1))
	}
	return header, rows
}

// objectRows has a column for each key of any object, in the order in which they first come.
func (l rowList) objectRows() (header []string, rows [][]string, err error) {
	const maxCells = MaxFileBytes / 4 // blank ones too, which take no room in the file
	columns := map[string]int{}
	cells := 0
	for _, item := range l.list.items {
		row := make([]string, len(header))
		// GraphQL wraps each row as {cursor, node}.
		item.getOrSelf("node").flatten("", func(path, text string) {
			if _, known := columns[path]; !known {
				columns[path] = len(header)
				header = append(header, path)
				row = append(row, "")
			}
			row[columns[path]] = text
		})
		if len(header) > MaxColumns {
			return nil, nil, errWideRow(len(rows) + 1)
		}
		cells += len(row)
		if cells > maxCells {
			return nil, nil, errTooMuchText
		}
		rows = append(rows, row)
	}
	return header, rows, nil
}
