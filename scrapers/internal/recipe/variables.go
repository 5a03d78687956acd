package recipe

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/pquerna/otp/totp"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/secret"
)

var (
	variablePattern = regexp.MustCompile(`\$\{([^{}]*)\}`)
	envName         = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)
)

// variableName returns the name in a reference such as "${ from }".
func variableName(reference string) string {
	return strings.TrimSpace(reference[len("${") : len(reference)-len("}")])
}

// folderVariables are environment variables that name folders. They are no secrets, so a command may use them.
var folderVariables = []string{
	"HOME", "USERPROFILE", "APPDATA", "LOCALAPPDATA", "ProgramFiles", "ProgramFiles(x86)", "ProgramData",
}

const (
	// askPrefix starts a variable whose value a person types, such as ${ask:Texted code}.
	askPrefix = "ask:"
	// totpPrefix starts a variable that is the current code of an authenticator key, such as ${totp:SEED}.
	totpPrefix = "totp:"
)

// expander fills in the variables of one chunk.
type expander struct {
	recipe  *Recipe
	request Request
	folder  string // new and empty, for exports
}

func isBuiltIn(name string) bool {
	return name == "export" || name == "folder" || datePattern.MatchString(name) || isFolderVariable(name)
}

// isFolderVariable ignores case on Windows, as that system does.
func isFolderVariable(name string) bool {
	return slices.ContainsFunc(folderVariables, func(known string) bool {
		return name == known || runtime.GOOS == "windows" && strings.EqualFold(name, known)
	})
}

// holdsSecret reports whether text has a variable that is not built in. All of those count as secrets.
func holdsSecret(text string) bool {
	return slices.ContainsFunc(variablePattern.FindAllString(text, -1), func(reference string) bool {
		return !isBuiltIn(variableName(reference))
	})
}

func checkVariables(text string, kind Kind) error {
	for _, reference := range variablePattern.FindAllString(text, -1) {
		if err := checkVariable(reference, kind); err != nil {
			return err
		}
	}
	return nil
}

func checkVariable(reference string, kind Kind) error {
	name := variableName(reference)
	if date, isDate := parseDateVariable(name); isDate {
		if date.format == "" {
			return nil
		}
		return checkFormat(date.format)
	}
	if kind == Web && (name == "export" || name == "folder") {
		return fault.Causef("has %s, which is for desktop recipes", reference).Curef("a download needs no path")
	}

	source := strings.TrimPrefix(name, totpPrefix)
	namesSecret := envName.MatchString(source) || strings.HasPrefix(source, "file:")
	if namesSecret || isFolderVariable(name) || strings.HasPrefix(name, askPrefix) {
		return nil
	}
	return fault.Causef("has %s, which is no variable", reference).
		Curef("write it like ${PASSWORD}, ${file:secret.txt}, ${totp:SEED}, ${from} or ${today+2d:DD/MM/YYYY}")
}

// expand replaces the variables in text, in one pass: a password may itself hold "${".
func (e expander) expand(text string) (string, error) {
	var expanded strings.Builder
	copied := 0
	for _, bounds := range variablePattern.FindAllStringIndex(text, -1) {
		start, end := bounds[0], bounds[1]
		value, err := e.lookup(variableName(text[start:end]))
		if err != nil {
			return "", fault.Permanent(err)
		}
		expanded.WriteString(text[copied:start] + value)
		copied = end
	}
	return expanded.String() + text[copied:], nil
}

func (e expander) lookup(name string) (string, error) {
	if date, isDate := parseDateVariable(name); isDate {
		return formatDate(e.timeOf(date), e.formatOf(date)), nil
	}
	switch {
	case name == "folder":
		return e.folder, nil
	case name == "export":
		return filepath.Join(e.folder, "export.csv"), nil
	case isFolderVariable(name):
		return os.Getenv(name), nil
	case strings.HasPrefix(name, askPrefix):
		return e.ask(strings.TrimSpace(strings.TrimPrefix(name, askPrefix)))
	case strings.HasPrefix(name, totpPrefix):
		return e.oneTimeCode(strings.TrimPrefix(name, totpPrefix))
	}
	return e.readSecret(name)
}

func (e expander) readSecret(name string) (string, error) {
	return secret.Expand("${"+name+"}", e.recipe.Dir())
}

// oneTimeCode goes by the real clock, whatever time the report is for.
func (e expander) oneTimeCode(keyName string) (string, error) {
	key, err := e.readSecret(keyName)
	if err != nil {
		return "", err
	}
	code, err := totp.GenerateCode(strings.ReplaceAll(key, " ", ""), time.Now())
	if err != nil {
		return "", fault.Causef("%s is not an authenticator key", keyName).
			Curef("use the letters and digits shown beside the QR code")
	}
	return code, nil
}

func (e expander) ask(question string) (string, error) {
	if e.request.Ask == nil {
		return "", fault.Causef("%w, since it wants %s from a person", fault.ErrRejected, words.Quote(question)).
			Curef("run `limobot recipe run %s` in a terminal, as the bot's user and with its config", e.recipe.Path)
	}
	answer, err := e.request.Ask(question)
	secret.Hide(answer)
	return answer, err
}

// resolve returns a with its variables filled in.
func (e expander) resolve(a Args) (Args, error) {
	a.Command = slices.Clone(a.Command)
	for _, text := range a.expandableTexts() {
		var err error
		if *text, err = e.expand(*text); err != nil {
			return a, err
		}
	}
	for _, target := range a.otherTargets() {
		if *target == nil {
			continue
		}
		resolved, err := e.resolve(Args{Target: **target})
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

// Secrets reads every secret that the recipe names, so that a missing one is found before any program starts and none
// is passed on in a child's environment. It returns their values.
//
// It carries on after a failure, since reading a secret is also what keeps it out of the logs. A secret that cannot be
// read is blank in values, and err is about the first of those.
func (r *Recipe) Secrets() (values []string, err error) {
	for _, use := range r.secretUses() {
		value, readErr := r.Expand(strings.Replace(use.reference, totpPrefix, "", 1)) // the key, not a code
		values = append(values, value)
		if readErr != nil && err == nil {
			err = fmt.Errorf("%s: %w", r.location(use.line), readErr)
		}
	}
	return values, err
}

// secretUse is a reference to a secret, such as "${PASSWORD}", and the line of its step. Outside a step the line is 0.
type secretUse struct {
	line      int
	reference string
}

func (r *Recipe) secretUses() []secretUse {
	var uses []secretUse
	add := func(line int, text string) {
		for _, reference := range variablePattern.FindAllString(text, -1) {
			if holdsSecret(reference) && !strings.HasPrefix(reference, "${"+askPrefix) {
				uses = append(uses, secretUse{line, reference})
			}
		}
	}
	for _, account := range []*Account{r.Site.BasicAuth, r.Site.ProxyAuth} {
		if account != nil {
			add(0, account.Username+account.Password)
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
			add(s.Line, *text)
		}
	})
	return uses
}

func (r *Recipe) location(line int) string {
	if line == 0 {
		return r.Path
	}
	return fmt.Sprintf("%s:%d", r.Path, line)
}
