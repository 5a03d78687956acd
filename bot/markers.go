package bot

import (
	"os"
	"path/filepath"
	"time"
)

// A marker is an empty file in the data folder, whose modification time is when the last cycle ended. Unlike a row in
// the database, it can be set on a full disk, and read while the database is locked.
const (
	lastCycleMarker      = "last-cycle"
	lastServeCycleMarker = "last-cycle-of-serve"
)

func touchMarker(dataDir, name string, at time.Time) error {
	path := filepath.Join(dataDir, name)
	if os.Chtimes(path, at, at) == nil {
		return nil
	}
	_ = os.Remove(path) // it may be another user's
	if err := os.WriteFile(path, nil, 0o600); err != nil {
		return err
	}
	return os.Chtimes(path, at, at)
}

// markerTime returns the zero time if there is none.
func markerTime(dataDir, name string) time.Time {
	info, err := os.Stat(filepath.Join(dataDir, name))
	if err != nil {
		return time.Time{}
	}
	return info.ModTime()
}

// canWrite reports whether a file with something in it can be made in dir.
func canWrite(dir string) bool {
	file, err := os.CreateTemp(dir, ".trial-*")
	if err != nil {
		return false
	}
	defer os.Remove(file.Name())
	defer file.Close()
	_, err = file.Write(make([]byte, 4096))
	return err == nil
}
