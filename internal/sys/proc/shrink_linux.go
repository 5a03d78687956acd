package proc

import (
	"fmt"
	"os"
	"strings"

	"golang.org/x/sys/unix"
)

// releaseProgram pages out the program's own file. A mapping is dropped outright only if it cannot be written and
// has no page that differs from the file, as some have where the loader has relocated the program. Of the others,
// the system takes what it safely can.
func releaseProgram() {
	mappings, _ := os.ReadFile("/proc/self/smaps")
	self, _ := os.Readlink("/proc/self/exe")
	var from, to uintptr
	var isProgram, isClean bool
	for line := range strings.Lines(string(mappings)) {
		name, value, _ := strings.Cut(line, " ")
		switch {
		case !strings.HasSuffix(name, ":"): // the first line of a mapping
			_, err := fmt.Sscanf(name, "%x-%x", &from, &to)
			isProgram = err == nil && strings.HasSuffix(line, " "+self+"\n")
			isClean = strings.HasPrefix(value, "r-")
		case name == "Anonymous:" || name == "Swap:":
			isClean = isClean && strings.TrimSpace(value) == "0 kB"
		case name == "VmFlags:" && isProgram: // its last line
			advice := unix.MADV_PAGEOUT
			if isClean {
				advice = unix.MADV_DONTNEED
			}
			_, _, _ = unix.Syscall(unix.SYS_MADVISE, from, to-from, uintptr(advice))
		}
	}
}
