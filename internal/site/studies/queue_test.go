package studies_test

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/limobot/limobot/internal/site/studies"
	"github.com/limobot/limobot/internal/sys/parallel"
	. "github.com/limobot/limobot/internal/testkit"
)

type work = func(context.Context, studies.Watcher) (studies.Outcome, error)

// desk is a queue on a made-up clock. Each of its methods returns once the studies can get no further.
type desk struct {
	studies.Queue
	t      *testing.T
	folder studies.Folder
}

func atDesk(t *testing.T, test func(*testing.T, *desk)) {
	synctest.Test(t, func(t *testing.T) {
		d := &desk{t: t, folder: studies.FolderIn(t.TempDir())}
		defer d.Close()
		test(t, d)
	})
}

func (d *desk) order(question string, seen int, w work) (int, error) {
	defer synctest.Wait()
	return d.Start(studies.Order{
		Folder: d.folder, Kind: "roster", Question: question, Who: "ma", Seen: seen, Work: w,
		Log: slog.New(slog.DiscardHandler),
	})
}

func (d *desk) start(question string, w work) int {
	id, err := d.order(question, 1000, w)
	Must(d.t, err)
	return id
}

func (d *desk) records() []studies.Record {
	synctest.Wait()
	records, err := d.List(d.folder)
	Must(d.t, err)
	return records
}

func (d *desk) states() (states []string) {
	for _, r := range d.records() {
		states = append(states, fmt.Sprint(r.ID, " ", r.State))
	}
	return states
}

func quick(context.Context, studies.Watcher) (studies.Outcome, error) {
	return studies.Outcome{Answer: 42, Files: map[string][]byte{"roster.csv": []byte("a,b")}}, nil
}

func endless(ctx context.Context, w studies.Watcher) (studies.Outcome, error) {
	w.Show(studies.Step{Words: "Thinking", From: 20, To: 60}, 1, 4)
	<-ctx.Done()
	return studies.Outcome{}, ctx.Err()
}

func failing(context.Context, studies.Watcher) (studies.Outcome, error) {
	return studies.Outcome{}, errors.New("no")
}

func TestOneRunsAndAFewWait(t *testing.T) {
	atDesk(t, func(t *testing.T, d *desk) {
		for _, question := range []string{"a", "b", "c", "d", "e"} {
			d.start(question, endless)
		}
		_, err := d.order("f", 0, endless)
		Contains(t, err, "4 studies are waiting already")
		Equal(t, "the same again", d.start("b", endless), 2)
		all := d.records()
		Equal(t, "the first's progress", all[4].Progress, "Thinking")
		Equal(t, "its percent", all[4].Percent, 30)
		Equal(t, "the third's progress", all[2].Progress, "Waiting for 2 others to finish")

		for _, id := range []int{2, 2, 1, 1} {
			Must(t, d.Stop(d.folder, id, "ma"))
		}
		Equal(t, "after two were stopped", d.states(),
			[]string{"5 waiting", "4 waiting", "3 running", "2 stopped", "1 stopped"})
		time.Sleep(studies.TimeLimit)
		Equal(t, "after too long",
			d.records()[2].Failure.Plain, "The study was ended after 30 min. Ask for fewer days.")
		Equal(t, "stopping one that is over", d.Stop(d.folder, 3, "ma"), studies.ErrOver)
	})
}

func TestADoubleClickStartsOneThoughTheFirstIsOver(t *testing.T) {
	atDesk(t, func(t *testing.T, d *desk) {
		var ids []int
		for _, seen := range []int{0, 0, 1, 1} {
			id, err := d.order("a", seen, quick)
			Must(t, err)
			ids = append(ids, id)
		}
		Equal(t, "ids", ids, []int{1, 1, 2, 2})
	})
}

