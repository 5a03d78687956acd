package main

import (
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/demo"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestServeChasesACallInThatNobodyAnswers(t *testing.T) {
	const terms = "fleet: {base_vehicles: 1}\ndisposal: {earliest_start: '00:00', latest_start: '23:59'}\n"
	o := newOffice(t, never, terms+"notify: {chase: true, escalate_after: 1s}")
	config := []string{"--config", filepath.Join(o.dir, "limobot.yaml")}
	earlier := time.Now().In(demo.ReferenceConfig().Zone()).Add(-80 * time.Minute)
	limobot(t, new(any), append(config, "run", "--at", earlier.Format("2006-01-02T15:04"))...)
	daemon := o.start("serve")
	Equal(t, "the reminder's readers", o.waitForMail(1, "NOT CONFIRMED").To, []string{"ops@example.com"})
	Contains(t, o.waitForMail(1, "An urgent call-in is not confirmed").Text, "Activate ", "ring the vendor yourself")
	terminate(t, daemon)
	Equal(t, "reminders", len(o.mailWith("NOT CONFIRMED")), 1)
}

func TestChangesAreRecordedByClassAndByName(t *testing.T) {
	dir := t.TempDir()
	site := []string{"--config", Write(t, dir, "limobot.yaml", `site: {timezone: UTC}
roster: {file: roster.csv}
fleet: {classes: {saloon: {}, van: {covers: [saloon], aliases: [MPV]}}}`), "record", "--at", "2026-03-20T10:00"}
	Write(t, dir, "roster.csv", `driver,fleet,start,end,class
Ann Tan,disposal,2026-03-20 06:00,2026-03-20 14:00,Saloon
Bob,disposal,2026-03-20 06:00,2026-03-20 14:00,Saloon
Vi,disposal,2026-03-20 06:00,2026-03-20 14:00,mpv
`)
	record := func(args ...string) string {
		output, _ := program(t, slices.Concat(site, args)...).CombinedOutput()
		return string(output)
	}
	Contains(t, record("stand-down", "1", "--from", "11:00"), "choose one with --shift, --until and --class")
	Contains(t, record("stand-down", "1", "--from", "11:00", "--class", "vna"), "not in fleet.classes", "van")
	Contains(t, record("stand-down", "2", "--from", "11:00", "--class", "van"), "only 1 van left")
	Contains(t, record("stand-down", "1", "--from", "11:00", "--class", "van", "--car", "Bob"),
		`"Bob" is not among the cars`)
	Contains(t, record("stand-down", "1", "--from", "11:00", "--car", "tan, ann"),
		"1: Stand down 1 saloon, Fri 11:00 to 14:00: Ann Tan")
	Contains(t, record("stand-down", "1", "--from", "12:00", "--class", "saloon"),
		"2: Stand down 1 saloon, Fri 12:00 to 14:00: Bob")
	Contains(t, record("extend", "1", "--from", "14:00", "--until", "15:00"), "3: Extend 1 van, Fri 14:00 to 15:00: Vi")
	Contains(t, record("activate", "2", "--from", "17:00", "--until", "20:00"), "4: Activate 2 saloons")
}
