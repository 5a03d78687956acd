package main

import (
	"bytes"
	_ "embed"
	"fmt"
	"html/template"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/secret"
	"github.com/limobot/limobot/scrapers"
)

//go:embed film.html
var filmPage string

// film is a page with a picture of each step of a recipe. Its files are owner-only, since they show
// guests' names.
type film struct {
	Recipe  string
	Frames  []filmFrame
	Proofs  []string
	Failure string

	dir string
	err error // of the first picture that could not be saved
}

type filmFrame struct {
	Line int
	Step string
	File string // blank where there was no picture
	Last bool
}

// newFilm makes the folder, and removes the pictures of an earlier film from it.
func newFilm(dir, recipe string) (*film, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, fault.Causef("cannot make the film's folder: %w", err).Curef("give --film another")
	}
	earlier, _ := fs.Glob(os.DirFS(dir), "step-[0-9][0-9][0-9].png") // the pattern is good
	for _, name := range earlier {
		if err := os.Remove(filepath.Join(dir, name)); err != nil {
			return nil, err
		}
	}
	return &film{Recipe: recipe, dir: dir}, nil
}

func (f *film) add(line int, step string, picture []byte) {
	frame := filmFrame{Line: line, Step: secret.Redact(step)}
	if picture != nil && f.err == nil {
		frame.File = fmt.Sprintf("step-%03d.png", len(f.Frames)+1)
		f.err = os.WriteFile(filepath.Join(f.dir, frame.File), picture, 0o600)
	}
	f.Frames = append(f.Frames, frame)
}

// finish writes the page, and returns its path.
func (f *film) finish(proofs []scrapers.Proof, failure error) (string, error) {
	if f.err != nil {
		return "", f.err
	}
	for _, p := range proofs {
		f.Proofs = append(f.Proofs, secret.Redact(p.String()))
	}
	if failure != nil {
		f.Failure = secret.Redact(failure.Error())
	}
	if len(f.Frames) > 0 {
		f.Frames[len(f.Frames)-1].Last = true
	}
	var page bytes.Buffer
	if err := template.Must(template.New("film").Parse(filmPage)).Execute(&page, f); err != nil {
		return "", err
	}
	path := filepath.Join(f.dir, "film.html")
	return path, os.WriteFile(path, page.Bytes(), 0o600)
}
