package dashboard

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/sys/fault"
)

const mostCars = 10_000

var errOtherAdvice = refusal{conflict, "nothing was recorded, because the advice has changed or has been answered; check it below"}

func answerAtDesk(ctx context.Context, v *visit) error {
	status, err := v.LastReport(ctx)
	if err != nil {
		return err
	}
	if !v.IsCurrent(status) {
		return fault.Causef("nothing was recorded, because no report has come in the last two hours").
			Curef("record it under “Hired cars”")
	}
	b, err := v.deskBoard(ctx, status)
	if err != nil {
		return err
	}
	return v.answer(ctx, b, "")
}

// answer records what the form says of a board's lines, and mails the vendor if it says so. Link is the
// report's reference if the answer came by its link.
func (v *visit) answer(ctx context.Context, b *board, link string) error {
	if v.text("seen") != b.Seen {
		return errOtherAdvice
	}
	reply, err := v.readReply(b)
	if err != nil {
		return err
	}
	if len(reply.Changes) == 0 && len(reply.Declined) == 0 {
		return errOtherAdvice
	}
	reply.ReportAt, reply.RosterSeenAt = b.Status.At, b.rosterSeenAt
	reply.Link, reply.CarsChosen = link, true
	return v.recordAndMail(ctx, reply)
}

func (v *visit) readReply(b *board) (decisions.Reply, error) {
	reply := decisions.Reply{Why: words.Clip(v.text("why"), 200)}
	switch v.text("do") {
	case "confirm":
		for _, l := range b.Open {
			reply.Changes = append(reply.Changes, l.Advice)
		}
	case "decline":
		for _, l := range b.Open {
			reply.Declined = append(reply.Declined, l.Advice)
		}
	case "part":
		return v.readPart(b.Open)
	case "early":
		if i := slices.IndexFunc(b.Later, func(l line) bool { return strconv.Itoa(l.Number) == v.text("line") }); i >= 0 {
			reply.Changes = append(reply.Changes, b.Later[i].Advice)
		}
	}
	return reply, nil
}

// readPart reads which cars of each line are confirmed. A line that is left with none is declined.
func (v *visit) readPart(lines []line) (decisions.Reply, error) {
	reply := decisions.Reply{Why: cmp.Or(words.Clip(v.text("why"), 200), "left out when the rest was confirmed")}
	for _, l := range lines {
		ticked := v.r.PostForm[fmt.Sprint("car-", l.Number)]
		names := slices.DeleteFunc(slices.Clone(l.Names), func(name string) bool { return !slices.Contains(ticked, name) })
		unnamed, err := number("the number of cars", v.text(fmt.Sprint("cars-", l.Number)), 0, float64(l.Unnamed()), true)
		if err != nil {
			return reply, err
		}
		part := l.Advice
		part.Vehicles, part.Cars = len(names)+int(unnamed), fleet.NewNames(names)
		if part.Vehicles == 0 {
			reply.Declined = append(reply.Declined, l.Advice)
		} else {
			reply.Changes = append(reply.Changes, part)
		}
	}
	if len(reply.Changes) == 0 {
		return reply, fault.Causef("nothing was recorded, because no car was chosen").
			Curef("choose some, or decline with a reason")
	}
	return reply, nil
}

func (v *visit) recordAndMail(ctx context.Context, reply decisions.Reply) error {
	ids, err := v.Answer(ctx, reply)
	switch {
	case err != nil:
		return err
	case len(ids) == 0:
		v.notice = "declined"
		return nil
	case v.text("mail") == "":
		return v.noteIfInRoster(ctx, ids)
	}
	if err := v.MailChanges(ctx, ids); err != nil {
		return fmt.Errorf("the change is recorded, but %w", err)
	}
	v.notice = "followed-and-mailed"
	return nil
}

// noteIfInRoster says so if a new change has been taken for an edit of the roster, since they may be other cars.
func (v *visit) noteIfInRoster(ctx context.Context, ids []int64) error {
	account, err := onduty.Account(ctx, v.Store, v.Config, v.Now, v.Now.Add(v.Config.Advice.Horizon))
	if slices.ContainsFunc(ids, func(id int64) bool { return slices.Contains(account.InRoster, id) }) {
		v.notice = "in-roster"
	}
	return err
}

// follow records lines of the last report by their place in it. It is for scripts, and no page posts to it.
func follow(ctx context.Context, v *visit) error {
	status, err := v.LastReport(ctx)
	if err != nil {
		return err
	}
	if status == nil || status.At.Unix() != v.id("report") {
		return fault.Causef("nothing was recorded, because a newer report has come").
			Curef("check its advice below")
	}
	if v.text("line") == "" {
		_, err := v.Follow(ctx, status, decisions.AllDue)
		return err
	}
	cars, err := number("the number of cars", cmp.Or(v.text("cars"), "0"), 1, mostCars, true)
	if err != nil {
		return err
	}
	_, err = v.Follow(ctx, status, func(line int, _ decisions.Item) int {
		if strconv.Itoa(line) == v.text("line") {
			return int(cars)
		}
		return 0
	})
	return err
}

func undo(ctx context.Context, v *visit) error { return v.Undo(ctx, v.id("id")) }
