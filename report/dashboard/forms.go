package dashboard

import (
	"cmp"
	"context"
	"net/http"
	"net/url"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/sys/fault"
)

// A form makes a change, and leads back to its page.
type form struct {
	page   page
	role   string // the lowest that may use it
	notice string // a key of notices
	change func(context.Context, *visit) error
}

func controllerForm(p page, notice string, change func(context.Context, *visit) error) form {
	return form{page: p, role: config.Controller, notice: notice, change: change}
}

func managerForm(p page, notice string, change func(context.Context, *visit) error) form {
	return form{page: p, role: config.Manager, notice: notice, change: change}
}

// notices say that a form has worked. A page's address carries only the key, so that a link cannot put words into it.
var notices = map[string]string{
	"signed-out": "You are signed out.",

	// The Now page
	"followed":            "Recorded. The next report will count it.",
	"followed-and-mailed": "Recorded, and mailed to the vendor. The next report will count it.",
	"in-roster": "Recorded. The roster shows these cars too, and they count once. " +
		"If they are other cars, record them again.",
	"declined": "Declined. Nothing was changed, and the reason is recorded.",
	"settled":  "Accepted. The next report will go by it.",
	"mailed":   "The vendor was mailed.",
	"raised":   "The service level is raised, and the advice below allows for it.",
	"lowered":  "The service level is back to the usual one.",
	"undone":   "The change was undone. If the vendor was told of it, tell them this too.",

	// The Plan page
	"planned":  "The week was planned. It counts as supply once it is approved.",
	"approved": "The order was approved. Now send it to the vendor.",
	"added":    "The event was added. The hourly forecast counts it from the next report.",
	"removed":  "The event was removed.",

	// The Invoices page
	"kept":          "The invoice was checked and kept. Later invoices will be checked against it.",
	"kept-before":   "This invoice was kept before, so nothing was added. Take care to pay it only once.",
	"marked":        "The findings were marked.",
	"marked-before": "None was left to mark, so nothing was changed.",
	"rechecked":     "The invoice was checked again, against today's bookings, roster and prices.",
	"replaced":      "This invoice has replaced the earlier one, and taken over its marks.",
	"kept-both":     "Both invoices are kept, so what both bill is a double charge.",
	"forgotten":     "The invoice was removed. Later invoices will not be checked against it.",

	// The Studies page
	"started": "The study has started. You can leave this page and come back.",
	"stopped": "The study was stopped.",
}

// submit makes a form's change and redirects, or shows the form's page with the reason why it was refused.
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
	if week := v.field("week"); week != "" {
		query.Set("week", week)
	}
	back.RawQuery = query.Encode()
	http.Redirect(v.w, v.r, back.String(), http.StatusSeeOther)
}

func errNeedsRole(role string) error {
	return withStatus(http.StatusForbidden,
		fault.Causef("nothing was changed, because that is for a %s to do", role).Curef("ask one, or sign in as one"))
}
