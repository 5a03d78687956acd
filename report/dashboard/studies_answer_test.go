package dashboard_test

import (
	"os"
	"path/filepath"
	"testing"

	. "github.com/limobot/limobot/internal/testkit"
)

// The study in testdata stands for those that sites have on disk. If this test fails, theirs would show blank, so
// mend the code and not the files.
func TestAStudyThatWasKeptEarlierStillOpens(t *testing.T) {
	s := newSite(t, Config(t, ""))
	Must(t, os.CopyFS(filepath.Join(s.config.DataDir, "studies", "1"), os.DirFS("testdata/study")))

	Contains(t, s.ask("/studies", nil).Body, "Summary value", "Summary target")
	Contains(t, s.ask("/studies/1", nil).Body,
		"Needs attention", "Card label", "Card value", "Card target", "Card before", `href="/card-link"`, "mixed",
		"The lead", "The caution", "The admin hint",
		"Open title", "Open head", "Open cell", "Open note", "Folded title", "Folded cell",
		"Chart title", "X title", "Y title", "Chart note", "Values head", "Values cell",
		"Shape name", "line navy bold", "M10 20L30 40", "X tick", "12.5%", "Y tick", "37.5%",
	)
}
