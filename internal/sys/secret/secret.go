// Package secret fills in ${NAME} and ${file:PATH} references, and keeps what they held out of
// everything that the program writes.
package secret

import (
	"encoding/json"
	"errors"
	"fmt"
	"html"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/limobot/limobot/internal/format/charset"
	"github.com/limobot/limobot/internal/sys/fault"
)

// mask stands in for a secret.
const mask = "[secret]"

// minHidden is the shortest value that is masked. Masking "a" would garble every message, and the
// gaps would give the value away.
const minHidden = 4

var reference = regexp.MustCompile(`\$\{([^{}]*)\}`)

// The process has one list of secrets, because any of its writers may meet any of them.
var hidden struct {
	sync.RWMutex
	forms    []string        // each secret, in every encoding that it may be met in
	names    map[string]bool // the environment variables that were read as secrets
	replacer *strings.Replacer
}

// HasReference reports whether text holds a reference.
func HasReference(text string) bool { return reference.MatchString(text) }

// Expand replaces each reference in text with its secret, which Redact masks from then on. A relative file is looked
// for in dir. A reference that cannot be read becomes blank, and the first such failure is returned.
func Expand(text, dir string) (string, error) {
	var firstErr error
	expanded := reference.ReplaceAllStringFunc(text, func(ref string) string {
		name := strings.TrimSpace(ref[len("${") : len(ref)-len("}")])
		value, err := lookup(name, dir)
		if firstErr == nil {
			firstErr = err
		}
		Hide(value)
		return value
	})
	return expanded, firstErr
}

func lookup(name, dir string) (string, error) {
	path, isFile := strings.CutPrefix(name, "file:")
	if !isFile {
		return readVariable(name)
	}
	path = strings.TrimSpace(path)
	if !filepath.IsAbs(path) {
		path = filepath.Join(dir, path)
	}
	return readFile(path)
}

// readVariable also keeps the variable out of Environ from then on.
func readVariable(name string) (string, error) {
	value := os.Getenv(name)
	if value == "" {
		return "", fault.Causef("the environment variable %s is not set", name).
			Curef("set it where limobot is started, or use ${file:PATH}")
	}
	hidden.Lock()
	defer hidden.Unlock()
	if hidden.names == nil {
		hidden.names = map[string]bool{}
	}
	hidden.names[name] = true
	return value, nil
}

func readFile(path string) (string, error) {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return "", fault.Causef("the secret file %s does not exist", path).
			Curef("create it, with the secret as its only line")
	}
	if err != nil {
		return "", fmt.Errorf("cannot read a secret file: %w", err)
	}

	// Windows PowerShell writes UTF-16. In any other file the bytes are the secret, whatever their encoding.
	text := string(data)
	if looksLikeUTF16(text) {
		text, err = charset.Decode(text, "")
		if err != nil || strings.ContainsRune(text, 0) {
			return "", fault.Causef("the secret file %s is not text", path).
				Curef("save it as UTF-8, with the secret as its only line")
		}
	}

	const byteOrderMark = "\ufeff"
	value := strings.TrimRight(strings.TrimPrefix(text, byteOrderMark), "\r\n")
	if value == "" {
		return "", fault.Causef("the secret file %s is empty", path).Curef("put the secret on its only line")
	}
	return value, nil
}

func looksLikeUTF16(text string) bool {
	return strings.ContainsRune(text, 0) || strings.HasPrefix(text, "\xff\xfe") || strings.HasPrefix(text, "\xfe\xff")
}

// Hide adds value to what Redact masks, also as it would appear in a URL, a page, JSON or a log.
func Hide(value string) {
	if len(value) < minHidden {
		return
	}
	hidden.Lock()
	defer hidden.Unlock()
	if slices.Contains(hidden.forms, value) {
		return
	}
	hidden.forms = append(hidden.forms, encodedForms(value)...)

	// Longest first, so that a secret that holds another is masked whole.
	slices.SortFunc(hidden.forms, func(a, b string) int { return len(b) - len(a) })
	var pairs []string
	for _, form := range hidden.forms {
		pairs = append(pairs, form, mask)
	}
	hidden.replacer = strings.NewReplacer(pairs...)
}

// encodedForms returns value itself, and each way in which it may be escaped.
func encodedForms(value string) []string {
	unquote := func(quoted string) string { return quoted[1 : len(quoted)-1] }
	asJSON, _ := json.Marshal(value) // a string always can be
	// A browser escapes less than package html does when it serialises a page.
	inPageText := strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;").Replace(value)
	inPageAttribute := strings.ReplaceAll(inPageText, `"`, "&quot;")
	return []string{
		value,
		url.QueryEscape(value),
		url.PathEscape(value),
		html.EscapeString(value),
		inPageText,
		inPageAttribute,
		unquote(string(asJSON)),
		unquote(strconv.Quote(value)), // as in a log
	}
}

// Redact masks every secret in text.
func Redact(text string) string {
	hidden.RLock()
	defer hidden.RUnlock()
	if hidden.replacer == nil {
		return text
	}
	return hidden.replacer.Replace(text)
}

// Environ is the process's environment without the variables that were read as secrets. Child
// programs get this one.
func Environ() []string {
	hidden.RLock()
	defer hidden.RUnlock()
	return slices.DeleteFunc(os.Environ(), func(entry string) bool {
		name, _, _ := strings.Cut(entry, "=")
		return hidden.names[name] && !slices.Contains([]string{"HOME", "PATH", "USER"}, name)
	})
}

// Writer masks secrets in each write to w.
func Writer(w io.Writer) io.Writer { return redacting{w} }

type redacting struct{ w io.Writer }

func (r redacting) Write(p []byte) (int, error) {
	if _, err := io.WriteString(r.w, Redact(string(p))); err != nil {
		return 0, err
	}
	return len(p), nil
}
