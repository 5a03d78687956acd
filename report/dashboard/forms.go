package dashboard

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// A form makes a change, and leads back to its page.
type form struct {
	page   page
	role   string // the least that may use it
	notice string
	change func(context.Context, *visit) error
}

// notices are fixed, so that a link cannot put words into the page.
var notices = map[string]string{
	"followed":            "Recorded. The next report will count it.",
	"settled":             "Accepted. The next report will go by it.",
	"followed-and-mailed": "Recorded, and mailed to the vendor. The next report will count it.",
	"in-roster":           "Recorded. The roster shows these cars too, and they count once. If they are other cars, record them again.",
	"declined":            "Declined. Nothing was changed, and the reason is recorded.",
	"mailed":              "The vendor was mailed.",
	"raised":              "The service level is raised, and the advice below allows for it.",
	"lowered":             "The service level is back to the usual one.",
	"signed-out":          "You are signed out.",
	"undone":              "The change was undone. If the vendor was told of it, tell them this too.",
	"planned":             "The week was planned. It counts as supply once it is approved.",
	"approved":            "The order was approved. Now send it to the vendor.",
	"added":               "The event was added. The hourly forecast counts it from the next report.",
	"removed":             "The event was removed.",
	"kept":                "The invoice was checked and kept. Later invoices will be checked against it.",
	"kept-before":         "This invoice was kept before, so nothing was added. Take care to pay it only once.",
	"marked":              "The findings were marked.",
	"marked-before":       "None was left to mark, so nothing was changed.",
	"rechecked":           "The invoice was checked again, against today's bookings, roster and prices.",
	"replaced":            "This invoice has replaced the earlier one, and taken over its marks.",
	"kept-both":           "Both invoices are kept, so what both bill is a double charge.",
	"forgotten":           "The invoice was removed. Later invoices will not be checked against it.",
	"started":             "The study has started. You can leave this page and come back.",
	"stopped":             "The study was stopped.",
}

func (v *visit) submit(ctx context.Context, f form) {
	var err error
	switch {
	case !v.user.may(f.role):
		err = errNeedsRole(f.role)
	case v.Who == "":
		err = fault.Causef("nothing was changed").Curef("enter your name, which is recorded with each change")
	default:
		err = f.change(ctx, v)
	}
	if err != nil {
		v.show(ctx, f.page, err)
		return
	}
	back := cmp.Or(v.next, &url.URL{Path: f.page.Path})
	query := back.Query()
	query.Set("done", cmp.Or(v.notice, f.notice))
	if week := v.text("week"); week != "" {
		query.Set("week", week)
	}
	back.RawQuery = query.Encode()
	http.Redirect(v.w, v.r, back.String(), http.StatusSeeOther)
}

func errNeedsRole(role string) error {
	why := fmt.Sprintf("nothing was changed, because that is for a %s to do; ask one, or sign in as one", role)
	return refusal{http.StatusForbidden, why}
}

func (v *visit) text(field string) string { return strings.TrimSpace(v.r.FormValue(field)) }

// id reads a field that the page itself filled in. What is no number matches nothing.
func (v *visit) id(field string) int64 {
	id, _ := strconv.ParseInt(v.text(field), 10, 64)
	return id
}

// moment reads a date, with or without a time. A blank field gives otherwise.
func (v *visit) moment(field string, otherwise time.Time) (time.Time, error) {
	if v.text(field) == "" {
		return otherwise, nil
	}
	t, err := timeparse.Moment(v.text(field), v.Config.Zone())
	if err != nil {
		return otherwise, fmt.Errorf("the %s %s %w", field, words.Quote(v.text(field)), err)
	}
	return t, nil
}

// number reads what was typed under a label. Blank is 0.
func number(label, text string, low, high float64, whole bool) (float64, error) {
	if text = strings.TrimSpace(text); text == "" {
		return 0, nil
	}
	n, err := strconv.ParseFloat(text, 64)
	if err != nil || !(n >= low && n <= high) || whole && n != float64(int(n)) {
		return 0, fault.Causef("%s is %s", label, words.Quote(text)).
			Curef("use a %s from %g to %s", map[bool]string{true: "whole number", false: "number"}[whole], low, words.Number(int(high)))
	}
	return n, nil
}
