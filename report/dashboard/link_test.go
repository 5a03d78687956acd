package dashboard_test

import (
	"html"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-rod/rod/lib/proto"

	"github.com/limobot/limobot/bot"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/browsertest"
	"github.com/limobot/limobot/internal/testkit/smtptest"
)

func TestTwoTapsLeadFromTheEmailToAChangeThatCountsOnce(t *testing.T) {
	Slow(t)
	t.Setenv("DESK_PASSWORD", "correct horse")
	server := httptest.NewUnstartedServer(nil)
	s := newDeskSite(t, `url: "http://`+server.Listener.Addr().String()+`", users: {desk: "${DESK_PASSWORD}"}`)
	server.Config.Handler = s
	server.Start()
	defer server.Close()
	Equal(t, "hired cars at first", s.hiredAt(0, 15), 4)

	phone := browsertest.Start(t).MustPage().MustSetViewport(360, 640, 2, true)
	Must(t, proto.EmulationSetTouchEmulationEnabled{Enabled: true}.Call(phone))
	phone.MustNavigate("file://" + Write(t, t.TempDir(), "email.html", s.post.Messages()[0].HTML)).MustWaitLoad()
	tap := func(selector, words string) {
		target := phone.MustElementR(selector, words)
		box := target.MustShape().Box()
		Equal(t, words+" is on the first screen, and big enough", []bool{box.Y+box.Height <= 640, box.Height >= 44},
			[]bool{true, true})
		Equal(t, "it scrolls sideways", phone.MustEval(`() => document.documentElement.scrollWidth > 360`).Bool(),
			false)
		loaded := phone.WaitNavigation(proto.PageLifecycleEventNameLoad)
		target.MustTap()
		loaded()
	}
	Contains(t, phone.MustElement("body").MustText(), "Stand down 2 saloons from 13:45", "Ann and Cy")
	tap("a", "Confirm or decline")
	Equal(t, "changes, once the link is open", s.journal(), nil)
	tap("button", "^Confirm$")
	Contains(t, phone.MustElement("main").MustText(), "Recorded.", "Release 2 saloons (Ann and Cy) at 13:45")
	phone.MustReload().MustWaitLoad()
	Equal(t, "changes", s.journal(),
		[]string{"a controller (by the report's link): Recorded: Stand down 2 saloons, Tue 13:45 to 17:00: Ann and Cy"})
	Equal(t, "mail to the vendor", len(s.vendorMail()), 0)
	phone.MustElement("button.copy").MustTap()
	Eventually(t, "the message to be copied",
		func() bool { return phone.MustElement("button.copy").MustText() == "Copied" })

	Equal(t, "hired cars in the next report", s.hiredAt(60, 15), 2)
	var kept []string
	for line := range strings.Lines(deskRoster) {
		if !strings.HasPrefix(line, "Ann") && !strings.HasPrefix(line, "Cy") {
			kept = append(kept, line)
		}
	}
	Write(t, s.config.Dir(), "roster.csv", strings.Join(kept, ""))
	Equal(t, "and once the roster shows it too", s.hiredAt(60, 15), 2)
}

func TestAForgedExpiredOrReusedLinkChangesNothing(t *testing.T) {
	s := newDeskSite(t, "")
	link, other := s.link(), newDeskSite(t, "").link()
	confirm := s.answer(link, "do", "confirm", "mail", "yes")
	parts := strings.Split(link, ".")
	for name, forged := range map[string]string{
		"another site's":  other,
		"a later expiry":  parts[0] + ".zzzzzz." + parts[2],
		"another report":  parts[0] + "0." + parts[1] + "." + parts[2],
		"cut short":       link[:len(link)-1],
		"with no signing": parts[0] + "." + parts[1] + ".",
		"empty":           "/advice/",
	} {
		Equal(t, name, []int{s.ask(forged, nil, fromAfar).Code, s.ask(forged, confirm, fromAfar).Code}, []int{403, 403})
	}
	Equal(t, "opened with the answer in its address", s.ask(link+"?"+confirm.Encode(), nil, fromAfar).Code,
		http.StatusOK)
	Equal(t, "posted by another site", s.ask(link, confirm, header("Sec-Fetch-Site", "cross-site")).Code,
		http.StatusForbidden)
	Equal(t, "the rest of the dashboard", s.ask("/", nil, fromAfar).Code, http.StatusForbidden)
	s.late.Add(2 * 3600)
	Equal(t, "expired", s.ask(link, confirm, fromAfar).Code, http.StatusGone)
	Contains(t, s.page(link), "has expired")
	s.late.Add(-2 * 3600)
	Equal(t, "changes and mail", []int{len(s.journal()), len(s.vendorMail())}, []int{0, 0})

	var taps sync.WaitGroup
	for range 4 {
		taps.Go(func() { s.ask(link, confirm, fromAfar) })
	}
	taps.Wait()
	Equal(t, "the change and its mail, after four taps at once", []int{len(s.journal()), len(s.vendorMail())},
		[]int{2, 1})
	s.ask("/undo", fieldsOf("id", "1"))
	for _, again := range []url.Values{confirm, fieldsOf("do", "decline", "why", "no", "seen", confirm.Get("seen"))} {
		Contains(t, s.ask(link, again, fromAfar).Body, "has been used already")
	}
	Equal(t, "after an undo and more taps", []int{len(s.journal()), len(s.vendorMail())}, []int{3, 1})
}

