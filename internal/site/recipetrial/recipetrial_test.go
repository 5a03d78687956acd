package recipetrial_test

import (
	"errors"
	"io/fs"
	"os"
	"strings"
	"testing"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/site/recipetrial"
	"github.com/limobot/limobot/internal/sys/secret"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestChunksAreJoinedUnderOneHeader(t *testing.T) {
	header := []string{"id", "start"}
	for _, c := range []struct {
		name    string
		chunks  []string
		want    [][]string
		wantErr error
	}{
		{"two chunks", []string{"id,start\nA,1", "id,start\nB,2"}, [][]string{header, {"A", "1"}, {"B", "2"}}, nil},
		{"an empty one first", []string{"", "id,start\nB,2"}, [][]string{header, {"B", "2"}}, nil},
		{"only empty ones", []string{"", ""}, nil, table.ErrEmpty},
	} {
		var exports []table.Export
		for _, data := range c.chunks {
			exports = append(exports, table.Export{Name: "chunk.csv", Data: data})
		}
		rows, err := recipetrial.JoinRows(exports, config.Source{})
		Equal(t, c.name, rows, c.want)
		Equal(t, c.name, err, c.wantErr)
	}
}

func TestAFilmReplacesEarlierPicturesAndHidesSecrets(t *testing.T) {
	dir := t.TempDir()
	Write(t, dir, "step-009.png", "old")
	Write(t, dir, "notes.txt", "mine")
	secret.Hide("open-sesame")

	film, err := recipetrial.NewFilm(dir, "jobs.yaml")
	Must(t, err)
	film.Add(2, "fill open-sesame", nil)
	film.Add(3, "click Export", []byte("picture"))
	path, err := film.Finish(nil, errors.New("open-sesame was refused"))
	Must(t, err)

	names, err := fs.Glob(os.DirFS(dir), "*")
	Must(t, err)
	Equal(t, "files", names, []string{"film.html", "notes.txt", "step-002.png"})
	page, err := os.ReadFile(path)
	Must(t, err)
	Contains(t, string(page), `id="last">Line 3: click Export`, "was refused", "There was nothing to see.")
	Equal(t, "the secret is shown", strings.Contains(string(page), "open-sesame"), false)
}
