package recipetrial

import (
	"bytes"
	_ "embed" // for the page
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
var filmTemplate string

// Film is a page with a picture of each step of a recipe. Only the owner may read its files, since they show guests'
// names. The exported fields are for the page's template.
type Film struct {
	Recipe  string
	Frames  []Frame
	Proofs  []string
	Failure string

	dir     string
	saveErr error // of the first picture that could not be saved
}

// Frame is one step of a Film.
type Frame struct {
	Line int
	Step string
	File string // blank where there was no picture
	Last bool
}

// NewFilm makes the folder, and removes the pictures of an earlier film from it.
func NewFilm(dir, recipe string) (*Film, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, fault.Causef("cannot make the film's folder: %w", err).Curef("give --film another")
	}
	earlier, _ := fs.Glob(os.DirFS(dir), "step-[0-9][0-9][0-9].png") // it fails only on a bad pattern
	for _, name := range earlier {
		if err := os.Remove(filepath.Join(dir, name)); err != nil {
			return nil, err
		}
	}
	return &Film{Recipe: recipe, dir: dir}, nil
}

// Add saves a step and its picture, which may be nil. A failure to save does not stop the robot: Finish returns it.
func (f *Film) Add(line int, step string, picture []byte) {
	frame := Frame{Line: line, Step: secret.Redact(step)}
	if picture != nil && f.saveErr == nil {
		frame.File = fmt.Sprintf("step-%03d.png", len(f.Frames)+1)
		f.saveErr = os.WriteFile(filepath.Join(f.dir, frame.File), picture, 0o600)
	}
	f.Frames = append(f.Frames, frame)
}

// Finish writes the page, and returns its path. failure is the recipe's, or nil.
func (f *Film) Finish(proofs []scrapers.Proof, failure error) (string, error) {
	if f.saveErr != nil {
		return "", f.saveErr
	}
	for _, proof := range proofs {
		f.Proofs = append(f.Proofs, secret.Redact(proof.String()))
	}
	if failure != nil {
		f.Failure = secret.Redact(failure.Error())
	}
	if len(f.Frames) > 0 {
		f.Frames[len(f.Frames)-1].Last = true
	}

	var page bytes.Buffer
	if err := template.Must(template.New("film").Parse(filmTemplate)).Execute(&page, f); err != nil {
		return "", err
	}
	path := filepath.Join(f.dir, "film.html")
	return path, os.WriteFile(path, page.Bytes(), 0o600)
}
