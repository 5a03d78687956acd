package logfile_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/limobot/limobot/internal/sys/logfile"
	. "github.com/limobot/limobot/internal/testkit"
)

// write adds numbered lines of 3 bytes to a log that holds two.
func write(t *testing.T, path string, from, to int) {
	log, err := logfile.Open(path, 7)
	Must(t, err)
	for line := from; line < to; line++ {
		_, err := fmt.Fprintf(log, "%02d ", line)
		Must(t, err)
	}
	Must(t, log.Close())
}

func texts(t *testing.T, dir string) (texts []string) {
	entries, err := os.ReadDir(dir)
	Must(t, err)
	for _, entry := range entries {
		text, _ := os.ReadFile(filepath.Join(dir, entry.Name()))
		texts = append(texts, entry.Name()+": "+string(text))
	}
	return texts
}

func TestALogIsRotatedAcrossRestarts(t *testing.T) {
	dir := t.TempDir()
	write(t, filepath.Join(dir, "log"), 0, 7)
	write(t, filepath.Join(dir, "log"), 7, 15)
	Equal(t, "files", texts(t, dir),
		[]string{"log: 14 ", "log.1: 12 13 ", "log.2: 10 11 ", "log.3: 08 09 ", "log.4: 06 07 ", "log.5: 04 05 "})
}

// A folder in the way stands for a viewer on Windows that holds the log open.
func TestALogThatCannotBeRenamedLosesNothing(t *testing.T) {
	dir := t.TempDir()
	Write(t, dir, "log.0/held", "")
	Write(t, dir, "log.1", "old")
	write(t, filepath.Join(dir, "log"), 0, 4)
	Equal(t, "files", texts(t, dir), []string{"log: 00 01 02 03 ", "log.0: ", "log.1: old"})
}
