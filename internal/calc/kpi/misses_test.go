package kpi_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestAMissHasTheAdviceForItsTime(t *testing.T) {
	h := hotel{shifts: []fleet.Shift{{Fleet: fleet.Base, Start: at(0), End: at(48), Count: 5}}}
	h.Jobs = []fleet.Job{missed(1), job("", "", 10, 12), missed(11), missed(15), missed(21)}
	h.Reports = []fleet.Report{
		report(9, callIn(3, 10, 13)), report(10, callIn(2, 11, 14)), report(13, release(2, 14, 18)), {At: at(20), Stale: true},
	}
	h.Changes = []supply.Change{recorded(9.1, callIn(1, 10, 13)), recorded(13.1, release(3, 14, 18))}
	var got []string
	for _, m := range h.book().Misses(at(0), at(24)) {
		line := fmt.Sprintf("report %d, stale %t, %d on duty, %d on jobs, %d unadvised", m.ReportAt.Hour(), m.Stale, m.OnDuty, m.OnJobs, m.Unadvised)
		for _, a := range m.Advised {
			line += fmt.Sprintf(", %s %d of %d from %d", a.Action, a.Followed, a.Cars, a.ReportAt.Hour())
		}
		got = append(got, line)
	}
	Equal(t, "misses", got, []string{
		"report 0, stale false, 5 on duty, 0 on jobs, 0 unadvised",
		"report 10, stale false, 5 on duty, 1 on jobs, 0 unadvised, activate 1 of 3 from 9",
		"report 13, stale false, 5 on duty, 0 on jobs, 1 unadvised, stand_down 2 of 2 from 13",
		"report 20, stale true, 5 on duty, 0 on jobs, 0 unadvised",
	})
}

func TestAMissCountsTheCarsAtItsStart(t *testing.T) {
	h := hotel{
		shifts: shifts{
			shift(fleet.InHouse, 2, 0, 24), shift(fleet.InHouse, 2, 10, 12), shift(fleet.Base, 10, 0, 24),
			shift(fleet.Disposal, 20, 10, 11), shift(fleet.Disposal, 40, 6, 10), shift(fleet.Disposal, 80, 10+1.0/60, 11),
		},
		configure: func(s *kpi.Settings) { s.InHouseCars = 3 },
	}
	h.Jobs = jobs{
		job("", "", -30, 11), job("", "", 9, 10), withStatus(fleet.Cancelled, job("", "", 9, 11)), {Start: at(9.5)},
		{ID: "7", Type: "T", Class: "van", Start: at(10), Status: fleet.Unserved},
		job("", "", 10, 11), job("", "", 10+1.0/60, 11),
	}
	want := []kpi.Miss{{Start: at(10), ID: "7", Type: "Tour", Class: "van", OnDuty: 33, OnJobs: 3}}
	Equal(t, "misses", h.book().Misses(at(0), at(48)), want)

	h.noStatus = []int{0}
	Equal(t, "with no statuses", h.book().Misses(at(0), at(48)), nil)
	h.noStatus, h.noBookings = nil, []int{0}
	Equal(t, "with no bookings", h.book().Misses(at(0), at(48)), nil)
}

func TestAMissNamesTheLastReportWithinADay(t *testing.T) {
	for hour, want := range map[float64]time.Time{-14: {}, -13.9: at(-13.9), 10: at(10), 10.1: {}} {
		h := hotel{History: kpi.History{Jobs: jobs{missed(10)}, Reports: reports{report(hour)}}}
		Equal(t, fmt.Sprint("a report at hour ", hour), h.book().Misses(at(0), at(24))[0].ReportAt, want)
	}
}

func TestOnlyCarsThatCouldDoAJobBearOnItsMiss(t *testing.T) {
	vanJob := missed(10)
	vanJob.Class = "van"
	h := hotel{configure: withVans}
	h.Jobs = jobs{missed(10), vanJob}
	h.Reports = reports{
		report(7, ofClass("van", release(1, 10, 12))),
		report(8, release(4, 10, 12), callIn(1, 10, 12), ofClass("MPV", callIn(3, 10, 12))),
	}
	h.Changes = changes{
		recorded(9, ofClass("van", release(3, 10, 12))), recorded(9, release(8, 10, 12)),
		recorded(9, ofClass("van", callIn(1, 10, 12))), recorded(9, release(16, 8, 10)),
	}
	vansOff := kpi.Advised{Action: fleet.StandDown, Class: "van", ReportAt: at(7), Cars: 1, Followed: 1}
	saloonsIn := kpi.Advised{Action: fleet.Activate, Class: "saloon", ReportAt: at(8), Cars: 1}
	vansIn := kpi.Advised{Action: fleet.Activate, Class: "van", ReportAt: at(8), Cars: 3, Followed: 1}
	saloonsOff := kpi.Advised{Action: fleet.StandDown, Class: "saloon", ReportAt: at(8), Cars: 4, Followed: 4}

	misses := h.book().Misses(at(0), at(24))
	Equal(t, "advice for the saloon job", misses[0].Advised, []kpi.Advised{vansOff, saloonsIn, vansIn, saloonsOff})
	Equal(t, "its cars released unadvised", misses[0].Unadvised, 2+4)
	Equal(t, "advice for the van job", misses[1].Advised, []kpi.Advised{vansOff, vansIn})
	Equal(t, "its cars released unadvised", misses[1].Unadvised, 2)

	h.Changes = nil
	h.Edits = edits{{Start: at(10), End: at(12), Cars: -4, SeenAt: at(9)}}
	Equal(t, "with advice followed only in the roster", h.book().Misses(at(0), at(24))[0].Unadvised, 0)
}
