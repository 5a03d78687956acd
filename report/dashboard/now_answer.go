package dashboard

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"
	"strconv"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/sys/fault"
)

// These bound what a controller types.
const (
	mostCars        = 10_000
	mostReasonChars = 200
)

var errOtherAdvice = withStatus(http.StatusConflict,
	fault.Causef("nothing was recorded, because the advice has changed or has been answered").Curef("check it below"))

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
func (v *visit) answer(ctx context.Context, b *adviceBoard, link string) error {
	if v.field("seen") != b.Seen {
		return errOtherAdvice
	}
	reply, err := v.readReply(b)
	if err != nil {
		return err
	}
	if len(reply.Changes) == 0 && len(reply.Declined) == 0 {
		return errOtherAdvice
	}
	reply.ReportAt = b.Status.At
	reply.RosterSeenAt = b.rosterSeenAt
	reply.Link = link
	reply.CarsChosen = true
	return v.recordAndMail(ctx, reply)
}

// readReply reads which button was pressed. "early" confirms a line of the outlook before it is due.
func (v *visit) readReply(b *adviceBoard) (decisions.Reply, error) {
	reply := decisions.Reply{Why: v.reason()}
	switch v.field("do") {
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
		isChosen := func(l adviceLine) bool { return strconv.Itoa(l.Number) == v.field("line") }
		if i := slices.IndexFunc(b.Later, isChosen); i >= 0 {
			reply.Changes = append(reply.Changes, b.Later[i].Advice)
		}
	}
	return reply, nil
}

func (v *visit) reason() string { return words.Clip(v.field("why"), mostReasonChars) }

// readPart reads which cars of each line are confirmed. A line that is left with none is declined.
func (v *visit) readPart(lines []adviceLine) (decisions.Reply, error) {
	reply := decisions.Reply{Why: cmp.Or(v.reason(), "left out when the rest was confirmed")}
	for _, l := range lines {
		part, err := v.readChosenCars(l)
		if err != nil {
			return reply, err
		}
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

// readChosenCars returns a line's advice with only the named cars that are ticked, and as many others as were typed.
func (v *visit) readChosenCars(l adviceLine) (fleet.Advice, error) {
	typed := v.field(fmt.Sprint("cars-", l.Number))
	unnamed, err := parseCount("the number of cars", typed, 0, l.Unnamed())
	if err != nil {
		return fleet.Advice{}, err
	}
	ticked := v.r.PostForm[fmt.Sprint("car-", l.Number)]
	names := slices.DeleteFunc(slices.Clone(l.Names), func(name string) bool { return !slices.Contains(ticked, name) })

	part := l.Advice
	part.Vehicles = len(names) + unnamed
	part.Cars = fleet.NewNames(names)
	return part, nil
}

// recordAndMail records a reply, and mails the vendor its changes if the form asks for that.
func (v *visit) recordAndMail(ctx context.Context, reply decisions.Reply) error {
	ids, err := v.Answer(ctx, reply)
	switch {
	case err != nil:
		return err
	case len(ids) == 0:
		v.notice = "declined"
		return nil
	case v.field("mail") == "":
		return v.noteIfInRoster(ctx, ids)
	}
	if err := v.MailChanges(ctx, ids); err != nil {
		return fmt.Errorf("the change is recorded, but %w", err)
	}
	v.notice = "followed-and-mailed"
	return nil
}

// noteIfInRoster warns the controller if the roster already shows a new change. The two then count once, which is
// wrong if they are about different cars.
func (v *visit) noteIfInRoster(ctx context.Context, ids []int64) error {
	account, err := onduty.LoadAccount(ctx, v.Store, v.Config, v.Now, v.Now.Add(v.Config.Advice.Horizon))
	if err != nil {
		return err
	}
	if slices.ContainsFunc(ids, func(id int64) bool { return slices.Contains(account.InRoster, id) }) {
		v.notice = "in-roster"
	}
	return nil
}

// followByPosition records lines of the last report by their place in it. It is for scripts, and no page posts to it.
func followByPosition(ctx context.Context, v *visit) error {
	status, err := v.LastReport(ctx)
	if err != nil {
		return err
	}
	if status == nil || status.At.Unix() != v.intField("report") {
		return fault.Causef("nothing was recorded, because a newer report has come").
			Curef("check its advice below")
	}
	if v.field("line") == "" {
		_, err := v.Follow(ctx, status, decisions.AllDue)
		return err
	}

	cars, err := parseCount("the number of cars", cmp.Or(v.field("cars"), "0"), 1, mostCars)
	if err != nil {
		return err
	}
	_, err = v.Follow(ctx, status, func(line int, _ decisions.Item) int {
		if strconv.Itoa(line) == v.field("line") {
			return cars
		}
		return 0
	})
	return err
}

func undoChange(ctx context.Context, v *visit) error { return v.Undo(ctx, v.intField("id")) }
