package recipe

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/limobot/limobot/internal/format/charset"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/sys/fault"
)

// recordedStep is a step as Chrome's DevTools Recorder exports it.
type recordedStep struct {
	Type, URL, Value, Key, Button string
	Selectors                     []selector
	AssertedEvents                []struct{ Type string }
}

// selector is one of the ways in which the Recorder names an element. The Recorder may give a chain that leads through
// shadow roots. Only its last part is kept, since the robot searches every shadow root anyway.
type selector string

func (s *selector) UnmarshalJSON(data []byte) error {
	var chain []string
	if json.Unmarshal(data, &chain) != nil {
		return json.Unmarshal(data, (*string)(s))
	}
	if len(chain) > 0 {
		*s = selector(chain[len(chain)-1])
	}
	return nil
}

var (
	passwordName = regexp.MustCompile(`(?i)passw|passcode|passphrase|\bpass\b|[_#-]pass\b|pwd|\bpw\b|\bpin\b|` +
		`secret|token|kennwort|mot de passe|contraseña|senha|sandi|密码`)
	codeName          = regexp.MustCompile(`(?i)otp|2fa|mfa|one.?time|authenticat|verification`)
	exportName        = regexp.MustCompile(`(?i)export|download|csv|excel|xlsx?\b`)
	ariaRole          = regexp.MustCompile(`\[role="[^"]*"\]$`)
	notInVariableName = regexp.MustCompile(`[^A-Z0-9]+`)
)

// FromRecording converts a DevTools Recorder file to a recipe, and lists the environment variables
// that stand for what was typed into its login.
func FromRecording(data string) (text string, variables []string, err error) {
	steps, ok := parseRecording(data)
	if !ok {
		return "", nil, fault.Causef("this is not a recording with a page in it").
			Curef(`in Chrome's Recorder panel, export it as "JSON"`)
	}
	c := converter{steps: usefulSteps(steps)}
	c.findSecrets()

	c.out.WriteString("# Converted from a recording. Read it over, then try it with `limobot recipe run`.\nsteps:\n")
	yieldsTable := false
	for i, step := range c.steps {
		if c.convert(i, step) {
			yieldsTable = true
		}
	}
	if !yieldsTable {
		c.out.WriteString("  - table: {}   # the largest table on the page; or change the last click to download\n")
	}
	return c.out.String(), c.variables, nil
}

// parseRecording reports false unless data is a recording that opens a page.
func parseRecording(data string) (steps []recordedStep, ok bool) {
	data, err := charset.Decode(data, "")
	if err != nil {
		return nil, false
	}
	var recording struct{ Steps []recordedStep }
	if err := json.Unmarshal([]byte(data), &recording); err != nil {
		return nil, false
	}
	opensPage := slices.ContainsFunc(recording.Steps, func(s recordedStep) bool { return s.Type == "navigate" })
	return recording.Steps, opensPage
}

// usefulSteps drops what a recipe has no use for: scrolling, the click into a field, the keys that
// typed its text, and each value of a field but the last.
func usefulSteps(steps []recordedStep) (kept []recordedStep) {
	for _, step := range steps {
		if !step.isUseful() {
			continue
		}
		for step.Type == "change" && len(kept) > 0 && kept[len(kept)-1].sameTarget(step) {
			kept = kept[:len(kept)-1]
		}
		kept = append(kept, step)
	}
	return kept
}

func (s recordedStep) isUseful() bool {
	switch s.Type {
	case "click", "doubleClick", "change", "waitForElement", "waitForExpression":
		return true
	case "keyDown":
		return s.Key == "Enter" || s.Key == "Escape" || strings.HasPrefix(s.Key, "Arrow")
	case "navigate":
		return strings.HasPrefix(s.URL, "http")
	}
	return false
}

func (s recordedStep) sameTarget(other recordedStep) bool {
	return slices.ContainsFunc(s.Selectors, func(own selector) bool { return slices.Contains(other.Selectors, own) })
}

