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
		return []rowList{ungrouped(rowList{cmp.Or(path, "rows"), v, holders})}
	}
	var found []rowList
	for i, key := range v.keys {
		if !slices.Contains(headerKeys, plainKey(key)) && !slices.Contains(pagingKeys, plainKey(key)) ||
			v.items[i].kind == jsonObject {
			found = append(found, rowLists(v.items[i], joinPath(path, key), slices.Concat([]*jsonValue{v}, holders))...)
		}
	}
	return found
}

// ungrouped returns the rows inside a list whose items only group them, as in a list of days that each
// have a date and their jobs. Each row is given its group's values. Any other list is returned as it is.
func ungrouped(l rowList) rowList {
	const mostGroupValues = 3
	rows := &jsonValue{kind: jsonList}
	for _, group := range l.list.items {
		own := &jsonValue{kind: jsonObject}
		var members []*jsonValue
		for i, key := range group.keys {
			if group.items[i].holdsRows() {
				members = append(members, group.items[i])
			} else {
				own.keys, own.items = append(own.keys, key), append(own.items, group.items[i])
			}
		}
		if len(members) != 1 || len(own.keys) > mostGroupValues {
			return l
		}
		for _, member := range members[0].items {
			if len(member.keys) <= len(own.keys) {
				return l
			}
			row := jsonValue{
				kind:  jsonObject,
				keys:  append(slices.Clone(member.keys), "group"),
				items: append(slices.Clone(member.items), own),
			}
			rows.items = append(rows.items, &row)
		}
	}
	if len(rows.items) == 0 {
		return l
	}
	return rowList{l.path, rows, l.holders}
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
		Curef("name one of %s", words.QuoteAll(paths, 8))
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
		parts = append(parts, Part{Noun: "list", Name: list.path, open: func() (*Table, error) {
			page, err := list.page()
			if err != nil {
				return nil, err
			}
			return page.table(opts)
		}})
	}
	return choose(parts, opts)
}

func (p JSONPage) table(opts Options) (*Table, error) {
	rows := packed{used: opts.used}
	for i, row := range slices.Concat([][]string{p.Header}, p.Rows) {
		if err := rows.add(&record{line: i + 1, cells: row}); err != nil {
			return nil, err
		}
	}
	t, err := findHeader(rows.records, opts)
	t.Stated, t.incomplete = max(p.Total, 0), p.checkWhole()
	return t, err
}

// checkWhole fails if the page is not the whole list.
func (p JSONPage) checkWhole() error {
	const cure = "ask for all of them in the address, or turn the pages with a response step"
	switch {
	case p.Total > len(p.Rows):
		return fault.Causef("it holds only %s of the %s rows that it says there are", words.Number(len(p.Rows)), words.Number(p.Total)).
			Curef("%s", cure)
	case (p.More || p.Pages > 1) && p.Total != len(p.Rows):
		return fault.Causef("it says that more rows follow on another page").Curef("%s", cure)
	}
	return nil
}

func (l rowList) page() (JSONPage, error) {
	page := JSONPage{Total: -1}
	if more := l.beside(moreKeys); more != nil {
		page.More = !slices.Contains([]string{"", "false", "0"}, more.text) || more.kind == jsonObject
	}
	page.Pages, _ = l.number(pageCountKeys)
	if total, ok := l.number(totalKeys); ok {
		page.Total = total
	} else if total, ok := l.number(vagueTotalKeys); ok {
		isPageSize := total == len(l.list.items) && (page.More || page.Pages > 1)
		isMoney := l.beside(moneyKeys) != nil
		if !isPageSize && !isMoney {
			page.Total = total
		}
	}
	if len(l.list.items) > 0 && l.list.items[0].kind == jsonList {
		page.Header, page.Rows = l.listRows()
		return page, nil
	}
	var err error
	page.Header, page.Rows, err = l.objectRows()
	return page, err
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

func (l rowList) number(keys []string) (int, bool) {
	value := l.beside(keys)
	if value == nil {
		return 0, false
	}
	n, err := strconv.Atoi(cmp.Or(value.get("value"), value).text) // Elasticsearch wraps its total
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
			header = append(header, cmp.Or(name.get("title", "name", "label", "field"), name).text)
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
	columns := map[string]int{}
	cells := 0
	for _, item := range l.list.items {
		row := make([]string, len(header))
		// GraphQL wraps each row as {cursor, node}.
		cmp.Or(item.get("node"), item).flatten("", func(path, text string) {
			if _, known := columns[path]; !known {
				columns[path] = len(header)
				header, row = append(header, path), append(row, "")
			}
			row[columns[path]] = text
		})
		if len(header) > MaxColumns {
			return nil, nil, errWideRow(len(rows) + 1)
		}
		if cells += len(row); cells > MaxFileBytes/4 {
			return nil, nil, errTooMuchText
		}
		rows = append(rows, row)
	}
	return header, rows, nil
}
