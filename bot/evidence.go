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

// refused is the failure of an export that a robot fetched, which exists nowhere else to look at.
type refused struct {
	error
	export table.Export
}

func (r refused) Unwrap() error { return r.error }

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
	seen := fault.EvidenceOf(failure)
	files := map[string]string{"screenshot.png": string(seen.Screenshot), "page.html": seen.Page}
	if r := (refused{}); errors.As(failure, &r) {
		if strings.HasPrefix(r.export.Data, "PK") {
			files["export.xlsx"] = r.export.Data
		} else {
			files["export.txt"] = secret.Redact(r.export.Data)
		}
	}
	dir, _ := filepath.Abs(filepath.Join(dataDir, evidenceDir, time.Now().UTC().Format("20060102T150405Z-")+subject))
	saved := ""
	for name, data := range files {
		if data == "" {
			continue
		}
		if err := errors.Join(os.MkdirAll(dir, 0o700), os.WriteFile(filepath.Join(dir, name), []byte(data), 0o600)); err != nil {
			return saved, err
		}
		saved = dir
	}
	return saved, nil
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
