//go:build soak

package main

import (
	"database/sql"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/smtptest"
)

// TestKills sends the daemon SIGKILL at random moments of its cycle, while the export grows and
// fails by turns and the mail server comes and goes.
func TestKills(t *testing.T) {
	const kills, jobsEach = 1000, 20
	random := rand.New(rand.NewPCG(1, 1))
	o := newOffice(t, "@every 1s", "bookings: {file: jobs.csv}\nwatchdog: {retries: 0}")
	export, began := "id,start\n", time.Now().In(time.FixedZone("", 8*3600))
	grow := func() {
		for range jobsEach {
			n := strings.Count(export, "\n")
			export += fmt.Sprintf("%d,%s\n", n, began.Add(-time.Duration(n%1500)*time.Hour).Format("2006-01-02 15:04"))
		}
		Write(t, o.dir, "jobs.csv", export)
	}
	query := func(text string) (values []string) {
		db, err := sql.Open("sqlite", filepath.Join(o.dir, "data", "limobot.db"))
		Must(t, err)
		defer db.Close()
		rows, err := db.Query(text)
		Must(t, err)
		defer rows.Close()
		for rows.Next() {
			values = append(values, "")
			Must(t, rows.Scan(&values[len(values)-1]))
		}
		Must(t, rows.Err())
		return values
	}
	number := func(text string) int { n, _ := strconv.Atoi(query(text)[0]); return n }

	queued, jobs, unfinished := map[string]bool{}, 0, 0
	var cycle time.Duration
	for kill := range kills + 1 {
		o.smtp.Set(smtptest.Faults{})
		if grow(); kill > 0 && random.IntN(3) == 0 {
			Must(t, os.Remove(filepath.Join(o.dir, "jobs.csv")))
		}
		if kill > 0 {
			o.smtp.Set(smtptest.Faults{Down: random.IntN(6) == 0, HangsUpAfterData: random.IntN(6) == 0})
		}
		started, daemon := time.Now(), o.start("serve")
		if kill%20 == 0 && kill < kills { // how long a cycle takes now, before this kill
			Eventually(t, "a cycle", func() bool { return strings.Contains(daemon.Output(), "cycle done") })
			cycle = time.Since(started)
			if daemon.Kill(); kill == 0 {
				time.Sleep(time.Second)
				continue
			}
		} else {
			time.Sleep(time.Duration(random.Float64() * 1.1 * float64(cycle)))
		}
		if daemon.Kill(); !strings.Contains(daemon.Output(), "cycle done") {
			unfinished++
		}

		Equal(t, "integrity", query("PRAGMA integrity_check"), []string{"ok"})
		now := number("SELECT count(*) FROM jobs")
		if reported := number("SELECT ifnull(max(rows), 0) FROM sources"); now < jobs || now < reported ||
			now%jobsEach != 0 {
			t.Errorf("kill %d left %d jobs, after %d and with %d reported", kill, now, jobs, reported)
		}
		jobs = now
		for _, id := range query("SELECT message_id FROM outbox WHERE kind = 'alert' AND subject = 'bookings'") {
			queued["<"+id+">"] = true
		}
		time.Sleep(time.Second) // so that a cycle is due at the next start
	}

	o.smtp.Set(smtptest.Faults{})
	grow()
	output, err := o.runToEnd("run")
	Equal(t, "the last run's error", err, nil)
	Equal(t, "left in the outbox", number("SELECT count(*) FROM outbox"), 0)
	Equal(t, "jobs", number("SELECT count(*) FROM jobs"), strings.Count(export, "\n")-1)
	idOf, ids, copies := map[string]string{}, map[string]bool{}, 0
	for _, m := range o.smtp.Messages() {
		_, date, _ := strings.Cut(m.Raw, "Date: ")
		date, _, _ = strings.Cut(date, "\n")
		if first, seen := idOf[date+m.Subject]; seen {
			copies++
			Equal(t, "the id of a second copy", m.ID, first)
		}
		idOf[date+m.Subject], ids[m.ID] = m.ID, true
	}
	for id := range queued {
		Equal(t, "the queued alert "+id+" arrived", ids[id], true)
	}
	incidents := number("SELECT count(*) FROM incidents WHERE subject = 'bookings'")
	var alerts []string
	for _, m := range o.mailWith("ALERT: The bookings") {
		alerts = append(alerts, m.ID)
	}
	slices.Sort(alerts)
	Equal(t, "alerts\n"+output, len(slices.Compact(alerts)), incidents)
	news := o.mailWith(": The bookings")
	Contains(t, news[len(news)-1].Subject, "Recovered")
	t.Logf("%d kills, %d before the cycle had finished; %d jobs; %d incidents; %d alerts caught in the outbox; %d messages, %d of them second copies",
		kills, unfinished, jobs, incidents, len(queued), len(o.smtp.Messages()), copies)
}
