package table

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/limobot/limobot/internal/sys/fault"
)

// maxDepth is how deeply JSON may nest.
const maxDepth = 64

var looksLikeJSON = regexp.MustCompile(`^(\[\s*[\[{\]]|\{\s*["}])`)

// jsonValue is parsed JSON that keeps the order of keys, which becomes the order of columns.
type jsonValue struct {
	kind  jsonKind
	text  string       // of a scalar; blank for null
	keys  []string     // of an object
	items []*jsonValue // of a list, or the value of each key
}

type jsonKind int

const (
	jsonScalar jsonKind = iota
	jsonList
	jsonObject
)

// parseJSON reads one document, or one on each line, which it returns as a list.
func parseJSON(text string) (*jsonValue, error) {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	documents := &jsonValue{kind: jsonList}
	for strings.TrimSpace(text[decoder.InputOffset():]) != "" {
		document, err := parseValue(decoder, 0)
		if errors.Is(err, io.EOF) {
			err = io.ErrUnexpectedEOF
		}
		if err != nil {
			return nil, fault.Causef("the JSON is damaged or cut off near byte %d (%w)", decoder.InputOffset(), err).
				Curef("export it again")
		}
		documents.items = append(documents.items, document)
	}
	if len(documents.items) == 1 {
		return documents.items[0], nil
	}
	return documents, nil
}

func parseValue(decoder *json.Decoder, depth int) (*jsonValue, error) {
	if depth > maxDepth {
		return nil, fmt.Errorf("it nests over %d levels deep", maxDepth)
	}
	token, err := decoder.Token()
	if err != nil {
		return nil, err
	}
	value := &jsonValue{}
	switch token {
	case nil:
		return value, nil
	case json.Delim('['):
		value.kind = jsonList
	case json.Delim('{'):
		value.kind = jsonObject
	default:
		value.text = fmt.Sprint(token)
		return value, nil
	}
	for decoder.More() {
		if value.kind == jsonObject {
			key, err := decoder.Token()
			if err != nil {
				return nil, err
			}
			value.keys = append(value.keys, fmt.Sprint(key))
		}
		item, err := parseValue(decoder, depth+1)
		if err != nil {
			return nil, err
		}
		value.items = append(value.items, item)
	}
	_, err = decoder.Token() // the closing bracket
	return value, err
}

// get returns the value of the first of keys that an object has, or nil.
func (v *jsonValue) get(keys ...string) *jsonValue {
	for _, sought := range keys {
		for i, key := range v.keys {
			if plainKey(key) == sought {
				return v.items[i]
			}
		}
	}
	return nil
}

var keyMarks = strings.NewReplacer("_", "", "-", "", "@", "", ".", "")

// plainKey makes total_count and totalCount the same.
func plainKey(key string) string { return keyMarks.Replace(strings.ToLower(key)) }

// flatten calls visit with each scalar in v and its path, such as pickup.time or stops.2.time. A list
// of scalars is one cell.
func (v *jsonValue) flatten(path string, visit func(path, text string)) {
	switch {
	case v.kind == jsonScalar:
		visit(path, v.text)
	case v.kind == jsonObject:
		for i, key := range v.keys {
			v.items[i].flatten(joinPath(path, key), visit)
		}
	case v.holdsRows() && len(v.items) > 0:
		for i, item := range v.items {
			item.flatten(joinPath(path, strconv.Itoa(i+1)), visit)
		}
	default:
		visit(path, strings.Join(v.texts(), ", "))
	}
}

func joinPath(path, key string) string { return strings.TrimPrefix(path+"."+key, ".") }

// holdsRows reports whether v is a list that is empty or has objects or lists in it.
func (v *jsonValue) holdsRows() bool {
	for _, item := range v.items {
		if item.kind != jsonScalar {
			return v.kind == jsonList
		}
	}
	return v.kind == jsonList && len(v.items) == 0
}

func (v *jsonValue) texts() []string {
	texts := make([]string, len(v.items))
	for i, item := range v.items {
		texts[i] = item.text
	}
	return texts
}

// add adds a key and its value to an object.
func (v *jsonValue) add(key string, value *jsonValue) {
	v.keys = append(v.keys, key)
	v.items = append(v.items, value)
}

// getOrSelf is get for a value that may or may not be wrapped in an object. Without any of keys, it returns v.
func (v *jsonValue) getOrSelf(keys ...string) *jsonValue {
	if inner := v.get(keys...); inner != nil {
		return inner
	}
	return v
}
