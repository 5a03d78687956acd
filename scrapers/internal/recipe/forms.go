package recipe

import (
	"slices"
)

// syntax is how an action may be written. Each list is keys separated by spaces.
type syntax struct {
	short  string // the key that a lone value stands for
	oneOf  string // exactly one of these; "-" among them allows none
	needs  string
	also   string
	yields bool
}

const (
	onPage   = "label text css"
	onScreen = "picture text label window"
)

var syntaxOf = map[Kind]map[string]syntax{
	Web: {
		"open":     {short: "url", needs: "url"},
		"fill":     {oneOf: "label css", needs: "text", also: "nth"},
		"select":   {oneOf: "label css", needs: "option", also: "nth"},
		"check":    {short: "label", oneOf: onPage, also: "nth"},
		"uncheck":  {short: "label", oneOf: onPage, also: "nth"},
		"click":    {short: "text", oneOf: onPage, also: "nth button"},
		"hover":    {short: "text", oneOf: onPage, also: "nth"},
		"pause":    {short: "for", needs: "for"},
		"press":    {short: "keys", needs: "keys"},
		"type":     {short: "text", needs: "text"},
		"wait":     {short: "text", oneOf: onPage, also: "gone optional reload"},
		"download": {short: "text", oneOf: onPage + " url", also: "nth total reload optional", yields: true},
		"table":    {short: "css", oneOf: onPage + " -", also: "nth next optional total", yields: true},
		"response": {short: "url", needs: "url", also: "list next optional total", yields: true},
		"total":    {short: "text", oneOf: "text css"},
		"if":       {short: "text", oneOf: onPage},
		"next":     {short: "text", oneOf: onPage, also: "nth"},
	},
	Desktop: {
		"launch":    {short: "command", needs: "command"},
		"attach":    {short: "window", needs: "window"},
		"focus":     {short: "window", needs: "window"},
		"fill":      {oneOf: "label picture -", needs: "text", also: "at nth"},
		"type":      {short: "text", needs: "text"},
		"click":     {short: "text", oneOf: "picture text label -", also: "at nth button"},
		"press":     {short: "keys", needs: "keys"},
		"wait":      {short: "window", oneOf: onScreen + " file", also: "gone optional"},
		"pause":     {short: "for", needs: "for"},
		"close":     {short: "window", oneOf: "window -"},
		"read":      {short: "file", needs: "file", also: "total", yields: true},
		"clipboard": {short: "keys", oneOf: "keys -", also: "total", yields: true},
		"total":     {short: "text", needs: "text"},
		"if":        {short: "window", oneOf: onScreen},
	},
}

var synonyms = map[string]string{"keys": "press", "expect": "wait"}

// YieldsTable reports whether the step, or one under it, gives the table.
func (s Step) YieldsTable(kind Kind) bool {
	return syntaxOf[kind][s.Action].yields || slices.ContainsFunc(s.Then, func(s Step) bool { return s.YieldsTable(kind) })
}
