package recipe

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pquerna/otp/totp"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/secret"
	"github.com/limobot/limobot/scrapers/internal/proof"
)

var (
	variablePattern = regexp.MustCompile(`\$\{([^{}]*)\}`)
	dateVariable    = regexp.MustCompile(`^(from|to|today|now)\s*(?:([-+])\s*(\d{1,4})\s*([hdw]))?\s*(?::(.+))?$`)
	envName         = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)
	formatPart      = regexp.MustCompile(`\[[^\]]*\]|YYYY|yyyy|YY|yy|MMMM|MMM|MM|M|DD|dd|D|d|HH|H|hh|h|mm|ss|A|[A-Za-z]`)
)

// folderVariables are environment variables that name folders. They are no secrets, so a command may use them.
var folderVariables = []string{"HOME", "USERPROFILE", "APPDATA", "LOCALAPPDATA", "ProgramFiles", "ProgramFiles(x86)", "ProgramData"}

// askPrefix starts a variable whose value a person types, such as ${ask:Texted code}.
const askPrefix = "ask:"

// expander fills in the variables of one chunk.
type expander struct {
	recipe  *Recipe
	request Request
	folder  string // new and empty, for exports
}

func isBuiltIn(name string) bool {
	return name == "export" || name == "folder" || dateVariable.MatchString(name) || isFolderVariable(name)
}

// isFolderVariable ignores case, as Windows does.
func isFolderVariable(name string) bool {
	return slices.ContainsFunc(folderVariables, func(place string) bool {
		return name == place || runtime.GOOS == "windows" && strings.EqualFold(name, place)
	})
}

func holdsSecret(text string) bool {
	return slices.ContainsFunc(variablePattern.FindAllStringSubmatch(text, -1), func(m []string) bool { return !isBuiltIn(strings.TrimSpace(m[1])) })
}

func checkVariables(text string, kind Kind) error {
	for _, match := range variablePattern.FindAllStringSubmatch(text, -1) {
		name := strings.TrimSpace(match[1])
		reference := strings.TrimPrefix(name, "totp:")
		switch date := dateVariable.FindStringSubmatch(name); {
		case date != nil && date[5] != "":
			if err := checkFormat(date[5]); err != nil {
				return err
			}
		case kind == Web && (name == "export" || name == "folder"):
			return fault.Causef("has %s, which is for desktop recipes", match[0]).Curef("a download needs no path")
		case isFolderVariable(name) || strings.HasPrefix(name, askPrefix):
		case date == nil && !envName.MatchString(reference) && !strings.HasPrefix(reference, "file:"):
			return fault.Causef("has %s, which is no variable", match[0]).
				Curef("write it like ${PASSWORD}, ${file:secret.txt}, ${totp:SEED}, ${from} or ${today+2d:DD/MM/YYYY}")
		}
	}
	return nil
}

var goLayouts = map[string]string{
	"YYYY": "2006", "yyyy": "2006", "YY": "06", "yy": "06", "MMMM": "January", "MMM": "Jan", "MM": "01", "M": "1",
	"DD": "02", "dd": "02", "D": "2", "d": "2", "HH": "15", "H": "15", "hh": "03", "h": "3", "mm": "04", "ss": "05", "A": "PM", "T": "T", "Z": "Z07:00",
}

func checkFormat(format string) error {
	parts := formatPart.FindAllString(format, -1)
	for _, part := range parts {
		if goLayouts[part] == "" && part[0] != '[' {
			parts = nil
		}
	}
	// Without hours, "mm" was meant as the month.
	if len(parts) == 0 || slices.Contains(parts, "mm") && !strings.ContainsAny(format, "Hh") {
		return fault.Causef("has the date format %s", words.Quote(format)).
			Curef("build it from YYYY, MM (month), MMM, DD, HH and mm (minute), as in DD/MM/YYYY")
	}
	return nil
}

func formatDate(t time.Time, format string) string {
	return formatPart.ReplaceAllStringFunc(format, func(part string) string {
		if part[0] == '[' {
			return part[1 : len(part)-1]
		}
		return t.Format(goLayouts[part])
	})
}

// expand replaces the variables in text, in one pass: a password may itself hold "${".
func (v expander) expand(text string) (string, error) {
	var failed error
	expanded := variablePattern.ReplaceAllStringFunc(text, func(ref string) string {
		value, err := v.lookup(strings.TrimSpace(ref[2 : len(ref)-1]))
		failed = cmp.Or(failed, err)
		return value
	})
	return expanded, fault.Permanent(failed)
}

func (v expander) lookup(name string) (string, error) {
	if date := dateVariable.FindStringSubmatch(name); date != nil {
		return formatDate(v.date(date[1], date[2]+date[3], date[4]), cmp.Or(date[5], v.recipe.DateFormat)), nil
	}
	switch {
	case name == "folder":
		return v.folder, nil
	case name == "export":
		return filepath.Join(v.folder, "export.csv"), nil
	case isFolderVariable(name):
		return os.Getenv(name), nil
	case strings.HasPrefix(name, askPrefix):
		return v.ask(strings.TrimSpace(strings.TrimPrefix(name, askPrefix)))
	}
	reference, isCode := strings.CutPrefix(name, "totp:")
	value, err := secret.Expand("${"+reference+"}", v.recipe.Dir())
	if err != nil || !isCode {
		return value, err
	}
	// The real clock, whatever time the report is for.
	code, err := totp.GenerateCode(strings.ReplaceAll(value, " ", ""), time.Now())
	if err != nil {
		return "", fault.Causef("%s is not an authenticator key", reference).
			Curef("use the letters and digits shown beside the QR code")
	}
	return code, nil
}

