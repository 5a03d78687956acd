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

// selector is the last part of a chain that leads through shadow roots, which we search anyway.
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
	passwordName      = regexp.MustCompile(`(?i)passw|passcode|passphrase|\bpass\b|[_#-]pass\b|pwd|\bpw\b|\bpin\b|secret|token|kennwort|mot de passe|contraseña|senha|sandi|密码`)
	codeName          = regexp.MustCompile(`(?i)otp|2fa|mfa|one.?time|authenticat|verification`)
	exportName        = regexp.MustCompile(`(?i)export|download|csv|excel|xlsx?\b`)
	ariaRole          = regexp.MustCompile(`\[role="[^"]*"\]$`)
	notInVariableName = regexp.MustCompile(`[^A-Z0-9]+`)
)

// FromRecording converts a DevTools Recorder file to a recipe, and lists the environment variables
// that stand for what was typed into its login.
func FromRecording(data string) (text string, variables []string, err error) {
	var recording struct{ Steps []recordedStep }
	if data, err = charset.Decode(data, ""); err == nil {
		err = json.Unmarshal([]byte(data), &recording)
	}
	if err != nil || !slices.ContainsFunc(recording.Steps, func(s recordedStep) bool { return s.Type == "navigate" }) {
		return "", nil, fault.Causef("this is not a recording with a page in it").
			Curef(`in Chrome's Recorder panel, export it as "JSON"`)
	}
	c := converter{steps: usefulSteps(recording.Steps)}
	c.findSecrets()
	c.out.WriteString("# Converted from a recording. Read it over, then try it with `limobot recipe run`.\nsteps:\n")
	yields := false
	for i, s := range c.steps {
		yields = c.convert(i, s) || yields
	}
	if !yields {
		c.out.WriteString("  - table: {}   # the largest table on the page; or change the last click to download\n")
	}
	return c.out.String(), c.variables, nil
}

// usefulSteps drops what a recipe has no use for: scrolling, the click into a field, the keys that
// typed its text, and each value of a field but the last.
func usefulSteps(steps []recordedStep) (kept []recordedStep) {
	for _, s := range steps {
		useful := s.Type == "keyDown" && (s.Key == "Enter" || s.Key == "Escape" || strings.HasPrefix(s.Key, "Arrow")) ||
			slices.Contains([]string{"click", "doubleClick", "change", "waitForElement", "waitForExpression"}, s.Type) ||
			s.Type == "navigate" && strings.HasPrefix(s.URL, "http")
		if !useful {
			continue
		}
		for s.Type == "change" && len(kept) > 0 && kept[len(kept)-1].sameTarget(s) {
			kept = kept[:len(kept)-1]
		}
		kept = append(kept, s)
	}
	return kept
}

func (s recordedStep) sameTarget(other recordedStep) bool {
	return slices.ContainsFunc(s.Selectors, func(one selector) bool { return slices.Contains(other.Selectors, one) })
}

func (s recordedStep) selector(prefix string) string {
	for _, one := range s.Selectors {
		if rest, ok := strings.CutPrefix(string(one), prefix); ok && (prefix != "" || !selectorPrefix.MatchString(rest)) {
			return strings.TrimSpace(ariaRole.ReplaceAllString(rest, ""))
		}
	}
	return ""
}

var selectorPrefix = regexp.MustCompile(`^(aria|text|xpath|pierce)/`)

type converter struct {
	steps     []recordedStep
	secrets   map[int]string // the reference that replaces each step's value
	variables []string
	datesSeen int
	out       strings.Builder
}

// findSecrets replaces fields that are named like secrets. A recording does not say which field
// hid its text, so all that was typed before the first submit goes too, unless it is a date.
func (c *converter) findSecrets() {
	c.secrets = map[int]string{}
	firstForm := true
	for i, s := range c.steps {
		names := s.selector("aria/") + " " + s.selector("") + " " + s.selector("xpath/")
		switch {
		case s.Type != "change" || s.Value == "":
			firstForm = firstForm && (len(c.secrets) == 0 || s.Key != "Enter" && len(s.AssertedEvents) == 0 && (s.Type != "click" || len(c.secrets) < 2))
		case codeName.MatchString(names):
			c.secrets[i] = "${totp:" + c.newVariable("TOTP_KEY") + "}"
		case passwordName.MatchString(names):
			c.secrets[i] = "${" + c.newVariable("PASSWORD") + "}"
		case firstForm && !isDate(s.Value):
			c.secrets[i] = "${" + c.newVariable(cmp.Or(s.selector("aria/"), "FIELD")) + "}"
		}
	}
}

func (c *converter) newVariable(name string) string {
	base := "BOOKINGS_" + cmp.Or(strings.Trim(notInVariableName.ReplaceAllString(strings.ToUpper(name), "_"), "_"), "FIELD")
	name = base
	for n := 2; slices.Contains(c.variables, name); n++ {
		name = fmt.Sprint(base, "_", n)
	}
	c.variables = append(c.variables, name)
	return name
}

// target prefers what a person sees, which outlasts a redesign. The Recorder may name a field by
// the text in it, so a name that holds a secret is passed over.
func (c *converter) target(s recordedStep) string {
	byName := map[bool]string{true: "label", false: "text"}[s.Type == "change"]
	ways := [][2]string{{byName, s.selector("aria/")}, {"text", s.selector("text/")}, {"css", cmp.Or(s.selector(""), s.selector("pierce/"))}}
	if s.Type != "change" && strings.Contains(s.selector("")+s.selector("xpath/"), "input") {
		ways[0][0] = "label" // a box to tick has no text of its own, and a label also finds a button
	}
	for _, way := range ways {
		leaks := false
		for i := range c.secrets {
			value := c.steps[i].Value
			leaks = leaks || way[0] != "css" && (way[1] == value || len(value) > 3 && (strings.Contains(way[1], value) || strings.Contains(value, way[1]) && way == ways[1]))
		}
		if way[1] != "" && !leaks && (s.Type != "change" || way[0] != "text") {
			return way[0] + ": " + strconv.Quote(way[1])
		}
	}
	return ""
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
		if value := c.steps[i].Value; len(value) > 3 {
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

// fillText takes the first two dates that were typed for the range to fetch.
func (c *converter) fillText(i int, s recordedStep) (text, note string) {
	if reference, ok := c.secrets[i]; ok {
		return reference, ""
	}
	if !isDate(s.Value) {
		return s.Value, ""
	}
	name := [...]string{"from", "to"}[min(c.datesSeen, 1)]
	c.datesSeen++
	switch parts := numericDate.FindStringSubmatch(s.Value); {
	case isoDate.MatchString(s.Value):
		return "${" + name + "}", ""
	case parts != nil && parts[1] > "12":
		return fmt.Sprintf("${%s:DD%sMM%[2]sYYYY}", name, parts[2]), ""
	case parts != nil && parts[3] > "12":
		return fmt.Sprintf("${%s:MM%sDD%[2]sYYYY}", name, parts[2]), ""
	}
	return s.Value, fmt.Sprintf("   # a fixed date: replace it with ${%s:DD/MM/YYYY} or the like", name)
}
