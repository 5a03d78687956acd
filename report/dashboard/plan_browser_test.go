package dashboard_test

import (
	"bytes"
	"fmt"
	"net/url"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	. "github.com/limobot/limobot/internal/testkit"
)

// editThePlan is a part of TestInABrowser.
func editThePlan(t *testing.T, v visitor) {
	state := func() string { return v.MustElement("#state").MustText() }
	ordered := func() (hours int) {
		_, rest, _ := strings.Cut(strings.ReplaceAll(state(), ",", ""), "The order: ")
		_, err := fmt.Sscan(rest, &hours)
		Must(t, err)
		return hours
	}
	v.MustSetViewport(360, 640, 1, false)
	v.open("/plan")
	planned := ordered()
	Contains(t, state(), "Not approved", "leaves 0 car-hours uncovered")

	// A what-if is of its plan's own forecast, so it matches a new plan only if that is of the same moment.
	v.unfold("#about summary")
	v.fill("#make [name=who]", markup)
	v.press("#make button")
	v.unfold("#compare summary")
	v.MustElement("#what-if select").MustSelect("1 hour in 2")
	v.press("#what-if button")
	whatIf := strings.Fields(v.MustElementR("#compare tr", "The week").MustText())
	v.press("#adopt button")
	whatIfHours, err := strconv.Atoi(strings.ReplaceAll(whatIf[3], ",", ""))
	Must(t, err)
	Equal(t, "the what-if, once adopted", ordered(), whatIfHours)
	lean := ordered()
	Equal(t, "a leaner plan is cheaper", lean < planned, true)
	planned = lean

	v.unfold("#week-events summary")
	v.fill("#add-event [name=name]", markup)
	v.fill("#add-event [name=add]", "20000")
	v.press("#add-event button")
	Contains(t, v.text(), "Cars to add is")
	v.fill("#add-event [name=add]", "30")
	v.press("#add-event button")
	Contains(t, v.text(), "The events have changed since this plan was made")

	// The figures follow the typing, and a new blank row appears.
	const blank = "#shifts-0 > :last-child"
	added := "#" + *v.MustElement(blank).MustAttribute("id")
	v.unfold(added + " summary")
	v.fill(added+" [name=start]", "2:30")
	v.MustElementR("#state", "of Monday: a box is blank")
	v.press("#check")
	Contains(t, v.text(), "of Monday: a box is blank", "This shift is not complete")
	v.fill(added+" [name=hours]", "2")
	v.fill(added+" [name=cars]", "10")
	v.MustElementR(added+" summary", "02:30–04:30: 10 cars")
	Equal(t, "hours with the new shift", ordered(), planned+20)
	Contains(t, v.text(), "With your edits, not yet approved", "Tue 7 Apr 02:30 is under the vendor's 3-hour minimum")

	v.press("#order button.main")
	Contains(t, v.text(), "Nothing was approved yet", "Approve anyway", "uncovered")
	Equal(t, "faults of the page that asks again", planFaults(v), "")
	v.press("#order button.main")
	Contains(t, state(), "Approved by "+markup)
	Equal(t, "hours approved", ordered(), planned+20)

	order := v.ask(*v.MustElement("#download").MustAttribute("href"), nil)
	book, err := excelize.OpenReader(bytes.NewReader(order.Body.Bytes()))
	Must(t, err)
	rows, err := book.GetRows("Order")
	Must(t, err)
	Contains(t, rows, "[2026-04-07 02:30 2 10]")
	late := url.Values{"who": {"late"}, "plan": {"1"}}
	Contains(t, v.ask("/plan/approve", late).Body, "planned or approved again")

	v.open("/forecast?days=14")
	v.press("#choose-day button")
	Contains(t, v.text(), "The next 14 days", "Cars by hour, Wed 1 Apr", "Events (1)")
	Equal(t, "faults of the forecast", planFaults(v), "")

	v.open("/plan")
	v.unfold("#week-events summary")
	v.unfold("#events summary")
	v.press("#events button")
	Contains(t, state(), "leaves 0 car-hours uncovered")
}

// planFaults unfolds the page's sections and its first day, and lists its faults.
func planFaults(v visitor) string {
	v.MustEval(`() => {
		document.querySelectorAll("#day-0 details, section > details").forEach(fold => fold.open = true);
	}`)
	return v.commonFaults()
}
