package main

import (
	"fmt"
	"io"
	"runtime/debug"

	"github.com/spf13/cobra"
)

// stamped is the version that the Makefile sets through the linker. It is blank after a plain go build.
var stamped string

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && stamped == "" {
		return info.Main.Version
	}
	return stamped
}

func newVersionCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the version",
		Example: examples("limobot version"),
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			result := map[string]string{"version": version()}
			return a.print(result, func(w io.Writer) { fmt.Fprintln(w, "limobot", version()) })
		},
	}
}
