package dashboard

import (
	"embed"
	"io/fs"
	"net/http"
	"path"
	"sync"
)

//go:embed pages
var files embed.FS

// asset is a style sheet or a script.
type asset struct {
	contentType string
	files       []string
}

// assets are by their paths. Each script has its own, and the style sheets are served as one, in order of name.
var assets = sync.OnceValue(func() map[string]asset {
	sheets, _ := fs.Glob(files, "pages/*.css") // only a bad pattern fails
	scripts, _ := fs.Glob(files, "pages/*.js")
	all := map[string]asset{"/style.css": {"text/css; charset=utf-8", sheets}}
	for _, script := range scripts {
		all["/"+path.Base(script)] = asset{"text/javascript; charset=utf-8", []string{script}}
	}
	return all
})

func (a asset) ServeHTTP(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", a.contentType)
	for _, name := range a.files {
		text, _ := files.ReadFile(name) // it is embedded
		_, _ = w.Write(text)
	}
}
