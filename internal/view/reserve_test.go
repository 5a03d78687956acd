package view_test

import (
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/reserve"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/view"
)

func TestTheReservesStudyAndPageWarnOfTheSameWindows(t *testing.T) {
	site := reserve.Site{Betas: []float64{97}, Throughput: 1.5}
	site.Windows = append(site.Windows, [2]time.Duration{18 * time.Hour, 26 * time.Hour})
	one := reserve.Distribution{Shares: []float64{100}}
	for name, test := range map[string]struct {
		change          func(*reserve.Window)
		inStudy, onPage string
	}{
		"few samples": {
			func(w *reserve.Window) { w.Warnings = []string{"there are 2 like days"} },
			"Samples are few for 2 of 3 windows. For Wed 1 Apr 18:00–02:00, there are 2 like days.",
			"There are few past days to go by for 2 periods, the first on Wed 1 Apr",
		},
		"no roster": {
			func(w *reserve.Window) { w.Rostered = false },
			"There is no roster for 2 windows",
			"There is no roster for 2 periods, the first on Wed 1 Apr",
		},
		"no order": {
			func(w *reserve.Window) { w.Unordered = true },
			"There is no order of disposal cars yet for 2 windows, the first on Wed 1 Apr",
			"No hired cars are ordered yet for 2 periods, the first on Wed 1 Apr",
		},
		"no driver observed": {
			func(w *reserve.Window) { w.Parts[0].Observed = 0 },
			"For 2 windows the bookings name too few drivers, so each is assumed to do 1.5 jobs an hour",
			"too few drivers for 2 periods, the first on Wed 1 Apr, so each is taken to do 1.5 jobs an hour",
		},
	} {
		t.Run(name, func(t *testing.T) {
			windows := make([]reserve.Window, 3)
			for day := range windows {
				part := reserve.Part{
					Observed: 1, Reserve: []int{day}, AtBeta: []float64{5}, Demand: one, Throughput: one, Required: one,
				}
				windows[day] = reserve.Window{
					Start: at(24*day + 18), End: at(24*day + 26),
					Rostered: true, Reserve: []int{day}, Parts: []reserve.Part{part},
				}
			}
			test.change(&windows[1])
			test.change(&windows[2])

			study, page := view.ReserveStudy(site, windows, -1), view.ReservePage(site, windows)
			Equal(t, "headline", study.Headline, "Hold up to 2 drivers in reserve")
			Equal(t, "columns", page.Tables[0].Head, []string{"Day", "18:00–02:00"})
			Equal(t, "cautions in the study", len(study.Cautions), 1)
			Equal(t, "cautions on the page", len(page.Cautions), 1)
			Contains(t, study.Cautions, test.inStudy)
			Contains(t, page.Cautions, test.onPage)
		})
	}
}
