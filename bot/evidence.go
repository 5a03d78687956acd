package bot

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/secret"
)

const evidenceDir = "evidence"

// refusedExport is the failure of an export that a robot fetched. It carries the export, of which there is no other
// copy for a person to look at.
type refusedExport struct {
	error
	export table.Export
}

func (r refusedExport) Unwrap() error { return r.error }

// keepEvidence saves what a failed step saw, and returns the folder, or "" if there is nothing.
func (c *cycle) keepEvidence(f watchdog.Finding) string {
	dir, err := SaveEvidence(c.config.DataDir, f.Subject, f.Err)
	if err != nil {
		c.log.Warn("cannot keep the evidence", "error", err)
	}
	return dir
}

// SaveEvidence writes the screenshot, page or export that failure carries into a new folder under
// dataDir, and returns that folder, or "" if there is nothing to write. The files may show guests'
// names, so only their owner can read them, and cycles remove them once they have expired.
func SaveEvidence(dataDir, subject string, failure error) (string, error) {
	dirName := time.Now().UTC().Format("20060102T150405Z-") + subject
	dir, _ := filepath.Abs(filepath.Join(dataDir, evidenceDir, dirName))
	savedIn := ""
	for name, data := range evidenceFiles(failure) {
		if data == "" {
			continue
		}
		if err := os.MkdirAll(dir, 0o700); err != nil {
			return savedIn, err
		}
		if err := os.WriteFile(filepath.Join(dir, name), []byte(data), 0o600); err != nil {
			return savedIn, err
		}
		savedIn = dir
	}
	return savedIn, nil
}

// evidenceFiles returns what a failure carries, by file name. What it lacks is empty.
func evidenceFiles(failure error) map[string]string {
	seen := fault.EvidenceOf(failure)
	files := map[string]string{"screenshot.png": string(seen.Screenshot), "page.html": seen.Page}
	if refused, found := errors.AsType[refusedExport](failure); found {
		const zipSignature = "PK" // a workbook is a ZIP archive
		if data := refused.export.Data; strings.HasPrefix(data, zipSignature) {
			files["export.xlsx"] = data
		} else {
			files["export.txt"] = secret.Redact(data)
		}
	}
	return files
}

func (c *cycle) expireEvidence() {
	root := filepath.Join(c.config.DataDir, evidenceDir)
	entries, _ := os.ReadDir(root)
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > c.config.Retention.Evidence {
			_ = os.RemoveAll(filepath.Join(root, entry.Name()))
		}
	}
}
