package templates_test

import (
	"errors"
	"io/fs"
	"path/filepath"
	"testing"

	"github.com/limobot/limobot/internal/sys/fault"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/templates"
)

func TestASitesFilesReplaceTheBuiltInOnesOneByOne(t *testing.T) {
	dir := t.TempDir()
	Write(t, dir, "study.html", "<p>{{.Answer}}</p>{{range pairs .Numbers}}{{.}}{{end}}")
	page, plain, err := templates.Render(dir, "study", map[string]any{"Answer": "1 < 2", "Numbers": []int{1, 2, 3}})
	Must(t, err)
	Equal(t, "the site's HTML, escaped", page, "<p>1 &lt; 2</p>[1 2][3]")
	Contains(t, plain, "1 < 2")
}

func TestABrokenTemplateIsNamedWithItsCure(t *testing.T) {
	for name, test := range map[string]struct{ file, text string }{
		"HTML that does not parse":          {"study.html", "{{if}}"},
		"a shared file that does not parse": {"parts.html", "{{if}}"},
		"text that does not parse":          {"study.txt", "{{if}}"},
		"HTML with an unknown field":        {"study.html", "{{.Other}}"},
		"text with an unknown field":        {"study.txt", "{{.Other}}"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			Write(t, dir, "study.html", "fine")
			Write(t, dir, test.file, test.text)
			_, _, err := templates.Render(dir, "study", struct{ Answer string }{})
			if err == nil {
				t.Fatal("it was accepted")
			}
			cause, cure := fault.Explain(err)
			Contains(t, cause, dir, test.file+":1")
			Equal(t, "cure", cure, "correct that file, or remove it to get the built-in one")
		})
	}
}

func TestAMissingFolderIsNotTakenForAnEmptyOne(t *testing.T) {
	_, _, err := templates.Render(filepath.Join(t.TempDir(), "gone"), "study", nil)
	Equal(t, "it does not exist", errors.Is(err, fs.ErrNotExist), true)
}
