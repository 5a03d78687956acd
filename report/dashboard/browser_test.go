package dashboard_test

import (
	"bytes"
	"fmt"
	"net/http/httptest"
	"net/url"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/proto"
	"github.com/xuri/excelize/v2"

	"github.com/limobot/limobot/bot"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

// visitor works the dashboard in Chromium by keyboard alone.
type visitor struct {
	*site
	*rod.Page
	address string
}

func (v visitor) open(path string) { v.MustNavigate(v.address + path).MustWaitLoad() }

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
	loaded := v.WaitNavigation(proto.PageLifecycleEventNameLoad)
	v.Keyboard.MustType(input.Enter)
	loaded()
}

func (v visitor) unfold(selector string) {
	v.tabTo(selector)
	v.Keyboard.MustType(input.Enter)
}

const markup = `<img src=x id=planted>"'`

func TestInABrowser(t *testing.T) {
	s := hotel(t, 35, 0)
	s.config.Site.Name = markup
	server := httptest.NewServer(s)
	defer server.Close()
	page := Browser(t).MustPage()
	for _, part := range []struct {
		name string
		walk func(*testing.T, visitor)
	}{{"advice", followAdvice}, {"filters", useFilters}, {"tables", sortPointAndDownload}, {"plan", editThePlan}, {"pages", walkEveryPage}} {
		t.Run(part.name, func(t *testing.T) { s.t = t; part.walk(t, visitor{s, page, server.URL}) })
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

func editThePlan(t *testing.T, v visitor) {
	state := func() string { return v.MustElement("#state").MustText() }
	ordered := func() (hours int) {
		_, rest, _ := strings.Cut(strings.ReplaceAll(state(), ",", ""), "The order: ")
		_, err := fmt.Sscan(rest, &hours)
		Must(t, err)
		return hours
	}
	v.open("/plan")
	planned := ordered()
	Contains(t, state(), "Not approved", "leaves 0 car-hours uncovered")

	v.fill("#add-event [name=name]", markup)
	v.fill("#add-event [name=add]", "20000")
	v.press("#add-event button")
	Contains(t, v.text(), "Cars to add is")
	v.fill("#add-event [name=add]", "10")
	v.press("#add-event button")
	Contains(t, v.text(), markup+", Mon 6 Apr 17:00 to Mon 6 Apr 23:00 (+10 cars)", "events have changed")
	v.press("#make button")
	adjusted := ordered()
	Equal(t, "the adjustment orders more", adjusted > planned+30, true)
	v.unfold("#events summary")
	v.press("#events button")
	Contains(t, v.text(), "This week has none")
	v.press("#make button")
	Equal(t, "fewer without the event", ordered() < adjusted-30, true)

	v.tabTo("[name=percentile]")
	v.Keyboard.MustType(input.Home)
	v.press("#what-if button")
	whatIf := strings.Fields(v.MustElementR("#state tr", "The week").MustText())
	v.press("#adopt button")
	Equal(t, "the what-if, once adopted", ordered(), strings.ReplaceAll(whatIf[3], ",", ""))
	Equal(t, "a lower percentile is cheaper", ordered() < planned, true)
	planned = ordered()

	v.fill("#order [name=cars]", "0")
	const added = "fieldset:first-child input:nth-last-child"
	v.fill(added+"(3)", "2:30")
	v.press("#order button")
	Contains(t, v.text(), "of Monday: a box is blank")
	v.fill(added+"(6)", "2")
	v.fill(added+"(5)", "100")
	v.press("#order button")
	Contains(t, state(), "With your edits, not yet approved", "Tue 7 Apr 02:30 breaks disposal.min_shift", "short hour")
	edited := ordered()
	v.press("#order button.main")
	Contains(t, state(), "Approved by "+markup)
	Equal(t, "hours approved", []any{ordered(), edited > planned}, []any{edited, true})

	book, err := excelize.OpenReader(bytes.NewReader(v.ask(*v.MustElement("#state a").MustAttribute("href"), nil).Body.Bytes()))
	Must(t, err)
	rows, err := book.GetRows("Order")
	Must(t, err)
	Contains(t, rows, "[2026-04-07 02:30 2 100]")
	Contains(t, v.ask("/plan/approve", url.Values{"who": {"late"}, "plan": {"1"}}).Body, "planned or approved again")
}

func TestAnAdjustmentReachesTheHourlyReport(t *testing.T) {
	s := hotel(t, 28, 0)
	forecast := func() float64 { return s.run(bot.RunOptions{At: s.at, DryRun: true}).Hours[6].Forecast }
	before, start := forecast(), s.at.Add(6*time.Hour)
	s.ask("/plan/events", url.Values{"who": {"desk"}, "add": {"12"}, "start": {start.Format("2006-01-02T15:04")}, "end": {"2026-03-31T20:00"}})
	Equal(t, "cars added", fmt.Sprintf("%.1f", forecast()-before), "12.0")
	s.ask("/plan/events/remove", url.Values{"who": {"desk"}, "id": {"1"}})
	Equal(t, "once it is removed", forecast(), before)

	shown := url.Values{"who": {"desk"}, "report": {strconv.FormatInt(s.at.Unix(), 10)}}
	s.run(bot.RunOptions{At: s.at.Add(time.Minute)})
	Contains(t, s.ask("/follow", shown).Body, "a newer report has come")
}
