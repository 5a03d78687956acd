//go:build !cgo || !(linux || windows)

// Command limobot-desktop cannot work in this build, and says so.
package main

import (
	"fmt"
	"os"
)

func main() {
	fmt.Fprintln(os.Stderr,
		"limobot-desktop works on Linux and Windows, and must be built with cgo: install gcc and build it again")
	os.Exit(1)
}
