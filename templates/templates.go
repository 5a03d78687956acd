// Package templates holds the templates of the emails and reports. A site may replace any file with one of the same
// name in a folder of its own.
package templates

import (
	"embed"
	html "html/template"
	"io/fs"
	"os"
	"reflect"
	"strings"
	text "text/template"

	"github.com/limobot/limobot/internal/sys/fault"
)

//go:embed *.html *.txt
var builtIn embed.FS

// Render fills in the templates name.html and name.txt. Files in dir, which may be blank, replace
// the built-in ones.
func Render(dir, name string, data any) (page, plain string, err error) {
	htmlSet, textSet := html.New("").Funcs(html.FuncMap{"pairs": pairs}), text.New("")
	shared := []string{"blocks.html", "parts.html", "confirm.html", "overview.html"}
	for _, file := range append(shared, name+".html", name+".txt") {
		source, err := read(dir, file)
		if err == nil && strings.HasSuffix(file, ".html") {
			_, err = htmlSet.New(file).Parse(source)
		} else if err == nil {
			_, err = textSet.New(file).Parse(source)
		}
		if err != nil {
			return "", "", broken(dir, err)
		}
	}
	var htmlOut, textOut strings.Builder
	if err = htmlSet.ExecuteTemplate(&htmlOut, name+".html", data); err == nil {
		err = textSet.ExecuteTemplate(&textOut, name+".txt", data)
	}
	return htmlOut.String(), textOut.String(), broken(dir, err)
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

func broken(dir string, err error) error {
	if err == nil || dir == "" {
		return err
	}
	return fault.Causef("the templates in %s cannot be used (%w)", dir, err).
		Curef("correct that file, or remove it to get the built-in one")
}
