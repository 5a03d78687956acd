package studies_test

import (
	"errors"
	"io/fs"
	"slices"
	"testing"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/site/studies"
	"github.com/limobot/limobot/internal/sys/fault"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/sitetest"
)

var at = sitetest.At

func errorOf[T any](_ T, err error) error { return err }

func TestAManagerIsShownNoKeyOrCommand(t *testing.T) {
	const (
		forAdmin = "Something in limobot's settings or files kept the study from finishing. Show this page to the admin."
		loadMore = " Ask the admin to load older bookings, or try again in some weeks."
	)
	site, ctx, unwatched := sitetest.New(t, ""), t.Context(), studies.Watcher{}
	site.DoubtRoster("03-03", "03-04")
	reserve := studies.ReserveRequest{At: at("03-02"), From: at("03-02"), Days: 1}
	replay := studies.ReplayRequest{From: at("03-02"), To: at("03-03")}
	badRange := studies.BadRange{Err: fault.Causef("there is no data for 3 Mar").Curef("choose a later --from")}

	for name, test := range map[string]struct {
		err  error
		want string
	}{
		"the config":                {site.Config.Fault("staffing.drivers", "is empty; list them"), forAdmin},
		"a file":                    {&fs.PathError{Op: "open", Path: "roster", Err: fs.ErrNotExist}, forAdmin},
		"a key in any other error":  {errors.New("limobot.yaml:4: staffing.drivers is empty; list them"), forAdmin},
		"a path in any other error": {errors.New("open /srv/roster: no such file or directory"), forAdmin},
		"a doubt": {
			onduty.CheckRosterTrusted(ctx, site.Store, at("03-02"), at("03-09")),
			"The roster is in doubt for those days. Correct it, or accept it on the Now page, and start the study again.",
		},
		"too few weeks": {
			errorOf(studies.WeeklyVolume(ctx, site.Config, site.Store, at("03-02"))),
			"The history has under 8 whole weeks in a row." + loadMore,
		},
		"no jobs": {
			errorOf(replay.Run(ctx, site.Config, site.Store, unwatched)),
			"The history has no jobs for those dates." + loadMore,
		},
		"other days": {badRange, "There is no data for 3 Mar. Choose other days."},
		"anything else": {
			fault.Causef("the solver gave no answer").Curef("raise --time-limit"),
			"The solver gave no answer. Show this page to the admin, and start the study again once that is put right.",
		},
	} {
		Equal(t, name, studies.Explain(test.err), studies.Failure{Plain: test.want, ForAdmin: test.err.Error()})
	}
	failure := studies.Explain(errorOf(reserve.Run(ctx, site.Config, site.Store, unwatched)))
	Contains(t, failure.Plain, "have bookings on 0 days", loadMore)
}

func TestTheVolumeOfEachWholeWeek(t *testing.T) {
	// Ten whole weeks end on 16 March, with a part of a day on each side.
	daily := sitetest.DailyJobs("01-04", "03-17", 1, 10)
	without := func(from, to string) []fleet.Job {
		return slices.Concat(fleet.Between(daily, at("01-01"), at(from)), fleet.Between(daily, at(to), at("04-01")))
	}
	late := fleet.Job{Start: at("03-15 12:00"), BookedAt: at("03-15 11:50")}
	cancelled := fleet.Job{Start: at("03-15 12:00"), Status: fleet.Cancelled}
	for name, test := range map[string]struct {
		jobs      []fleet.Job
		wantWeeks int
	}{
		"all of them":              {daily, 10},
		"not the first day's":      {daily[1:], 9},
		"not the week after a gap": {without("01-05", "01-12"), 8},
		"too few after a gap":      {without("01-12", "01-19"), 0},
	} {
		site := sitetest.New(t, "")
		site.AddJobs(append(slices.Clone(test.jobs), late, cancelled)...)
		volume, err := studies.WeeklyVolume(t.Context(), site.Config, site.Store, at("04-01"))
		if test.wantWeeks == 0 {
			Contains(t, err, "under 8 whole weeks")
			continue
		}
		Must(t, err)
		adHoc := append(make([]float64, test.wantWeeks-1), 1)
		Equal(t, name, volume.Series, [][]float64{slices.Repeat([]float64{7}, test.wantWeeks), adHoc})
	}
}
