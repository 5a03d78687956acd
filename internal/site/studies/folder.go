package studies

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/view"
)

// MaxKept is how many studies of each kind are kept.
const MaxKept = 10

// State is how far a study has come.
type State string

// The states.
const (
	Waiting State = "waiting"
	Running State = "running"
	Done    State = "done"
	Failed  State = "failed"
	Stopped State = "stopped"
	// CutOff means that limobot ended before the study did.
	CutOff State = "cut off"
)

// Record is what is known of a study, apart from its whole answer.
type Record struct {
	ID   int    `json:"id"`
	Kind string `json:"kind"`
	// Question has all that was asked, in words. Two studies of one kind with the same question are the same study.
	Question string    `json:"question"`
	Who      string    `json:"who"`
	At       time.Time `json:"at"`

	State     State     `json:"state"`
	Summary   view.Card `json:"summary,omitzero"`
	Files     []string  `json:"files,omitempty"`
	Failure   Failure   `json:"failure,omitzero"`
	StoppedBy string    `json:"stopped_by,omitempty"`

	// Progress is in words, and Percent is rough. Both are for a study that is not yet over.
	Progress string `json:"-"`
	Percent  int    `json:"-"`
}

// IsActive reports whether the study is waiting or running.
func (r Record) IsActive() bool { return r.State == Waiting || r.State == Running }

// Folder holds a site's studies, each in a folder of its own that is named by its ID. Only the owner can read them.
type Folder string

// FolderIn returns the folder of studies within a site's data folder.
func FolderIn(dataDir string) Folder { return Folder(filepath.Join(dataDir, "studies")) }

const (
	recordFile = "study.json"
	answerFile = "answer.json"
)

func (f Folder) path(id int, name string) string {
	return filepath.Join(string(f), strconv.Itoa(id), name)
}

// ids lists the studies in the folder, the newest first.
func (f Folder) ids() ([]int, error) {
	entries, err := os.ReadDir(string(f))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fault.Causef("the studies cannot be read: %w", err).
			Curef("ask the admin to check the data folder")
	}
	var ids []int
	for _, entry := range entries {
		if id, err := strconv.Atoi(entry.Name()); err == nil && id > 0 {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	slices.Reverse(ids)
	return ids, nil
}

// record reads a study's record. An unreadable one is returned as a failed study, so that an older answer is not
// quietly taken for the latest.
func (f Folder) record(id int) Record {
	var r Record
	if err := f.readJSON(id, recordFile, &r); err != nil {
		plain := "What was kept of this study cannot be read. Start it again."
		r = Record{State: Failed, Failure: Failure{Plain: plain, ForAdmin: err.Error()}}
	}
	r.ID = id
	return r
}

func (f Folder) readJSON(id int, name string, into any) error {
	data, err := os.ReadFile(f.path(id, name))
	if err != nil {
		return err
	}
	return json.Unmarshal(data, into)
}

// Answer reads the Outcome.Answer of a study that is done.
func (f Folder) Answer(r Record, into any) error { return f.readJSON(r.ID, answerFile, into) }

// File reads one of the record's Files.
func (f Folder) File(r Record, name string) ([]byte, error) {
	if !slices.Contains(r.Files, name) {
		return nil, fs.ErrNotExist
	}
	return os.ReadFile(f.path(r.ID, filepath.Base(name)))
}

// write saves one of a study's files. It goes by way of another name, so that a reader never finds half of it.
func (f Folder) write(id int, name string, data []byte) error {
	path := f.path(id, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	if err := os.WriteFile(path+".new", data, 0o600); err != nil {
		return err
	}
	return os.Rename(path+".new", path)
}

func (f Folder) writeJSON(id int, name string, value any) error {
	data, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return f.write(id, name, data)
}

func (f Folder) save(r Record) error { return f.writeJSON(r.ID, recordFile, r) }

func (f Folder) saveOutcome(id int, o Outcome) error {
	for name, data := range o.Files {
		if err := f.write(id, name, data); err != nil {
			return err
		}
	}
	return f.writeJSON(id, answerFile, o.Answer)
}

// prune removes all but the last MaxKept studies of each kind, given their records with the newest first. It spares
// each kind's latest answer, however many failures have followed it.
func (f Folder) prune(records []Record) {
	countByKind, hasAnswer := map[string]int{}, map[string]bool{}
	for _, r := range records {
		countByKind[r.Kind]++
		if r.State == Done && !hasAnswer[r.Kind] {
			hasAnswer[r.Kind] = true
			continue
		}
		if countByKind[r.Kind] > MaxKept && !r.IsActive() {
			_ = os.RemoveAll(f.path(r.ID, "")) // if this fails, it is tried again after the next study
		}
	}
}
