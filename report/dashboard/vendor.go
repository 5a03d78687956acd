package dashboard

import (
	"context"
	"net/http"
	"net/mail"
	"net/url"
	"strconv"
	"strings"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/weekplan"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/view"
)

// vendorMessage is a message that the controller can copy, or open in their own mail or WhatsApp.
type vendorMessage struct{ Text, Mail, WhatsApp string }

// messageFor returns nil for no changes.
func (v *visit) messageFor(changes []fleet.Advice) *vendorMessage {
	if len(changes) == 0 {
		return nil
	}
	return v.withSendLinks(view.ToVendor(v.Config, changes))
}

func (v *visit) withSendLinks(m view.VendorMessage) *vendorMessage {
	// Mail programs take a plus for itself, and not for a space.
	escape := func(text string) string { return strings.ReplaceAll(url.QueryEscape(text), "+", "%20") }
	to := ""
	if address, err := mail.ParseAddress(v.Config.Disposal.Email); err == nil {
		to = url.PathEscape(address.Address)
	}
	body := strings.ReplaceAll(m.Text, "\n", "\r\n")
	return &vendorMessage{
		Text:     m.Text,
		Mail:     "mailto:" + to + "?subject=" + escape(m.Subject) + "&body=" + escape(body),
		WhatsApp: "https://wa.me/" + v.Config.Disposal.WhatsAppNumber() + "?text=" + escape(m.Text),
	}
}

func mailChanges(ctx context.Context, v *visit) error {
	var ids []int64
	for _, text := range v.r.PostForm["id"] {
		id, _ := strconv.ParseInt(text, 10, 64) // what is no number matches nothing
		ids = append(ids, id)
	}
	return v.MailChanges(ctx, ids)
}

// orderMessage is the vendor's message for the order that stands for a week.
type orderMessage struct {
	Message *vendorMessage
	Plan    store.Plan
	// Mailed is nil unless the bot has sent this very order. Replaces means that it has sent an earlier one.
	Mailed   *store.VendorMail
	Replaces bool

	mails []store.VendorMail
}

// orderMessage returns nil unless one of a week's plans is approved.
func (v *visit) orderMessage(ctx context.Context, plans []store.Plan) (*orderMessage, error) {
	standing := weekplan.LastApproved(plans)
	if standing == nil {
		return nil, nil
	}
	m := &orderMessage{Plan: *standing}
	var err error
	if m.mails, err = v.OrderMails(ctx, plans); err != nil {
		return nil, err
	}
	for i, sent := range m.mails {
		if sent.Plan == m.Plan.ID && sent.Revision == m.Plan.Revision {
			m.Mailed = &m.mails[i]
		} else {
			m.Replaces = true
		}
	}
	m.Message = v.withSendLinks(view.OrderToVendor(v.Config, m.Plan.Original, m.Plan.Approved, m.Replaces))
	return m, nil
}

func mailOrder(ctx context.Context, v *visit) error {
	_, plans, err := v.chosenWeek(ctx)
	if err != nil {
		return err
	}
	m, err := v.orderMessage(ctx, plans)
	switch {
	case err != nil:
		return err
	case m == nil:
		return fault.Causef("nothing was mailed, because that week has no approved order").
			Curef("have a manager approve one first")
	case m.Plan.Revision != v.intField("revision"):
		return withStatus(http.StatusConflict,
			fault.Causef("nothing was mailed, because the order has been approved again").Curef("check it below"))
	}
	return v.MailOrder(ctx, m.Plan, m.mails)
}
