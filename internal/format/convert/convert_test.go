package convert_test

import (
	"os"
	"runtime"
	"testing"

	"github.com/limobot/limobot/internal/format/convert"
	. "github.com/limobot/limobot/internal/testkit"
)

// The real converters are tried by the tests of package table. These scripts stand in for one that misbehaves.
func TestWhatAConverterLeaves(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the scripts need a shell")
	}
	const limit = 4
	for name, test := range map[string]struct{ script, want string }{
		"a workbook at the limit": {`printf xlsx > "$3"`, "xlsx"},
		"one over it":             {`printf xlsx! > "$3"`, "as XLSX it is over the limit"},
		"nothing":                 {"exit 0", "ssconvert could not open it; check"},
		"a failure":               {"echo damaged >&2; exit 1", "ssconvert could not open it (exit status 1: damaged)"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			Must(t, os.Chmod(Write(t, dir, "ssconvert", "#!/bin/sh\n"+test.script), 0o700))
			t.Setenv("PATH", dir)
			got, err := convert.ToXLSX("data", ".xls", limit)
			if err != nil {
				got = err.Error()
			}
			Contains(t, got, test.want)
		})
	}

	t.Setenv("PATH", t.TempDir())
	_, err := convert.ToXLSX("data", ".xls", limit)
	Equal(t, "with no converter", err, convert.ErrNoConverter)
}