func TestAStudyGivesWayUntilEveryCycleHasEnded(t *testing.T) {
	atDesk(t, func(t *testing.T, d *desk) {
		var pieces atomic.Int64
		d.start("a", func(ctx context.Context, w studies.Watcher) (studies.Outcome, error) {
			for w.GiveWay(); ctx.Err() == nil; w.GiveWay() {
				pieces.Add(1)
				time.Sleep(time.Second)
			}
			return studies.Outcome{}, ctx.Err()
		})
		first, second := d.Pause(), d.Pause()
		first()
		first()
		time.Sleep(time.Minute)
		Equal(t, "while a cycle runs", d.records()[0].Progress, "Paused while the hourly report is made")
		Equal(t, "pieces of work meanwhile", pieces.Load(), 1)
		second()
		synctest.Wait()
		Equal(t, "afterwards", pieces.Load(), 2)

		defer d.Pause()()
		d.start("b", quick)
		Must(t, d.Stop(d.folder, 1, "ma"))
		time.Sleep(time.Minute)
		Equal(t, "a paused study stops, and the next does no work", d.states(), []string{"2 running", "1 stopped"})
	})
}

func TestAPanicIsOnlyAFailure(t *testing.T) {
	atDesk(t, func(t *testing.T, d *desk) {
		d.start("a", func(context.Context, studies.Watcher) (studies.Outcome, error) {
			parallel.Each(4, func(int) { panic("out of range") })
			return studies.Outcome{}, nil
		})
		d.start("b", quick)
		Equal(t, "states", d.states(), []string{"2 done", "1 failed"})
		Contains(t, d.records()[1].Failure, "met a fault in limobot", "crashed: out of range")
	})
}

func TestAnswersOutliveARestartAndTheRestSaySo(t *testing.T) {
	atDesk(t, func(t *testing.T, d *desk) {
		d.start("a", quick)
		d.start("b", endless)
		d.start("c", quick)
		next := &desk{t: t, folder: d.folder}
		Equal(t, "had it been killed", next.states(), []string{"3 cut off", "2 cut off", "1 done"})
		d.Close()
		Equal(t, "once it is closed", next.states(), []string{"3 cut off", "2 cut off", "1 done"})
		_, err := d.order("d", 0, quick)
		Contains(t, err, "shutting down")

		var answer int
		done := next.records()[2]
		Must(t, d.folder.Answer(done, &answer))
		file, err := d.folder.File(done, "roster.csv")
		Must(t, err)
		_, err = d.folder.File(done, "study.json")
		Equal(t, "the answer", answer, 42)
		Equal(t, "its file", string(file), "a,b")
		Equal(t, "a file that is not its own", err, fs.ErrNotExist)
		Must(t, filepath.Walk(string(d.folder), func(path string, info fs.FileInfo, err error) error {
			Equal(t, "others' rights to "+path, int(info.Mode().Perm()&0o077), 0)
			return err
		}))

		Write(t, filepath.Join(string(d.folder), "1"), "study.json", "{")
		Contains(t, next.records()[2].Failure.Plain, "cannot be read")
	})
}

func TestTheLastAreKeptAndSoIsTheLatestAnswer(t *testing.T) {
	atDesk(t, func(t *testing.T, d *desk) {
		d.start("a", quick)
		d.start("a", quick)
		for range studies.MaxKept + 1 {
			d.start("a", failing)
		}
		states := d.states()
		Equal(t, "the oldest", states[studies.MaxKept-1:], []string{"4 failed", "2 done"})
	})
}

func TestAnAnswerThatCannotBeSavedIsAFailure(t *testing.T) {
	atDesk(t, func(t *testing.T, d *desk) {
		d.start("a", func(ctx context.Context, w studies.Watcher) (studies.Outcome, error) {
			own := filepath.Join(string(d.folder), "1")
			Must(t, os.RemoveAll(own))
			Must(t, os.WriteFile(own, nil, 0o600))
			return quick(ctx, w)
		})
		Contains(t, d.records()[0].Failure.Plain, "could not be saved")
	})
}
