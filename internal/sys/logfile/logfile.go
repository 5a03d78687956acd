// Package logfile keeps a daemon's log in files of bounded size.
//
// The usual libraries do not serve on Windows, which renames no file that is open: they know nothing of the
// handle that Go keeps for crashes, and stop logging while a viewer holds the file.
package logfile

import (
	"fmt"
	"os"
	"runtime/debug"
	"sync"
)

const (
	// DefaultSize is the size at which a log is rotated.
	DefaultSize = 10 << 20
	// Kept is how many old logs there are, as NAME.1, which is the newest, to NAME.5.
	Kept = 5
)

// File is a log that is rotated as it grows.
type File struct {
	path  string
	limit int64

	mu           sync.Mutex
	file         *os.File // nil if it could not be opened again
	room         int64    // bytes until the next rotation
	takesCrashes bool
}

// Open adds to the log at path, which is rotated whenever it would pass limit bytes.
func Open(path string, limit int64) (*File, error) {
	f := &File{path: path, limit: limit}
	return f, f.open()
}

func (f *File) open() error {
	file, err := os.OpenFile(f.path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	f.file, f.room = file, f.limit
	if info, err := file.Stat(); err == nil {
		f.room -= info.Size()
	}
	if f.takesCrashes {
		return debug.SetCrashOutput(file, debug.CrashOptions{})
	}
	return nil
}

// CaptureCrashes makes the Go runtime write its report of a crash to the log too.
func (f *File) CaptureCrashes() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.takesCrashes = true
	return debug.SetCrashOutput(f.file, debug.CrashOptions{})
}

// Write never splits p between two files.
func (f *File) Write(p []byte) (int, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.file != nil && int64(len(p)) > f.room && f.isPlainFile() {
		_ = f.close()
		f.rotate()
	}
	if f.file == nil {
		if err := f.open(); err != nil {
			return 0, err
		}
		// If the log could not be renamed, it grows by a tenth before the next try.
		f.room = max(f.room, f.limit/10)
	}
	f.room -= int64(len(p))
	return f.file.Write(p)
}

// isPlainFile is false for a device or a link, such as /dev/stderr, which must keep its name.
func (f *File) isPlainFile() bool {
	info, err := os.Lstat(f.path)
	return err != nil || info.Mode().IsRegular()
}

// rotate renames the log and its old copies. The log itself goes first, so that no old copy is lost if that fails.
func (f *File) rotate() {
	name := func(age int) string { return fmt.Sprintf("%s.%d", f.path, age) }
	if os.Rename(f.path, name(0)) != nil {
		return
	}
	for age := Kept; age > 0; age-- {
		_ = os.Rename(name(age-1), name(age)) // there may be none so old
	}
}

// Close releases the log.
func (f *File) Close() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.close()
}

func (f *File) close() error {
	if f.takesCrashes {
		_ = debug.SetCrashOutput(nil, debug.CrashOptions{})
	}
	file := f.file
	f.file = nil
	return file.Close()
}