func TestOvertakenAdviceSaysSo(t *testing.T) {
	Slow(t)
	s := newDeskSite(t, "")
	confirm := s.answer(s.link(), "do", "confirm")
	refused := func(why string) {
		t.Helper()
		before := s.journal()
		Contains(t, s.page(s.link()), "This advice has been overtaken", why)
		Equal(t, "the answer", s.ask(s.link(), confirm).Code, http.StatusConflict)
		Equal(t, "changes", s.journal(), before)
	}
	s.ask("/call-in", fieldsOf("cars", "1", "from", "2026-03-31T18:00", "until", "21:00"))
	refused("have changed since this report")
	s.ask("/undo", fieldsOf("id", "1"))
	Contains(t, s.page(s.link()), "Confirm")
	s.ask("/raise", fieldsOf("from", "2026-03-31T15:00", "until", "2026-03-31T17:00", "factor", "10", "why", "a visit"))
	refused("have changed since this report")
	s.run(bot.RunOptions{At: s.at.Add(time.Minute)})
	refused("A newer report has come")
}

func TestAdviceIsConfirmedInPartOrDeclined(t *testing.T) {
	s := newDeskSite(t, "")
	Contains(t, s.ask(s.link(), s.answer(s.link(), "do", "part")).Body, "no car was chosen")
	Contains(t, s.ask(s.link(), s.answer(s.link(), "do", "part", "car-0", "Bob")).Body, "no car was chosen")
	Contains(t, s.ask(s.link(), s.answer(s.link(), "do", "decline")).Body, "give the reason")
	s.ask(s.link(), s.answer(s.link(), "do", "part", "car-0", "Cy"))
	Equal(t, "changes", s.journal(),
		[]string{"desk (by the report's link): Recorded: Stand down 1 saloon, Tue 13:45 to 17:00: Cy"})
	Contains(t, s.page("/"), "worked out again", "Stand down 1 saloon from 13:45 Ann")

	s.ask("/answer", s.answer("/", "do", "decline", "why", "<b>a late flight</b>"))
	Contains(t, s.page("/"), "Nothing more is due now", "Declined: Stand down 1 saloon", "<b>a late flight</b>")
	Equal(t, "hired cars", s.hiredAt(5, 15), 3)
}

func TestTheVendorIsMailedOnlyOnTheControllersWord(t *testing.T) {
	Slow(t)
	s := newDeskSite(t, "")
	Contains(t, html.UnescapeString(s.ask(s.link(), nil).Body.String()), `href="tel:+6500000000"`,
		"mailto:vendor@example.com?subject=Harbour%20Hotel", "https://wa.me/6500000000?text=Harbour%20Hotel%20asks")
	s.post.Set(smtptest.Faults{Down: true})
	Contains(t, s.ask(s.link(), s.answer(s.link(), "do", "confirm", "mail", "yes")).Body,
		"change is recorded, but the vendor was not mailed")
	s.post.Set(smtptest.Faults{})
	s.run(bot.RunOptions{At: s.at.Add(time.Minute)})
	Equal(t, "mail that was not asked for again", len(s.vendorMail()), 0)

	for range 2 {
		s.ask("/mail", fieldsOf("id", "1"))
	}
	Equal(t, "mail", len(s.vendorMail()), 1)
	Contains(t, s.vendorMail()[0].Text, "Release 2 saloons (Ann and Cy) at 13:45, from the shift Tue 31 Mar 09:00 to 17:00.")
	Contains(t, s.page("/"), "Mailed to vendor@example.com at 13:00")
	Contains(t, s.findings("2026-03-31 09:00", "2026-03-31 17:00", 4),
		"after the stand-down from 13:45, which was mailed to the vendor on 31 Mar at 13:00")
	s.ask("/change", s.onShift("do", "release", "time", "13:45", "car", "Bob"))
	Equal(t, "with one more that was not mailed", s.findings("2026-03-31 09:00", "2026-03-31 17:00", 4),
		[]string{"9.75 car-hours billed after the stand-down from 13:45"})
}
