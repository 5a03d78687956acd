// Package templates holds the templates of the emails and reports. A site may replace any file with one of the same
// name in a folder of its own.
package templates

import (
	"embed"
	html "html/template"
	"io/fs"
	"os"
	"reflect"
	"slices"
	"strings"
	text "text/template"

	"github.com/limobot/limobot/internal/sys/fault"
)

//go:embed *.html *.txt
var builtIn embed.FS

// sharedFiles hold the parts that the HTML of several emails has in common.
var sharedFiles = []string{"blocks.html", "parts.html", "confirm.html", "overview.html"}

// Render fills in the templates name.html and name.txt. Files in dir, which may be blank, replace
// the built-in ones.
func Render(dir, name string, data any) (page, plain string, err error) {
	htmlSet, textSet, err := parse(dir, name)
	if err != nil {
		return "", "", explain(dir, err)
	}

	var htmlOut, textOut strings.Builder
	if err := htmlSet.ExecuteTemplate(&htmlOut, name+".html", data); err != nil {
		return htmlOut.String(), "", explain(dir, err)
	}
	err = textSet.ExecuteTemplate(&textOut, name+".txt", data)
	return htmlOut.String(), textOut.String(), explain(dir, err)
}

// parse reads the templates of one email.
func parse(dir, name string) (*html.Template, *text.Template, error) {
	htmlSet := html.New("").Funcs(html.FuncMap{"pairs": pairs})
	for _, file := range slices.Concat(sharedFiles, []string{name + ".html"}) {
		source, err := read(dir, file)
		if err != nil {
			return nil, nil, err
		}
		if _, err := htmlSet.New(file).Parse(source); err != nil {
			return nil, nil, err
		}
	}

	source, err := read(dir, name+".txt")
	if err != nil {
		return nil, nil, err
	}
	textSet, err := text.New(name + ".txt").Parse(source)
	return htmlSet, textSet, err
}

// pairs cuts any slice into rows of two, since mail clients cannot be trusted to wrap boxes.
func pairs(slice any) []any {
	items := reflect.ValueOf(slice)
	var rows []any
	for i := 0; i < items.Len(); i += 2 {
		rows = append(rows, items.Slice(i, min(i+2, items.Len())).Interface())
	}
	return rows
}

// read returns the site's own copy of a file if dir has one, and otherwise the built-in one.
func read(dir, file string) (string, error) {
	var files fs.FS = builtIn
	if dir != "" {
		if _, err := os.Stat(dir); err != nil {
			return "", err
		}
		if _, err := fs.Stat(os.DirFS(dir), file); err == nil {
			files = os.DirFS(dir)
		}
	}
	data, err := fs.ReadFile(files, file)
	return string(data), err
}

// explain adds a cure to the error of a site's own templates. It returns any other error, or nil, as it is.
func explain(dir string, err error) error {
	if err == nil || dir == "" {
		return err
	}
	return fault.Causef("the templates in %s cannot be used (%w)", dir, err).
		Curef("correct that file, or remove it to get the built-in one")
}
