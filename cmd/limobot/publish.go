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

// studyFlags are what roster, reserve and capacity share.
type studyFlags struct {
	name, at, out string
	seed          uint64
}

func (f *studyFlags) add(cmd *cobra.Command, name string) {
	f.name = name
	cmd.Flags().StringVar(&f.at, "at", "", "work as of `TIME`, in place of now")
	cmd.Flags().StringVar(&f.out, "out", "", "write the report into `DIR` (default a new folder here, "+name+"-report)")
	cmd.Flags().Uint64Var(&f.seed, "seed", 1, "start the random draws from `N`")
}

// unused returns stem+ending, numbered if that exists, since it may hold somebody's edits.
func unused(stem, ending string) string {
	path := stem + ending
	for n := 2; ; n++ {
		if _, err := os.Lstat(path); err != nil {
			return path
		}
		path = fmt.Sprintf("%s-%d%s", stem, n, ending)
	}
}

// publish saves a study with its files, notes where in path, which is part of result, and prints it.
func (a *app) publish(c *config.Config, f studyFlags, study view.Study, files map[string][]byte, result any, path *string) error {
	document, err := report.RenderStudy(c, study)
	document.Files = files
	dir := cmp.Or(f.out, unused(f.name+"-report", ""))
	saveErr := document.Save(dir, f.name)
	if saveErr == nil {
		*path = filepath.Join(dir, f.name+".html")
	}
	return cmp.Or(a.print(result, func(w io.Writer) {
		if fmt.Fprint(w, study.Answer()); saveErr == nil {
			fmt.Fprintln(w, "The report is in", *path)
		}
	}), saveErr, err)
}
