package dashboard_test

import (
	"fmt"
	"net/http/httptest"
	"net/url"
	"os"
	"strconv"
	"testing"
	"time"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/proto"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/browsertest"
)

// visitor works the dashboard in Chromium by keyboard alone.
type visitor struct {
	*site
	*rod.Page
	address string
}

// nextPage returns a wait for another page to have loaded. It asks the page, since no event comes where scripts are
// off.
func (v visitor) nextPage() (wait func()) {
	v.MustEval(`() => { window.isLeft = true }`)
	return func() {
		Eventually(v.t, "the next page", func() bool {
			loaded, err := v.Eval(`() => !window.isLeft && document.readyState === "complete"`)
			return err == nil && loaded.Value.Bool()
		})
	}
}

func (v visitor) open(path string) {
	loaded := v.nextPage()
	v.MustNavigate(v.address + path)
	loaded()
}

func (v visitor) text() string { return v.MustElement("main").MustText() }

// tabTo presses Tab until the focus is on what selector finds.
func (v visitor) tabTo(selector string) {
	for range 600 {
		if v.MustEval(`s => document.activeElement.matches(s)`, selector).Bool() {
			return
		}
		v.Keyboard.MustType(input.Tab)
	}
	v.t.Fatalf("Tab never reaches %s", selector)
}

func (v visitor) fill(selector, text string) {
	v.tabTo(selector)
	v.KeyActions().Press(input.ControlLeft).Type('a').MustDo()
	v.MustInsertText(text)
}

// press does so on a button or link, and waits for the page that it leads to.
func (v visitor) press(selector string) {
	v.tabTo(selector)
	loaded := v.nextPage()
	v.Keyboard.MustType(input.Enter)
	loaded()
}

func (v visitor) unfold(selector string) {
	v.tabTo(selector)
	v.Keyboard.MustType(input.Enter)
}

// commonFaults lists what no page may have: a serious or critical fault by axe-core's rules of accessibility, a
// sideways scroll, or the element that markup would plant.
func (v visitor) commonFaults() string {
	if !v.MustEval(`() => "axe" in window`).Bool() {
		source, err := os.ReadFile(axeFile)
		if err != nil {
			v.t.Fatalf("%v; run make test-tools", err)
		}
		_, err = proto.RuntimeEvaluate{Expression: string(source)}.Call(v.Page)
		Must(v.t, err)
	}
	return v.MustEval(`async () => {
		const {violations} = await axe.run({preload: false, resultTypes: ["violations"]});
		const grave = violations.filter(fault => ["serious", "critical"].includes(fault.impact));
		return [
			...grave.map(fault => fault.id + ": " + fault.nodes[0].html.slice(0, 150)),
			document.documentElement.scrollWidth > innerWidth && "it scrolls sideways",
			document.querySelector("#planted") && "markup got in",
		].filter(Boolean).map(fault => " [" + fault + "]").join("");
	}`).Str()
}

const axeFile = "testdata/node_modules/axe-core/axe.min.js"

// markup is text that would become an element, if a page did not escape it.
const markup = `<img src=x id=planted>"'`

func TestInABrowser(t *testing.T) {
	Slow(t)
	s := hotel(t, 35)
	s.config.Site.Name = markup
	server := httptest.NewServer(s)
	defer server.Close()
	page := browsertest.Start(t).MustPage()
	for _, part := range []struct {
		name string
		walk func(*testing.T, visitor)
	}{
		{"advice", followAdvice},
		{"filters", useFilters},
		{"tables", sortPointAndDownload},
		{"plan", editThePlan},
		{"pages", walkEveryPage},
	} {
		t.Run(part.name, func(t *testing.T) {
			s.t = t
			part.walk(t, visitor{s, page, server.URL})
		})
	}
}

func followAdvice(t *testing.T, v visitor) {
	spare := func() (cars int) {
		for _, a := range v.run(bot.RunOptions{At: v.at, DryRun: true}).Advice {
			if a.Action == fleet.StandDown && a.Due {
				cars += a.Vehicles
			}
		}
		return cars
	}
	before := spare()
	v.open("/")
	Contains(t, v.text(), "Stand down", "Do now", "Working. The next report is due at 14:00", "Recent runs")
	v.unfold("#part summary")
	for i, box := range v.MustElements("#part [type=number]") {
		v.fill(fmt.Sprintf("#part [name=%s]", *box.MustAttribute("name")), []string{"1", "0"}[min(i, 1)])
	}
	v.fill("#part [name=who]", markup)
	v.press("#part button")
	Contains(t, v.text(), "worked out again", "Changes in force\nStand down 1 car")
	Equal(t, "cars still advised", spare(), before-1)

	v.unfold("li:last-child:has(form[action='/undo']) summary")
	v.press("li:last-child form[action='/undo'] button")
	Equal(t, "after the undo", spare(), before)

	v.press("#confirm button")
	Equal(t, "fewer cars", spare() < before, true)

	v.late.Add(3 * 3600)
	defer v.late.Add(-3 * 3600)
	v.open("/")
	Contains(t, v.text(), "Do not act on this report", "Late: a report was due")
	Equal(t, "forms for old advice", v.MustHas("form[action='/answer']"), false)
}

func TestAnAdjustmentReachesTheHourlyReport(t *testing.T) {
	Slow(t)
	s := hotel(t, 28)
	forecast := func() float64 { return s.run(bot.RunOptions{At: s.at, DryRun: true}).Hours[6].Forecast }
	before, start := forecast(), s.at.Add(6*time.Hour)
	s.ask("/plan/events", url.Values{"who": {"desk"}, "add": {"12"}, "start": {start.Format("2006-01-02T15:04")},
		"end": {"2026-03-31T20:00"}})
	Equal(t, "cars added", fmt.Sprintf("%.1f", forecast()-before), "12.0")
	s.ask("/plan/events/remove", url.Values{"who": {"desk"}, "id": {"1"}})
	Equal(t, "once it is removed", forecast(), before)

	shown := url.Values{"who": {"desk"}, "report": {strconv.FormatInt(s.at.Unix(), 10)}}
	s.run(bot.RunOptions{At: s.at.Add(time.Minute)})
	Contains(t, s.ask("/follow", shown).Body, "a newer report has come")
}
