package dashboard_test

import (
	"encoding/csv"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/proto"

	"github.com/limobot/limobot/bot"
	. "github.com/limobot/limobot/internal/testkit"
)

const (
	phoneWidth, phoneHeight = 360, 640
	desktopWidth            = 1280
)

// faults lists what is wrong with the page that is open, with all of it unfolded.
func (v visitor) faults() string {
	own := v.MustEval(`() => {
		const all = selector => [...document.querySelectorAll(selector)];
		const answer = document.querySelector("#overview") ?? document.querySelector("#attention") ?? document.querySelector("h1");
		const notices = all("main > .notice, main > .problem").length;
		const isBelowTheFold = !notices && answer.getBoundingClientRect().bottom + scrollY > innerHeight;
		const shown = document.querySelector("main").innerText;
		all("details").forEach(fold => fold.open = true);
		return [
			isBelowTheFold && "its answer is not on the first screen",
			all("#overview li").length > 5 && "it has over five figures",
			document.documentElement.scrollWidth > innerWidth && "it scrolls sideways",
			all("h1").length !== 1 && "it has not one heading",
			all("#planted, script:not([src]), .problem").length && "markup got in, or it shows a problem",
			getComputedStyle(document.body).margin !== "0px" && "it has no style",
			all(".plot").some(plot => !plot.querySelector("path[d^=M]") || /NaN|Inf/.test(plot.innerHTML)) && "a chart is empty or broken",
			shown.match(/RMSE|ARIMA|NaN|%!|limobot [a-z]+ --|\b[a-z]+\.[a-z]+_[a-z_]+/)?.[0],
			performance.getEntriesByType("resource").some(r => !r.name.startsWith(location.origin)) && "it loads from elsewhere",
		].filter(Boolean).join(", ");
	}`).Str()
	// A long table's rows are all alike, and checking the colours of each takes minutes.
	v.MustEval(`() => document.querySelectorAll("tbody tr:nth-child(n+5)").forEach(row => row.remove())`)
	return own + v.commonFaults()
}

// look sets the window's width. A phone is dark, so that both sets of colours are checked.
func (v visitor) look(width int) {
	scheme := "light"
	if width == phoneWidth {
		scheme = "dark"
	}
	v.MustSetViewport(width, phoneHeight, 1, false)
	features := []*proto.EmulationMediaFeature{{Name: "prefers-color-scheme", Value: scheme}}
	Must(v.t, proto.EmulationSetEmulatedMedia{Features: features}.Call(v.Page))
}

func walkEveryPage(t *testing.T, v visitor) {
	for _, width := range []int{phoneWidth, desktopWidth} {
		v.look(width)
		for _, path := range append(slices.Clone(paths), "/driver?name=A07") {
			v.open(path)
			Equal(t, fmt.Sprintf("faults of %s at %d", path, width), v.faults(), "")
		}
	}
}

func useFilters(t *testing.T, v visitor) {
	for path, want := range map[string]string{
		"/day": "Monday 30 March 2026", "/month": "1 to 29 Mar 2026, against 1 to 28 Feb 2026",
		"/drivers": "1 to 29 Mar",
		"/year":    "1 Jan to 29 Mar 2026, against 1 Jan to 29 Mar 2025", "/demand": "From 34 days",
	} {
		v.open(path)
		v.unfold("#choose summary")
		v.tabTo("[name=date]")
		v.Keyboard.MustType(input.Tab, input.ArrowDown) // the day follows the month
		v.press("#choose button")
		Contains(t, v.text(), want)
	}
	v.open("/demand#choose")
	v.tabTo("[name=weeks]")
	v.Keyboard.MustType(input.ArrowUp)
	v.tabTo("[name=weekday]")
	v.Keyboard.MustType('f')
	v.press("#choose button")
	Contains(t, v.text(), "From 28 days", "Jobs through a Friday")

	v.open("/drivers")
	Contains(t, v.text(), "Have a word with A07")
	v.press("#who-needs-a-word tbody a")
	Contains(t, v.text(), "A07 in March 2026", "A07 needs a word: jobs take", "Job length by week")
	v.press("[rel=prev]")
	Contains(t, v.text(), "A07 in February 2026")

	v.open("/drivers#choose")
	v.tabTo("[name=type]")
	v.Keyboard.MustType('m')
	v.press("#choose button")
	v.press("[rel=prev]")
	Contains(t, v.text(), "Malaysia Transfer only. 1 to 28 Feb 2026, against 1 to 31 Jan 2026")
}

func (v visitor) column(table string, n int) (cells []string) {
	for _, cell := range v.MustEval(`s => [...document.querySelectorAll(s)].map(cell => cell.textContent)`,
		fmt.Sprintf("%s tbody tr > :nth-child(%d)", table, n)).Arr() {
		cells = append(cells, cell.Str())
	}
	return cells
}