// selector returns the step's first selector of one kind, such as "aria/", without that prefix. CSS has no prefix.
func (s recordedStep) selector(prefix string) string {
	for _, candidate := range s.Selectors {
		rest, hasPrefix := strings.CutPrefix(string(candidate), prefix)
		isOtherKind := prefix == "" && selectorPrefix.MatchString(rest)
		if hasPrefix && !isOtherKind {
			return strings.TrimSpace(ariaRole.ReplaceAllString(rest, ""))
		}
	}
	return ""
}

var selectorPrefix = regexp.MustCompile(`^(aria|text|xpath|pierce)/`)

// converter writes a recipe from recorded steps.
type converter struct {
	steps     []recordedStep
	secrets   map[int]string // by index in steps, the reference that replaces the step's value
	variables []string
	datesSeen int
	out       strings.Builder
}

// minSecretLength is the shortest secret that is looked for inside longer texts. A shorter one would match by chance.
const minSecretLength = 4

// findSecrets chooses a variable for each field that is named like a secret. A recording does not say which field hid
// its text, so all that was typed into the first form gets a variable too, unless it is a date.
func (c *converter) findSecrets() {
	c.secrets = map[int]string{}
	inFirstForm := true
	for i, s := range c.steps {
		names := s.selector("aria/") + " " + s.selector("") + " " + s.selector("xpath/")
		switch {
		case s.Type != "change" || s.Value == "":
			if s.submitsForm(len(c.secrets)) {
				inFirstForm = false
			}
		case codeName.MatchString(names):
			c.secrets[i] = "${totp:" + c.newVariable("TOTP_KEY") + "}"
		case passwordName.MatchString(names):
			c.secrets[i] = "${" + c.newVariable("PASSWORD") + "}"
		case inFirstForm && !isDate(s.Value):
			c.secrets[i] = "${" + c.newVariable(cmp.Or(s.selector("aria/"), "FIELD")) + "}"
		}
	}
}

// submitsForm guesses whether the step sends a form of which so many fields are filled. A click after only one field
// may be a click into the next.
func (s recordedStep) submitsForm(fieldsFilled int) bool {
	loadsPage := len(s.AssertedEvents) > 0
	return fieldsFilled > 0 && (s.Key == "Enter" || loadsPage || s.Type == "click" && fieldsFilled >= 2)
}

// newVariable makes an unused name for an environment variable from a field's name.
func (c *converter) newVariable(field string) string {
	field = strings.Trim(notInVariableName.ReplaceAllString(strings.ToUpper(field), "_"), "_")
	base := "BOOKINGS_" + cmp.Or(field, "FIELD")
	name := base
	for n := 2; slices.Contains(c.variables, name); n++ {
		name = fmt.Sprint(base, "_", n)
	}
	c.variables = append(c.variables, name)
	return name
}

// target says how to find the step's element, as `label: "From"`, or returns "". It prefers what a person sees, which
// outlasts a redesign. The Recorder may name a field by the text in it, so a name that shows a secret is passed over.
func (c *converter) target(s recordedStep) string {
	isField := s.Type == "change"
	// A box to tick has no text of its own, and a label also finds a button.
	isInput := strings.Contains(s.selector("")+s.selector("xpath/"), "input")
	name, text := s.selector("aria/"), s.selector("text/")
	css := cmp.Or(s.selector(""), s.selector("pierce/"))

	nameIsSafe := name != "" && !c.showsSecret(name)
	// The Recorder may take only a part of an element's text.
	textIsSafe := text != "" && !c.showsSecret(text) && !c.isPartOfSecret(text)
	// Only the text is checked for being a part of a secret. A name that is the same as a refused text would put that
	// part into the recipe after all.
	nameIsRefusedText := name == text && !textIsSafe
	switch {
	case nameIsSafe && (isField || isInput):
		return "label: " + strconv.Quote(name)
	case nameIsSafe && !nameIsRefusedText:
		return "text: " + strconv.Quote(name)
	case textIsSafe && !isField:
		return "text: " + strconv.Quote(text)
	case css != "":
		return "css: " + strconv.Quote(css)
	}
	return ""
}

