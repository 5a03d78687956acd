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
	Board *adviceBoard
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
	l, err := v.openLink(ctx)
	if err != nil {
		return nil, err
	}
	return l, nil
}

// checkLink returns the reference of the report that the link in the address was made for.
func (v *visit) checkLink(ctx context.Context) (reference string, err error) {
	key, err := v.Store.Decisions.LinkKey(ctx)
	if err != nil {
		return "", err
	}
	reference, err = link.Check(key, v.r.PathValue("token"), v.Now)
	switch {
	case errors.Is(err, link.ErrExpired):
		return "", withStatus(http.StatusGone, err)
	case err != nil:
		return "", withStatus(http.StatusForbidden, err)
	}
	return reference, nil
}

// openLink returns the advice of the link's report, and what has become of it.
func (v *visit) openLink(ctx context.Context) (*linkView, error) {
	reference, err := v.checkLink(ctx)
	if err != nil {
		return nil, err
	}
	status, err := v.LastReport(ctx)
	if err != nil {
		return nil, err
	}
	if status == nil || status.Reference() != reference {
		return &linkView{Overtaken: "A newer report has come.", reference: reference}, nil
	}

	items, err := v.Advice(ctx, status)
	if err != nil {
		return nil, err
	}
	usedAt, err := v.Store.Decisions.MarkedAt(ctx, reference, store.LinkUsed)
	if err != nil {
		return nil, err
	}
	standing, err := v.CurrentSupply(ctx, status)
	if err != nil {
		return nil, err
	}

	l := &linkView{Board: v.newBoard(status, items, ""), IsUsed: !usedAt.IsZero(), reference: reference}
	if standing.Overtaken && len(l.Board.Open) > 0 {
		l.Overtaken = "The cars on duty or the service level have changed since this report."
	}
	return l, l.addRecorded(ctx, v)
}

func (l *linkView) addRecorded(ctx context.Context, v *visit) error {
	reportAt := l.Board.Status.At
	changes, err := v.Changes(ctx, reportAt)
	if err != nil {
		return err
	}
	var unmailed []fleet.Advice
	for _, c := range changes {
		isAdvised := slices.ContainsFunc(l.Board.Status.Advice, c.SameChange)
		if !isAdvised || c.RecordedAt.Before(reportAt) {
			continue
		}
		l.Recorded = append(l.Recorded, c)
		if c.Mailed == nil {
			unmailed = append(unmailed, c.Advice)
		}
	}
	l.Message = v.messageFor(unmailed)
	return nil
}

func answerByLink(ctx context.Context, v *visit) {
	if err := v.useLink(ctx); err != nil {
		v.show(ctx, linkPage, err)
		return
	}
	http.Redirect(v.w, v.r, v.r.URL.Path+"?done="+cmp.Or(v.notice, "followed"), http.StatusSeeOther)
}

func (v *visit) useLink(ctx context.Context) error {
	l, err := v.openLink(ctx)
	switch {
	case err != nil:
		return err
	case v.user.role == config.Viewer:
		return errNeedsRole(config.Controller)
	case l.IsUsed:
		return withStatus(http.StatusConflict, store.ErrLinkUsed)
	case !l.IsOpen() || v.field("do") == "early":
		return errOtherAdvice
	}

	// The answer is made by a copy of the visit, so that a refused form still shows the name as it was typed.
	answering := *v
	if v.user.name == "" { // anybody can type a name, so it must not pass for a login
		answering.Who = cmp.Or(v.Who, "a controller") + " (by the report's link)"
	}
	err = answering.answer(ctx, l.Board, l.reference)
	v.notice = answering.notice
	return err
}
