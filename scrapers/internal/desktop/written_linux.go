package desktop

import (
	"os"
	"path/filepath"
)

// beingWritten reports whether a process of this user has the file open for writing. The kernel
// gives a descriptor's link the owner's write bit just then.
func beingWritten(path string) bool {
	path, err := filepath.EvalSymlinks(path)
	if err != nil {
		return true
	}
	links, _ := filepath.Glob("/proc/[0-9]*/fd/*")
	for _, link := range links {
		if target, _ := os.Readlink(link); target == path {
			if info, err := os.Lstat(link); err == nil && info.Mode()&0o200 != 0 {
				return true
			}
		}
	}
	return false
}
