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

// KeepAsLastGood saves a copy of the file as it was loaded, for LoadLastGood. The copy goes in the data
// folder. Where that is not the usual one, which a damaged file may no longer name, another goes beside
// the file if it can.
func (c *Config) KeepAsLastGood() error {
	if c.text == "" {
		return nil
	}
	name := lastGoodName(c.file.Path)
	beside := filepath.Join(c.Dir(), name)
	if filepath.Clean(c.namedDataDir) == usualDataDir(c.Dir()) {
		_ = os.Remove(beside)
	} else if c.DataDir == c.namedDataDir {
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

// replaceFile gives path its new text whole, or leaves it as it was.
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

var dataDirLine = regexp.MustCompile(`(?m)^[^#\n]*\bdata_dir["']?\s*:[ \t]*(?:"([^"]+)"|'([^']+)'|([^#,}\r\n]+))`)

// LoadLastGood returns the config at path as it was when it last worked, or nil if no copy can be used.
// A dataDir that is not blank stands in place of the config's own.
func LoadLastGood(path, dataDir string) *Config {
	dir := filepath.Dir(path)
	folders := []string{dir, usualDataDir(dir)}
	refused, _ := yamlfile.Read(path)
	if match := dataDirLine.FindStringSubmatch(refused); match != nil {
		folders = append(folders, yamlfile.Resolve(dir, strings.TrimSpace(strings.Join(match[1:], ""))))
	}
	if dataDir != "" {
		folders = []string{dataDir}
	}
	copyIn := func(folder string) string { return filepath.Join(folder, lastGoodName(path)) }
	slices.SortFunc(folders, func(a, b string) int { return writtenAt(copyIn(b)).Compare(writtenAt(copyIn(a))) })

	for _, folder := range folders {
		text, err := yamlfile.Read(copyIn(folder))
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

// EarlierGood returns the last good config if the file has been edited since, and else nil.
func (c *Config) EarlierGood() *Config {
	var override string
	if c.DataDir != c.namedDataDir {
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
