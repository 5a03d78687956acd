package main

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/limobot/limobot/internal/sys/fault"
)

// moved gives today's folder of each internal package whose types are part of the API, and that a released commit has
// in another folder. A program cannot import an internal package, so moving one is no break, but apidiff would take
// its types for new ones.
var moved = map[string]string{
	"internal/chart":    "internal/format/chart",
	"internal/demand":   "internal/calc/demand",
	"internal/forecast": "internal/calc/forecast",
	"internal/figures":  "internal/calc/kpi",
	"internal/plan":     "internal/calc/plan",
	"internal/present":  "internal/view",
	"internal/replay":   "internal/calc/replay",
	"internal/schedule": "internal/sys/schedule",
	"internal/table":    "internal/format/table",
	"internal/when":     "internal/format/timeparse",
}

// unpack writes the files of a commit into dir, with the moved packages in today's folders.
func unpack(commit, dir string) error {
	archive := filepath.Join(dir, "released.tar")
	gitArchive := exec.Command("git", "archive", "--output", archive, commit)
	if output, err := gitArchive.CombinedOutput(); err != nil {
		return fault.Causef("git cannot give commit %s (%s)", commit, strings.TrimSpace(string(output))).
			Curef("use a clone with its whole history")
	}
	if output, err := exec.Command("tar", "-xf", archive, "-C", dir).CombinedOutput(); err != nil {
		return fmt.Errorf("tar failed: %w\n%s", err, output)
	}

	for from, to := range moved {
		if err := movePackage(dir, from, to); err != nil {
			return err
		}
	}
	return nil
}

func movePackage(dir, from, to string) error {
	source, target := filepath.Join(dir, from), filepath.Join(dir, to)
	if _, err := os.Stat(source); err != nil {
		return nil // the commit is from after the move
	}
	if err := os.MkdirAll(filepath.Dir(target), 0o755); err != nil {
		return err
	}
	if err := os.Rename(source, target); err != nil {
		return err
	}

	imports := strings.NewReplacer(module+from+`"`, module+to+`"`, module+from+"/", module+to+"/")
	return filepath.WalkDir(dir, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".go" {
			return err
		}
		code, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		return os.WriteFile(path, []byte(imports.Replace(string(code))), 0o644)
	})
}
