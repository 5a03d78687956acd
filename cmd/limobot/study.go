package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/view"
	"github.com/limobot/limobot/report"
)

// studyCommand is what roster, reserve and capacity share: each is a study that ends in a report.
type studyCommand struct {
	*app
	name string
	at   string
	out  string
	seed uint64
}

func (s *studyCommand) addStudyFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&s.at, "at", "", "work as of `TIME`, in place of now")
	flags.StringVar(&s.out, "out", "", "write the report into `DIR` (default a new folder here, "+s.name+"-report)")
	s.addSeedFlag(cmd)
}

func (s *studyCommand) addSeedFlag(cmd *cobra.Command) {
	cmd.Flags().Uint64Var(&s.seed, "seed", 1, "start the random draws from `N`")
}

// publish saves a study's report with its files, and prints its answer. For --json it prints what result returns,
// given the report's path, which is blank if the report could not be saved.
func (s *studyCommand) publish(
	c *config.Config, study view.Study, files map[string][]byte, result func(reportPath string) any,
) error {
	// A study takes long, so as much of it as possible is saved and printed before any failure is returned.
	document, renderErr := report.RenderStudy(c, study)
	document.Files = files
	dir := cmp.Or(s.out, unusedPath(s.name+"-report", ""))
	saveErr := document.Save(dir, s.name)

	var reportPath string
	if saveErr == nil {
		reportPath = filepath.Join(dir, s.name+".html")
	}
	printErr := s.print(result(reportPath), func(w io.Writer) {
		fmt.Fprint(w, study.Answer())
		if reportPath != "" {
			fmt.Fprintln(w, "The report is in", reportPath)
		}
	})
	switch {
	case printErr != nil:
		return printErr
	case saveErr != nil:
		return saveErr
	}
	return renderErr
}

// unusedPath returns stem+extension, with a number between them if that exists, since it may hold somebody's edits.
func unusedPath(stem, extension string) string {
	path := stem + extension
	for n := 2; ; n++ {
		if _, err := os.Lstat(path); err != nil {
			return path
		}
		path = fmt.Sprintf("%s-%d%s", stem, n, extension)
	}
}
