//go:build soak

package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/demo"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/starter"
	"github.com/limobot/limobot/internal/store"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/report"
)

// TestSoak has one daemon make 100 cycles with both robots. Each result is compared with the data
// that the two applications hold, and the daemon is measured between cycles.
func TestSoak(t *testing.T) {
	const cycles = 100
	c := demo.ReferenceConfig()
	now := time.Now().In(c.Zone()).Truncate(time.Minute)
	site := &demo.Site{Username: "desk", Password: "soak-password", Now: now}
	for _, job := range demo.Jobs(now.AddDate(0, 0, -112), now.AddDate(0, 0, 15), c.Types(), 1) {
		if job.End = (time.Time{}); !job.BookedAt.After(now) {
			site.Jobs = append(site.Jobs, job)
		}
	}
	server := httptest.NewServer(site.Handler())
	defer server.Close()
	t.Setenv("BOOKINGS_USER", site.Username)
	t.Setenv("BOOKINGS_PASSWORD", site.Password)
	o := newOffice(t, "@every 2s", `watchdog: {retries: 0}
fleet: {base_vehicles: 9}
roster: {desktop: roster.yaml}
bookings: {web: bookings.yaml, columns: {id: Job No, start: [Date, Time], booked_at: Booked On, type: Job Type}}`)
	Write(t, o.dir, "bookings.yaml", strings.ReplaceAll(starter.BookingsRecipe, starter.ExampleSite, server.URL))
	Write(t, o.dir, "roster.yaml", starter.RosterRecipe)
	shifts, _ := demo.Roster(site.Jobs, c.Types(), now.AddDate(0, 0, -1), now.AddDate(0, 0, 7))
	Must(t, demo.WriteRoster(filepath.Join(o.dir, "roster.xlsx"), shifts))
	spans := demand.Inflate(site.Jobs, c.Types(), demand.AtStart)

	tmp := Tidy(t)
	daemon := o.start("serve")
	right := 0
	var memory, files []int
	for cycle := 1; cycle <= cycles; cycle++ {
		o.waitForMail(cycle, reportSubject)
		time.Sleep(700 * time.Millisecond)
		left, _ := os.ReadDir(tmp)
		open, _ := os.ReadDir(fmt.Sprintf("/proc/%d/fd", daemon.PID()))
		Equal(t, "processes, children and temporary files",
			[]int{len(Processes(tmp)), children(daemon.PID()), len(left)}, []int{1, 0, 0})
		memory, files = append(memory, residentKB(t, daemon.PID())), append(files, len(open))

		db, err := store.Open(t.Context(), filepath.Join(o.dir, "data"), c.Zone())
		Must(t, err)
		run, err := db.Reporting.LastRun(t.Context())
		Must(t, errors.Join(err, db.Close()))
		var status report.Status
		Must(t, json.Unmarshal(run.Report, &status))
		grid, wrong := demand.NewGrid(spans, fleet.HourOf(run.At), 12), status.Stale || len(status.Hours) != 12
		for i, want := range balance.Supply(status.Hours, shifts, balance.NoLimit) {
			wrong = wrong || status.Hours[i].Supply != want.Supply || status.Hours[i].Booked != grid.Hours()[i].Ongoing
		}
		if wrong {
			t.Fatalf("cycle %d is wrong: %s, %v, %v, %+v", cycle, status.Verdict, status.Doubts, status.Warnings,
				status.Hours)
		} else {
			right++
		}
	}
	terminate(t, daemon)

	early, late := median(memory[10:30]), median(memory[cycles-20:])
	t.Logf("%d of %d right; idle memory %.1f MB in cycles 11-30 and %.1f MB in the last 20; open files %d and %d",
		right, cycles, float64(early)/1024, float64(late)/1024, median(files[10:30]), median(files[cycles-20:]))
	if late > early+2048 || median(files[cycles-20:]) > median(files[10:30]) {
		t.Error("the daemon grows")
	}
}

func median(values []int) int { return slices.Sorted(slices.Values(values))[len(values)/2] }

// children counts a process's children, dead ones too.
func children(pid int) (n int) {
	lists, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", pid))
	for _, list := range lists {
		data, _ := os.ReadFile(list)
		n += len(strings.Fields(string(data)))
	}
	return n
}
