package config

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/format/yamlfile"
)

// lastGoodName is the name of the copy that is kept of the config at path.
func lastGoodName(path string) string { return filepath.Base(path) + ".last-good" }

// KeepAsLastGood saves a copy of the file as it was loaded, for LoadLastGood. The copy goes in the data folder.
// If that folder is not the usual one, a damaged file may no longer say where it is, so a second copy goes beside the
// file where that is possible.
func (c *Config) KeepAsLastGood() error {
	if c.text == "" {
		return nil
	}
	name := lastGoodName(c.file.Path)
	beside := filepath.Join(c.Dir(), name)
	if filepath.Clean(c.dataDirInFile) == usualDataDir(c.Dir()) {
		_ = os.Remove(beside)
	} else if c.DataDir == c.dataDirInFile {
		_ = replaceFile(beside, c.text)
	}
	if err := os.MkdirAll(c.DataDir, 0o700); err != nil {
		return err
	}
	return replaceFile(filepath.Join(c.DataDir, name), c.text)
}

func usualDataDir(configDir string) string {
	return filepath.Join(configDir, Default(time.UTC).DataDir)
}

// replaceFile writes text to path atomically: after a failure or a crash, the file is as it was.
func replaceFile(path, text string) error {
	if old, err := os.ReadFile(path); err == nil && string(old) == text {
		return nil
	}
	part, err := os.CreateTemp(filepath.Dir(path), ".last-good-*")
	if err != nil {
		return err
	}
	defer os.Remove(part.Name())
	_, err = part.WriteString(text)
	if err := errors.Join(err, part.Sync(), part.Close()); err != nil {
		return err
	}
	return os.Rename(part.Name(), path)
}

// dataDirLine finds the value of data_dir, quoted or not, even in a file that is not valid YAML.
var dataDirLine = regexp.MustCompile(`(?m)^[^#\n]*\bdata_dir["']?\s*:[ \t]*(?:"([^"]+)"|'([^']+)'|([^#,}\r\n]+))`)

// LoadLastGood returns the config at path as it was when it last worked, or nil if no copy can be used.
// A dataDir that is not blank stands in place of the config's own.
func LoadLastGood(path, dataDir string) *Config {
	for _, copyPath := range lastGoodCopies(path, dataDir) {
		text, err := yamlfile.Read(copyPath)
		if err != nil {
			continue
		}
		c, err := decode(path, text)
		if err != nil {
			continue
		}
		if dataDir != "" {
			c.DataDir = dataDir
		}
		return c
	}
	return nil
}

// lastGoodCopies lists the places where a copy of the config at path may be, the newest copy first.
func lastGoodCopies(path, dataDir string) []string {
	name := lastGoodName(path)
	if dataDir != "" {
		return []string{filepath.Join(dataDir, name)}
	}
	dir := filepath.Dir(path)
	copies := []string{filepath.Join(dir, name), filepath.Join(usualDataDir(dir), name)}
	damaged, _ := yamlfile.Read(path) // a file that is gone names no folder
	if match := dataDirLine.FindStringSubmatch(damaged); match != nil {
		named := strings.TrimSpace(strings.Join(match[1:], ""))
		copies = append(copies, filepath.Join(yamlfile.Resolve(dir, named), name))
	}
	slices.SortFunc(copies, func(a, b string) int { return writtenAt(b).Compare(writtenAt(a)) })
	return copies
}

// EarlierGood returns the last good config if the file has been edited since, and else nil.
func (c *Config) EarlierGood() *Config {
	var override string
	if c.DataDir != c.dataDirInFile {
		override = c.DataDir
	}
	if lastGood := LoadLastGood(c.file.Path, override); lastGood != nil && lastGood.text != c.text {
		return lastGood
	}
	return nil
}

// writtenAt returns the zero time for a file that is not there.
func writtenAt(path string) time.Time {
	info, err := os.Stat(path)
	if err != nil {
		return time.Time{}
	}
	return info.ModTime()
}