func sortPointAndDownload(t *testing.T, v visitor) {
	v.look(desktopWidth)
	v.open("/month#day-by-day")
	days := v.column("#day-by-day", 1)
	v.MustElementR("#day-by-day th button", "^Cost").MustClick()
	var costs []int
	for _, cell := range v.column("#day-by-day", 4) {
		cost, err := strconv.Atoi(strings.ReplaceAll(cell, ",", ""))
		Must(t, err)
		costs = append(costs, -cost)
	}
	Equal(t, "the dearest day is first", []bool{slices.IsSorted(costs), costs[0] < costs[len(costs)-1]},
		[]bool{true, true})
	v.MustElementR("#day-by-day th button", "^Day").MustClick().MustClick()
	Equal(t, "days go by date, and not by name", v.column("#day-by-day", 1), days)

	file := v.ask(*v.MustElement("#day-by-day a.download").MustAttribute("href"), nil)
	rows, err := csv.NewReader(file.Body).ReadAll()
	Must(t, err)
	Equal(t, "rows", len(rows), 31)
	Equal(t, "first cost", rows[1][3], strings.ReplaceAll(v.column("#day-by-day", 4)[0], ",", ""))

	v.open("/day?date=2026-03-30")
	plot := v.MustElement(".plot").MustScrollIntoView().MustShape().Box()
	jobs := v.column(".chart", 4)
	v.Mouse.MustMoveTo(plot.X+plot.Width*18.5/24, plot.Y+20)
	Contains(t, v.MustElement(".tip").MustText(), "18:00", "All jobs\n"+jobs[18])
	v.Touch.MustTap(plot.X+plot.Width*9.5/24, plot.Y+20)
	Contains(t, v.MustElement(".tip").MustText(), "09:00", "All jobs\n"+jobs[9])

	Must(t, proto.EmulationSetScriptExecutionDisabled{Value: true}.Call(v.Page))
	defer func() { Must(t, proto.EmulationSetScriptExecutionDisabled{}.Call(v.Page)) }()
	v.open("/month")
	Contains(t, v.text(), "So far, March m", "Cost by day")
	Equal(t, "buttons that need a script", v.MustHas("th button"), false)
}

func TestADownloadKeepsTextAsText(t *testing.T) {
	Slow(t)
	s := newDeskSite(t, "")
	Write(t, s.config.Dir(), "bookings.csv",
		deskBookings(s.at, deskJobs+"F1,2026-03-31 09:00,2026-03-30 10:00,saloon,=1+2\n"))
	s.run(bot.RunOptions{At: s.at})
	file := s.ask("/drivers?date=2026-03-31&csv=all-drivers", nil)
	Contains(t, file.Header().Get("Content-Disposition"), "attachment", "all-drivers.csv")
	Contains(t, file.Body, "\n'=1+2,")
	Equal(t, "a table that is not there", s.ask("/drivers?csv=other", nil).Code, http.StatusNotFound)
	Equal(t, "a driver who is not there", s.ask("/driver?name=nobody", nil).Code, http.StatusNotFound)
}

func TestThePeriodBeforeShowsInAnyCurrency(t *testing.T) {
	Slow(t)
	s := newDeskSite(t, "")
	s.edit("fleet: {", "fleet: {base_hourly_rate: 10, in_house_hourly_rate: 10, ")
	Write(t, s.config.Dir(), "roster.csv", strings.Replace(deskRoster, "2026-03-30 00:00", "2026-03-20 00:00", 1))
	s.run(bot.RunOptions{At: s.at, DryRun: true})
	for _, currency := range []string{"", "RM", "HK$", "kr", "SGD"} {
		s.config.Disposal.Currency = currency
		Contains(t, s.ask("/day?date=2026-03-30&csv=cost", nil).Body, "Base,2160,2160\n")
	}
}

func TestEveryReleasedRouteAnswers(t *testing.T) {
	Slow(t)
	s := newDeskSite(t, "")
	for _, path := range strings.Fields("/ /day /month /demand /drivers /plan /journal /style.css /desk.js") {
		Equal(t, path, s.ask(path, nil).Code, http.StatusOK)
	}
	for _, path := range strings.Fields("/follow /undo /plan/approve /plan/events /plan/events/remove") {
		answer := s.ask(path, fieldsOf())
		Equal(t, path, answer.Code, http.StatusBadRequest)
		Contains(t, answer.Body, `role="alert"`)
	}
	Equal(t, "making a plan", s.ask("/plan/make", fieldsOf()).Code, http.StatusSeeOther)
	Equal(t, "checking it", s.ask("/plan", fieldsOf()).Code, http.StatusOK)
	Equal(t, "its order", s.ask("/plan/order.xlsx?plan=1", nil).Code, http.StatusOK)
}