func (v expander) ask(question string) (string, error) {
	if v.request.Ask == nil {
		return "", fault.Causef("%w, since it wants %s from a person", fault.ErrRejected, words.Quote(question)).
			Curef("run `limobot recipe run %s` in a terminal, as the bot's user and with its config", v.recipe.Path)
	}
	answer, err := v.request.Ask(question)
	secret.Hide(answer)
	return answer, err
}

// daysIn returns the days that the variables in text stand for, in their order.
func (v expander) daysIn(text string) (days []time.Time) {
	for _, date := range datesIn(text) {
		day := v.date(date[1], date[2]+date[3], date[4])
		format := cmp.Or(date[5], v.recipe.DateFormat)
		if formatHas(format, "Dd") && formatHas(format, "M") && !slices.ContainsFunc(days, day.Equal) {
			days = append(days, day)
		}
	}
	return days
}

// widenRange returns asked with the days that text asks for through ${from} and ${to}. A format that names
// no day asks for the whole month, or the whole year.
func (v expander) widenRange(asked proof.DateRange, text string) proof.DateRange {
	for _, date := range datesIn(text) {
		first := v.date(date[1], date[2]+date[3], date[4])
		last := first
		switch format := cmp.Or(date[5], v.recipe.DateFormat); {
		case formatHas(format, "Dd"):
		case formatHas(format, "M"):
			first = fleet.AddDays(first, 1-first.Day())
			last = first.AddDate(0, 1, -1)
		case formatHas(format, "Yy"):
			first = fleet.AddDays(first, 1-first.YearDay())
			last = first.AddDate(1, 0, -1)
		}
		if date[1] == "from" && (asked.From.IsZero() || first.Before(asked.From)) {
			asked.From = first
		}
		if date[1] == "to" && last.After(asked.To) {
			asked.To = last
		}
	}
	return asked
}

// datesIn returns the parts of each date variable in text, as dateVariable matches them.
func datesIn(text string) (dates [][]string) {
	for _, match := range variablePattern.FindAllStringSubmatch(text, -1) {
		if date := dateVariable.FindStringSubmatch(strings.TrimSpace(match[1])); date != nil {
			dates = append(dates, date)
		}
	}
	return dates
}

// formatHas reports whether a date format has a part that is written with one of letters.
func formatHas(format, letters string) bool {
	return slices.ContainsFunc(formatPart.FindAllString(format, -1), func(part string) bool { return strings.Contains(letters, part[:1]) })
}

func (v expander) date(name, offset, unit string) time.Time {
	r := v.request
	t := map[string]time.Time{"from": r.From, "to": r.To, "today": fleet.DayOf(r.Now), "now": r.Now}[name]
	n, _ := strconv.Atoi(offset)
	if unit == "h" {
		return t.Add(time.Duration(n) * time.Hour)
	}
	return fleet.AddDays(t, n*map[string]int{"d": 1, "w": 7}[unit])
}

// resolve returns a with its variables filled in.
func (v expander) resolve(a Args) (Args, error) {
	a.Command = slices.Clone(a.Command)
	for _, text := range a.expandableTexts() {
		var err error
		if *text, err = v.expand(*text); err != nil {
			return a, err
		}
	}
	for _, target := range a.otherTargets() {
		if *target == nil {
			continue
		}
		resolved, err := v.resolve(Args{Target: **target})
		if err != nil {
			return a, err
		}
		*target = &resolved.Target
	}
	return a, nil
}

// Expand fills in the variables of a setting that does not depend on the dates.
func (r *Recipe) Expand(text string) (string, error) { return expander{recipe: r}.expand(text) }

// FirstAddress is the page at which a web recipe starts.
func (r *Recipe) FirstAddress(request Request) (string, error) {
	return expander{recipe: r, request: request}.expand(slices.Concat(r.Login, r.Steps)[0].Args.URL)
}

// Secrets reads every secret that the recipe names, so that a missing one is found before any
// program starts and none is passed on in a child's environment. It returns their values.
func (r *Recipe) Secrets() (found []string, err error) {
	read := func(line int, text string) {
		for _, ref := range variablePattern.FindAllString(text, -1) {
			if !holdsSecret(ref) || strings.HasPrefix(ref, "${"+askPrefix) {
				continue
			}
			value, failed := r.Expand(strings.Replace(ref, "totp:", "", 1))
			if found = append(found, value); failed != nil && err == nil {
				err = fmt.Errorf("%s: %w", r.location(line), failed)
			}
		}
	}
	for _, account := range []*Account{r.Site.BasicAuth, r.Site.ProxyAuth} {
		if account != nil {
			read(0, account.Username+account.Password)
		}
	}
	r.Walk(func(s *Step) {
		texts := s.Args.expandableTexts()
		for _, target := range []*Target{s.If, s.Args.Next, s.Args.Total} {
			if target != nil {
				texts = append(texts, (&Args{Target: *target}).expandableTexts()...)
			}
		}
		for _, text := range texts {
			read(s.Line, *text)
		}
	})
	return found, err
}

func (r *Recipe) location(line int) string {
	if line == 0 {
		return r.Path
	}
	return fmt.Sprintf("%s:%d", r.Path, line)
}
