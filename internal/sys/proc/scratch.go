package proc

import (
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/limobot/limobot/internal/sys/fault"
)

const (
	scratchPattern = "limobot-run-*"
	// minAbandonedAge spares a new folder, which may not have its lock yet.
	minAbandonedAge = 10 * time.Second
)

// Scratch is an owner-only temporary folder. It is locked while in use, so that one left by a
// killed process can be told apart and swept.
type Scratch struct {
	Dir  string
	lock *flock.Flock
}

// NewScratch makes a folder, and removes those that were abandoned.
func NewScratch() (*Scratch, error) {
	removeAbandoned()
	dir, err := os.MkdirTemp("", scratchPattern)
	if err != nil {
		return nil, fault.Causef("cannot make a temporary folder: %w", err).
			Curef("check that its disk has space")
	}
	s := &Scratch{Dir: dir, lock: flock.New(filepath.Join(dir, ".lock"))}
	if err := s.lock.Lock(); err != nil {
		s.Remove()
		return nil, err
	}
	return s, nil
}

// Remove deletes the folder and what it holds. Whatever stays is swept later.
func (s *Scratch) Remove() {
	_ = s.lock.Close()
	_ = os.RemoveAll(s.Dir)
}

func removeAbandoned() {
	dirs, _ := filepath.Glob(filepath.Join(os.TempDir(), scratchPattern))
	for _, dir := range dirs {
		info, err := os.Lstat(dir)
		if err != nil || !info.IsDir() || time.Since(info.ModTime()) < minAbandonedAge {
			continue
		}
		s := Scratch{Dir: dir, lock: flock.New(filepath.Join(dir, ".lock"))}
		if free, _ := s.lock.TryLock(); free {
			s.Remove()
		}
	}
}