func (c *converter) showsSecret(text string) bool {
	for i := range c.secrets {
		value := c.steps[i].Value
		if text == value || len(value) >= minSecretLength && strings.Contains(text, value) {
			return true
		}
	}
	return false
}

func (c *converter) isPartOfSecret(text string) bool {
	for i := range c.secrets {
		if value := c.steps[i].Value; len(value) >= minSecretLength && strings.Contains(value, text) {
			return true
		}
	}
	return false
}

// convert writes one step, and reports whether it yields the table.
func (c *converter) convert(i int, s recordedStep) (yields bool) {
	line := func(format string, args ...any) { fmt.Fprintf(&c.out, "  "+format+"\n", args...) }
	target := c.target(s)
	switch {
	case s.Type == "navigate":
		line("- open: %s", strconv.Quote(c.withoutSecrets(s.URL)))
	case s.Type == "keyDown":
		line("- press: %s", strings.ToLower(s.Key))
	case target == "":
		line("# A %s step could not be converted. Add it by hand if it matters.", s.Type)
	case s.Type == "change":
		text, note := c.fillText(i, s)
		line("- fill: {%s, text: %s}%s", target, strconv.Quote(text), note)
	case s.Type == "waitForElement":
		line("- wait: {%s}", target)
	case s.Type == "doubleClick":
		line("- click: {%s, button: double}", target)
	case s.Button == "secondary":
		line("- click: {%s, button: right}", target)
	case i == len(c.steps)-1 && exportName.MatchString(target):
		line("- download: {%s}", target)
		return true
	default:
		line("- click: {%s}", target)
	}
	return false
}

func (c *converter) withoutSecrets(address string) string {
	if u, err := url.Parse(address); err == nil && u.User != nil {
		u.User = nil
		address = u.String()
		c.out.WriteString("  # This address had a login in it. Give that as site.basic_auth.\n")
	}
	for i, reference := range c.secrets {
		if value := c.steps[i].Value; len(value) >= minSecretLength {
			address = strings.ReplaceAll(address, "="+url.QueryEscape(value), "="+reference)
		}
	}
	return address
}

var (
	isoDate     = regexp.MustCompile(`^\d{4}-\d\d-\d\d$`)
	numericDate = regexp.MustCompile(`^(\d\d)([-/.])(\d\d)[-/.]\d{4}$`)
)

// isDate wants a separator, since bare digits may as well be a PIN.
func isDate(typed string) bool {
	stamp, err := timeparse.Parse(typed)
	return err == nil && stamp.HasDate() && strings.ContainsAny(typed, "-/. ")
}

// fillText returns what a fill step types, and a comment for its line. The first date that was typed becomes ${from}
// and later ones ${to}, where the date shows which of its numbers is the day.
func (c *converter) fillText(i int, s recordedStep) (text, comment string) {
	if reference, ok := c.secrets[i]; ok {
		return reference, ""
	}
	if !isDate(s.Value) {
		return s.Value, ""
	}
	name := "to"
	if c.datesSeen == 0 {
		name = "from"
	}
	c.datesSeen++

	if isoDate.MatchString(s.Value) {
		return "${" + name + "}", ""
	}
	if parts := numericDate.FindStringSubmatch(s.Value); parts != nil {
		first, separator, second := parts[1], parts[2], parts[3]
		if first > "12" {
			return fmt.Sprintf("${%s:DD%sMM%[2]sYYYY}", name, separator), ""
		}
		if second > "12" {
			return fmt.Sprintf("${%s:MM%sDD%[2]sYYYY}", name, separator), ""
		}
	}
	return s.Value, fmt.Sprintf("   # a fixed date: replace it with ${%s:DD/MM/YYYY} or the like", name)
}
