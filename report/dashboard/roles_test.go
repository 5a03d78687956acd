package dashboard_test

import (
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/browsertest"
)

// untried returns the first address to which a button of the page posts, and that has not been tried. It may be blank.
func (v visitor) untried(tried map[string]bool) string {
	addresses := v.MustEval(`() => [...document.querySelectorAll("main form[method=post] button:not([type=button])")]
		.map(button => button.getAttribute("formaction") ?? button.form.getAttribute("action"))`)
	for _, address := range addresses.Arr() {
		if !tried[address.Str()] {
			return address.Str()
		}
	}
	return ""
}

// submit fills in what a form requires, presses the button that posts it to an address, and returns the status.
func (v visitor) submit(address string) int {
	loaded := v.nextPage()
	v.MustEval(`address => {
		const button = [...document.querySelectorAll("main form[method=post] button:not([type=button])")]
			.find(button => (button.getAttribute("formaction") ?? button.form.getAttribute("action")) === address);
		button.form.querySelectorAll("input[required]:not([type=file])").forEach(box => box.value ||= box.type === "time" ? "16:45" : "1");
		button.form.querySelector("[type=checkbox]")?.click();
		button.form.noValidate = true;
		button.form.requestSubmit(button);
	}`, address)
	loaded()
	return v.MustEval(`() => performance.getEntriesByType("navigation")[0].responseStatus`).Int()
}

// Each role signs in, opens every page, and presses one button for each address that it is offered.
func TestEachRoleWalksThePagesInABrowser(t *testing.T) {
	Slow(t)
	t.Setenv("PASSWORD", "correct horse")
	s := newDeskSite(t, threeRoles)
	// These give the pages all their forms.
	s.ask("/plan/make", fieldsOf(), basic("ma"))
	s.ask("/plan/approve", fieldsOf("plan", "1"), basic("ma"))
	s.ask("/plan/events", concert, basic("ma"))
	s.ask("/raise", fieldsOf("from", "2026-03-31T22:00", "until", "2026-03-31T23:00", "factor", "10", "why",
		"a visit"), basic("ma"))
	s.ask("/call-in", fieldsOf("cars", "1", "class", "saloon", "from", "2026-03-31T20:00", "until", "23:00"),
		basic("ma"))
	s.uploadInvoice("march.csv", "invoice,job_id,amount\nN1,Z1,80\nN1,Z2,80\n", basic("ma"))
	s.uploadInvoice("corrected.csv", "invoice,job_id,amount\nN1,Z1,80\nN1,Z3,80\n", basic("ma"))
	defer s.GiveWay()() // so that studies only wait
	Must(t, s.StartStudies(t.Context(), "ma"))

	server := httptest.NewServer(s)
	defer server.Close()
	v := visitor{s.site, browsertest.Start(t).MustPage(), server.URL}
	pages := append(slices.Clone(paths), "/invoices/kept?id=2", "/studies/1")
	for _, role := range []struct{ user, forms string }{
		{"vi", ""},
		{"co", "/answer /call-in /change /mail /plan/mail /raise /raise/end /undo"},
		{"ma", "/answer /call-in /change /invoices/check /invoices/mark /invoices/remove /invoices/replace /invoices/upload " +
			"/mail /plan /plan/approve /plan/events /plan/events/remove /plan/mail /plan/make /raise /raise/end " +
			"/studies/capacity /studies/replay /studies/reserve /studies/roster /studies/stop /undo"},
	} {
		v.open("/login")
		v.fill("[name=name]", role.user)
		v.fill("[name=password]", "correct horse")
		v.press("#sign-in button")
		tried := map[string]bool{}
		for _, path := range pages {
			v.open(path)
			Equal(t, role.user+" has a problem on "+path, v.MustHas(".problem"), false)
			for address := v.untried(tried); address != ""; address = v.untried(tried) {
				status := v.submit(address)
				Equal(t, role.user+" is turned away from "+address, status == http.StatusForbidden || status >= 500,
					false)
				tried[address] = true
				v.open(path)
			}
		}
		Equal(t, "the forms of "+role.user, strings.Join(slices.Sorted(maps.Keys(tried)), " "), role.forms)
		v.press("#sign-out button")
	}
}
