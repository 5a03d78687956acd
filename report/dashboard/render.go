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
	return template.Must(template.New("").Funcs(templateFuncs).ParseFS(files, "pages/*.html"))
})

var templateFuncs = template.FuncMap{
	"balance":  view.Balance,
	"cars":     view.CarsOf,
	"change":   view.DescribeChange,
	"count":    words.Count,
	"decimal":  view.Decimal,
	"event":    view.DescribeEvent,
	"figure":   view.Figure,
	"move":     view.DescribeMove,
	"named":    view.NamedCars,
	"raise":    view.DescribeRaise,
	"sentence": words.Sentence,

	"uncheckedNames": func() string { return report.UncheckedNames },
	"next":           func(i int) int { return i + 1 },

	"when":  func(t time.Time) string { return t.Format(view.DayAndTime) },
	"clock": func(t time.Time) string { return t.Format("15:04") },
	"date":  func(t time.Time) string { return t.Format(time.DateOnly) },
	"field": func(t time.Time) string { return t.Format("2006-01-02T15:04") },
}

// show answers with a page, or with one of its tables if the address asks for that. FormErr, unless it is nil, is why
// a form was refused, and shows at the top.
func (v *visit) show(ctx context.Context, p page, formErr error) {
	body, problem := v.readInTurn(ctx, p)
	if problem != nil && body == nil {
		p.template = "" // only the frame and the problem can be shown
	}
	if formErr != nil {
		problem = formErr
	}

	if id := v.r.URL.Query().Get(downloadField); id != "" && problem == nil {
		problem = v.sendTable(id)
		if problem == nil {
			return
		}
	}
	v.render(v.statusOf(problem), p, body, problem)
}

// readInTurn lets only a few pages be worked out at once, so that a crowd of readers leaves the machine's cores to
// the cycle. The controller's pages have a queue of their own, and never wait behind a manager's.
func (v *visit) readInTurn(ctx context.Context, p page) (any, error) {
	// A refused form holds up all other changes until it is shown, so it does not wait.
	if v.r.Method == http.MethodPost {
		return p.read(ctx, v)
	}

	queue := v.server.managersQueue
	if p.isUrgent {
		queue = v.server.deskQueue
	}
	select {
	case queue <- struct{}{}:
		defer func() { <-queue }()
		return p.read(ctx, v)
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// statusError is an error with an HTTP status of its own.
type statusError struct {
	status int
	err    error
}

func withStatus(status int, err error) error { return &statusError{status: status, err: err} }

func (e *statusError) Error() string { return e.err.Error() }

func (e *statusError) Unwrap() error { return e.err }

// statusOf returns the HTTP status for an error, and logs the error if the database failed. An error of no known kind
// is taken for a mistake in the request.
func (v *visit) statusOf(err error) int {
	if err == nil {
		return http.StatusOK
	}
	if known, hasStatus := errors.AsType[*statusError](err); hasStatus {
		return known.status
	}
	if errors.As(err, new(store.Error)) {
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
	Posted string
	// Body is what the page's read function returned, and Content is what the page's template made of it.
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

func (v *visit) newPageData(p page, body any) pageData {
	c := v.Config
	data := pageData{
		page: p, Body: body,
		Site: c.Site.Name, Currency: c.Disposal.Currency, Classes: classNames(c),
		Notice: notices[v.r.URL.Query().Get("done")],

		Who: v.Who, Role: v.user.role, HasLogin: v.user.name != "", CanSignOut: v.user.hasSession,
		ByLink:     strings.HasPrefix(v.r.URL.Path, link.Path),
		CanControl: v.user.may(config.Controller), CanManage: v.user.may(config.Manager),
		CanAnswer: v.user.may(config.Controller), Action: "/answer",

		Vendor: c.Disposal.Vendor, Phone: c.Disposal.Phone, PhoneLink: report.PhoneLink(c.Disposal.Phone),
		CanMail: v.CanMailVendor(),
	}
	if data.ByLink { // which is enough for somebody who has not signed in
		data.CanAnswer = v.user.role != config.Viewer
		data.Action = v.r.URL.Path
	}
	if !p.isBare && v.user.may(config.Viewer) {
		data.Menu = menu
	}
	if v.r.Method == http.MethodPost {
		data.Posted = v.r.URL.Path
	}
	return data
}

// classNames returns the site's classes of car, the default first.
func classNames(c *config.Config) []string {
	classes := c.Fleet.CarClasses()
	if len(classes) == 0 {
		return nil
	}
	others := slices.DeleteFunc(classes.Names(), func(name string) bool { return name == classes.Default() })
	return append([]string{classes.Default()}, others...)
}

// render answers with a page whose body has been read. The problem may be nil.
func (v *visit) render(status int, p page, body any, problem error) {
	data := v.newPageData(p, body)
	if problem != nil {
		data.Notice = ""
		data.Problem = words.Sentence(secret.Redact(problem.Error()))
	}
	html, err := data.html()
	if err != nil {
		v.logFailure(err)
		http.Error(v.w, "This page could not be made; see limobot's log.", http.StatusInternalServerError)
		return
	}
	v.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	v.w.WriteHeader(status)
	_, _ = v.w.Write(html) // the reader may have gone
}

// html fills in the page's own template, if it has one, and puts that in the frame that all pages share.
func (data pageData) html() ([]byte, error) {
	if data.template != "" {
		var content strings.Builder
		if err := templates().ExecuteTemplate(&content, data.template, data); err != nil {
			return nil, err
		}
		data.Content = template.HTML(content.String()) // escaped by the template that made it
	}
	var whole bytes.Buffer
	err := templates().ExecuteTemplate(&whole, "frame.html", data)
	return whole.Bytes(), err
}
