package dashboard

import (
	"bytes"
	"context"
	"errors"
	"html/template"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/link"
	"github.com/limobot/limobot/internal/sys/secret"
	"github.com/limobot/limobot/internal/view"
	"github.com/limobot/limobot/report"
)

// templates are parsed at the first visit, so that a daemon that nobody visits stays small.
var templates = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("").Funcs(template.FuncMap{
		"figure": view.Figure, "decimal": view.Decimal, "event": view.Event, "balance": view.Balance,
		"change": view.Change, "cars": view.CarsOf, "named": view.Named, "move": view.Move, "raise": view.Raise,
		"count": words.Count, "sentence": words.Sentence,
		"uncheckedNames": func() string { return report.UncheckedNames },
		"next":           func(i int) int { return i + 1 },
		"when":           func(t time.Time) string { return t.Format(view.DayAndTime) },
		"clock":          func(t time.Time) string { return t.Format("15:04") },
		"date":           func(t time.Time) string { return t.Format(time.DateOnly) },
		"field":          func(t time.Time) string { return t.Format("2006-01-02T15:04") },
	}).ParseFS(files, "pages/*.html"))
})

// show renders a page, under the reason why a form was refused if it was.
func (v *visit) show(ctx context.Context, p page, refused error) {
	body, err := v.readInTurn(ctx, p)
	if name := v.r.URL.Query().Get(downloadField); name != "" && err == nil && refused == nil {
		if err = v.sendTable(name); err == nil {
			return
		}
	}
	if err != nil && body == nil {
		p.template = ""
	}
	if refused != nil {
		err = refused
	}
	v.render(v.statusOf(err), p, body, err)
}

// readInTurn lets only a few pages be worked out at once, so that a crowd of readers leaves the machine's cores to
// the cycle. The controller's pages have a queue of their own, and never wait behind a manager's.
func (v *visit) readInTurn(ctx context.Context, p page) (any, error) {
	queue := v.server.managersQueue
	if p.isUrgent {
		queue = v.server.deskQueue
	}
	// A refused form holds up all other changes until it is shown.
	if v.r.Method == http.MethodPost {
		return p.read(ctx, v)
	}
	select {
	case queue <- struct{}{}:
		defer func() { <-queue }()
		return p.read(ctx, v)
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// refusal is an error with an HTTP status of its own.
type refusal struct {
	status int
	why    string
}

func (r refusal) Error() string { return r.why }

const conflict = http.StatusConflict

func (v *visit) statusOf(err error) int {
	var refused refusal
	switch {
	case err == nil:
		return http.StatusOK
	case errors.As(err, &refused):
		return refused.status
	case errors.As(err, new(store.Error)):
		v.logFailure(err)
		return http.StatusInternalServerError
	}
	return http.StatusBadRequest
}

// logFailure names the route and not the path, which may hold a link's token.
func (v *visit) logFailure(err error) {
	v.server.log.Error("a page failed", "route", v.r.Pattern, "error", err)
}

// pageData is what every template is given.
type pageData struct {
	page
	Menu            []page
	Site, Currency  string
	Notice, Problem string
	// Posted is the path of the form that was refused, if one was.
	Posted  string
	Body    any
	Content template.HTML

	Who, Role                    string
	HasLogin, CanSignOut, ByLink bool
	CanControl, CanManage        bool
	// CanAnswer means that advice may be answered, by a form that is posted to Action.
	CanAnswer bool
	Action    string

	Vendor, Phone string
	PhoneLink     template.URL
	CanMail       bool
	Classes       []string // the default first
}

// With is for a template that needs both the page and a value.
func (data pageData) With(value any) any { return map[string]any{"Page": data, "Value": value} }

func (v *visit) newView(p page, body any) pageData {
	c := v.Config
	data := pageData{
		page: p, Site: c.Site.Name, Currency: c.Disposal.Currency, Notice: notices[v.r.URL.Query().Get("done")], Body: body,
		Who: v.Who, Role: v.user.role, HasLogin: v.user.name != "", CanSignOut: v.user.hasSession,
		CanControl: v.user.may(config.Controller), CanManage: v.user.may(config.Manager),
		Vendor: c.Disposal.Vendor, Phone: c.Disposal.Phone, PhoneLink: report.PhoneLink(c.Disposal.Phone), CanMail: v.CanMailVendor(),
	}
	data.CanAnswer, data.Action = data.CanControl, "/answer"
	if data.ByLink = strings.HasPrefix(v.r.URL.Path, link.Path); data.ByLink {
		data.CanAnswer, data.Action = v.user.role != config.Viewer, v.r.URL.Path
	}
	if !p.isBare && v.user.may(config.Viewer) {
		data.Menu = menu
	}
	if v.r.Method == http.MethodPost {
		data.Posted = v.r.URL.Path
	}
	if classes := c.Fleet.CarClasses(); len(classes) > 0 {
		others := slices.DeleteFunc(classes.Names(), func(name string) bool { return name == classes.Default() })
		data.Classes = append([]string{classes.Default()}, others...)
	}
	return data
}

func (v *visit) render(status int, p page, body any, problem error) {
	data := v.newView(p, body)
	if problem != nil {
		data.Notice, data.Problem = "", words.Sentence(secret.Redact(problem.Error()))
	}
	var content, whole bytes.Buffer
	var err error
	if p.template != "" {
		err = templates().ExecuteTemplate(&content, p.template, data)
	}
	if data.Content = template.HTML(content.String()); err == nil { // escaped by the template that made it
		err = templates().ExecuteTemplate(&whole, "frame.html", data)
	}
	if err != nil {
		v.logFailure(err)
		http.Error(v.w, "This page could not be made; see limobot's log.", http.StatusInternalServerError)
		return
	}
	v.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	v.w.WriteHeader(status)
	_, _ = whole.WriteTo(v.w)
}
