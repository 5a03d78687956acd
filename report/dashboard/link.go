package dashboard

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"slices"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/link"
)

// linkPage is where a report's link leads. Reading it changes nothing, since mail scanners follow links.
var linkPage = page{Title: "Advice", template: "link.html", read: readLink, isBare: true, isUrgent: true}

type linkView struct {
	// Board is nil where a newer report has come.
	Board *board
	// Overtaken says why the advice no longer holds, if it does not.
	Overtaken string
	// IsUsed means that the link has had its one answer.
	IsUsed bool
	// Recorded are the changes that followed the advice, and Message tells the vendor of them.
	Recorded []decisions.Change
	Message  *vendorMessage

	reference string
}

// IsOpen reports whether the link can still be answered.
func (l *linkView) IsOpen() bool {
	return l.Board != nil && l.Overtaken == "" && !l.IsUsed && len(l.Board.Open) > 0
}

func readLink(ctx context.Context, v *visit) (any, error) {
	view, err := v.openLink(ctx)
	if err != nil {
		return nil, err
	}
	return view, nil
}

func (v *visit) openLink(ctx context.Context) (*linkView, error) {
	key, err := v.Store.LinkKey(ctx)
	if err != nil {
		return nil, err
	}
	view := &linkView{}
	view.reference, err = link.Check(key, v.r.PathValue("token"), v.Now)
	if errors.Is(err, link.ErrExpired) {
		return nil, refusal{http.StatusGone, err.Error()}
	} else if err != nil {
		return nil, refusal{http.StatusForbidden, err.Error()}
	}
	status, err := v.LastReport(ctx)
	if err != nil {
		return nil, err
	}
	if status == nil || status.Reference() != view.reference {
		view.Overtaken = "A newer report has come."
		return view, nil
	}

	items, err := v.Advice(ctx, status)
	if err != nil {
		return nil, err
	}
	view.Board = v.newBoard(status, items, "")
	usedAt, err := v.Store.MarkedAt(ctx, view.reference, store.LinkUsed)
	if err != nil {
		return nil, err
	}
	view.IsUsed = !usedAt.IsZero()
	standing, err := v.Standing(ctx, status)
	if err != nil {
		return nil, err
	}
	if standing.Overtaken && len(view.Board.Open) > 0 {
		view.Overtaken = "The cars on duty or the service level have changed since this report."
	}
	return view, view.addRecorded(ctx, v)
}

func (l *linkView) addRecorded(ctx context.Context, v *visit) error {
	at := l.Board.Status.At
	changes, err := v.Changes(ctx, at)
	var unmailed []fleet.Advice
	for _, c := range changes {
		isAdvised := slices.ContainsFunc(l.Board.Status.Advice, c.SameChange)
		if !isAdvised || c.RecordedAt.Before(at) {
			continue
		}
		l.Recorded = append(l.Recorded, c)
		if c.Mailed == nil {
			unmailed = append(unmailed, c.Advice)
		}
	}
	l.Message = v.messageFor(unmailed)
	return err
}

func answerByLink(ctx context.Context, v *visit) {
	if err := v.useLink(ctx); err != nil {
		v.show(ctx, linkPage, err)
		return
	}
	http.Redirect(v.w, v.r, v.r.URL.Path+"?done="+cmp.Or(v.notice, "followed"), http.StatusSeeOther)
}

func (v *visit) useLink(ctx context.Context) error {
	view, err := v.openLink(ctx)
	switch {
	case err != nil:
		return err
	case v.user.role == config.Viewer:
		return errNeedsRole(config.Controller)
	case view.IsUsed:
		return refusal{conflict, store.ErrLinkUsed.Error()}
	case !view.IsOpen() || v.text("do") == "early":
		return errOtherAdvice
	}
	desk := *v
	if v.user.name == "" { // anybody can type a name, so it must not pass for a login
		desk.Who = cmp.Or(v.Who, "a controller") + " (by the report's link)"
	}
	err = desk.answer(ctx, view.Board, view.reference)
	v.notice = desk.notice
	return err
}
