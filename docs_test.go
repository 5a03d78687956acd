package limobot_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	. "github.com/limobot/limobot/internal/testkit"
)

var (
	linkOrPicture = regexp.MustCompile(`\]\(([^)\s]+)\)|<img src="([^"]+)"`)
	heading       = regexp.MustCompile(`(?m)^#+ (.+)$`)
	notInAnchor   = regexp.MustCompile(`[^a-z0-9 _-]`)
)

// anchors returns the names by which links can lead to a page's headings.
func anchors(page string) []string {
	var names []string
	for _, match := range heading.FindAllStringSubmatch(page, -1) {
		name := notInAnchor.ReplaceAllString(strings.ToLower(match[1]), "")
		names = append(names, strings.ReplaceAll(name, " ", "-"))
	}
	return names
}

func TestTheManualHasNoBrokenLinkAndNoLostPage(t *testing.T) {
	manual, err := filepath.Glob("docs/*.md")
	Must(t, err)
	pictures, err := filepath.Glob("docs/pictures/*")
	Must(t, err)

	linked := map[string]bool{}
	for _, page := range append([]string{"README.md", "CONTRIBUTING.md"}, manual...) {
		text, err := os.ReadFile(page)
		Must(t, err)
		for _, match := range linkOrPicture.FindAllStringSubmatch(string(text), -1) {
			if link := match[1] + match[2]; !strings.Contains(link, "://") {
				linked[followLink(t, page, link)] = true
			}
		}
	}
	for _, file := range slices.Concat(manual, pictures) {
		if !linked[file] {
			t.Errorf("nothing links to %s", file)
		}
	}
}

// followLink checks that a link leads somewhere, and returns that file.
func followLink(t *testing.T, page, link string) string {
	t.Helper()
	name, anchor, _ := strings.Cut(link, "#")
	file := page
	if name != "" {
		file = filepath.Join(filepath.Dir(page), name)
	}
	if _, err := os.Stat(file); err != nil {
		t.Errorf("%s links to %s, which is not there", page, link)
		return file
	}
	if anchor != "" {
		text, err := os.ReadFile(file)
		Must(t, err)
		if !slices.Contains(anchors(string(text)), anchor) {
			t.Errorf("%s links to %s, which has no such heading", page, link)
		}
	}
	return file
}
