package decisions

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/view"
	"github.com/limobot/limobot/report"
	"github.com/limobot/limobot/report/mail"
)

// CanMailVendor reports whether the config has what the bot needs to mail the vendor.
func (d Desk) CanMailVendor() bool {
	return d.Config.Disposal.Email != "" && d.Config.Mail.Configured() && d.Config.Mail.From != ""
}

// Change is a change in force, with the mail that told the vendor of it, if any.
type Change struct {
	store.Change
	Mailed *store.VendorMail
}

// Changes returns the changes in force for the shifts that end after a time.
func (d Desk) Changes(ctx context.Context, from time.Time) ([]Change, error) {
	stored, err := d.Store.Decisions.Changes(ctx, from)
	if err != nil || len(stored) == 0 {
		return nil, err
	}
	mails, err := d.Store.Decisions.VendorMails(ctx, stored[0].RecordedAt.Add(-24*time.Hour))
	if err != nil {
		return nil, err
	}

	var changes []Change
	for _, c := range stored {
		change := Change{Change: c}
		toldOfIt := func(m store.VendorMail) bool { return slices.Contains(m.Changes, c.ID) }
		if i := slices.IndexFunc(mails, toldOfIt); i >= 0 {
			change.Mailed = &mails[i]
		}
		changes = append(changes, change)
	}
	return changes, nil
}

// MailChanges tells the vendor of some changes. It leaves out any that were mailed before, or are no longer in force.
func (d Desk) MailChanges(ctx context.Context, ids []int64) error {
	changes, err := d.Changes(ctx, d.Now)
	if err != nil {
		return err
	}
	var record store.VendorMail
	var lines []fleet.Advice
	for _, c := range changes {
		if slices.Contains(ids, c.ID) && c.Mailed == nil {
			record.Changes = append(record.Changes, c.ID)
			lines = append(lines, c.Advice)
		}
	}
	if len(lines) == 0 {
		return errors.New("nothing was mailed, because those changes have been mailed already, " +
			"or are no longer in force")
	}
	return d.mailVendor(ctx, view.ToVendor(d.Config, lines), nil, record, words.Count(len(lines), "change"))
}

// OrderMails returns the messages that sent the vendor an order of any of one week's plans, oldest first.
func (d Desk) OrderMails(ctx context.Context, plans []store.Plan) ([]store.VendorMail, error) {
	if len(plans) == 0 {
		return nil, nil
	}
	mails, err := d.Store.Decisions.VendorMails(ctx, plans[0].Original.From.Add(-2*settings.FurthestPlan))
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(mails, func(m store.VendorMail) bool {
		return !slices.ContainsFunc(plans, func(p store.Plan) bool { return p.ID == m.Plan })
	}), nil
}

// MailOrder sends the vendor a plan's approved order, unless it has that very one. Earlier are the week's OrderMails.
func (d Desk) MailOrder(ctx context.Context, p store.Plan, earlier []store.VendorMail) error {
	heldThisOrder := func(m store.VendorMail) bool { return m.Plan == p.ID && m.Revision == p.Revision }
	switch {
	case p.Approved == nil:
		return fault.Causef("nothing was mailed, because that order is not approved").
			Curef("have a manager approve it first")
	case !p.Original.Until().After(d.Now):
		return errors.New("nothing was mailed, because that week is over")
	case slices.ContainsFunc(earlier, heldThisOrder):
		return errors.New("nothing was mailed, because the vendor has been sent this order already")
	}
	workbook, err := view.VendorOrderWorkbook(d.Config, p.ID, p.Original, p.Approved)
	if err != nil {
		return err
	}
	message := view.OrderToVendor(d.Config, p.Original, p.Approved, len(earlier) > 0)
	what := "the order for the week from " + p.Original.From.Format("Mon 2 Jan")
	files := map[string][]byte{report.OrderFile: workbook}
	return d.mailVendor(ctx, message, files, store.VendorMail{Plan: p.ID, Revision: p.Revision}, what)
}

// mailVendor sends a message, and stores the record of it. It sends at once, and not through the outbox: the controller
// must know now whether to ring instead, and a request that arrived hours late would do harm.
func (d Desk) mailVendor(
	ctx context.Context, m view.VendorMessage, files map[string][]byte, record store.VendorMail, what string,
) error {
	c := d.Config
	if !d.CanMailVendor() {
		return fault.Causef("nothing was mailed, because the bot has no address for the vendor").
			Curef("ask the admin to set disposal.email")
	}
	record.To = c.Disposal.Email
	record.MessageID = mail.NewID(c.Mail.From)
	record.Text = m.Text
	message := mail.Message{
		Document: report.Document{Subject: m.Subject, Text: m.Text + "\n", Files: files},
		ID:       record.MessageID,
		Date:     d.Now,
		To:       []string{record.To},
		ReplyTo:  c.Mail.Operations,
	}

	// Once the message is on its way, a closed browser must not stop it or its record.
	ctx = context.WithoutCancel(ctx)
	sendCtx, cancel := context.WithTimeout(ctx, 2*c.Mail.Timeout)
	defer cancel()
	if err := mail.Deliver(sendCtx, c, message, message.To)[record.To]; err != nil {
		return notMailed(err)
	}
	entry := d.journalEntry("Mailed " + what + " to " + record.To)
	if err := d.Store.Decisions.AddVendorMail(ctx, record, entry); err != nil {
		return fmt.Errorf("the vendor was mailed, but that could not be recorded: %w", err)
	}
	return nil
}

// notMailed rewords a failure to send for a controller. Its own cure is for the admin, and is left out.
func notMailed(err error) error {
	if errors.Is(err, mail.ErrUnconfirmed) {
		return fault.Causef("the mail server did not say whether it took the message").
			Curef("ring the vendor to make sure")
	}
	cause, _ := fault.Explain(err)
	return fault.Causef("the vendor was not mailed (%s)", cause).Curef("ring them, or send the message yourself")
}
