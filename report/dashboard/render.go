package dashboard

import (
	"bytes"
	"context"
	"embed"
	"encoding/base64"
	"errors"
	"html/template"
	"net/http"
	"sync"
	"time"

	"github.com/limobot/limobot/internal/chart"
	"github.com/limobot/limobot/internal/decisions"
	"github.com/limobot/limobot/internal/present"
	"github.com/limobot/limobot/internal/secret"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/words"
)

//go:embed pages
var files embed.FS

// templates are parsed at the first visit, so that a daemon that nobody visits stays small.
var templates = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("").Funcs(template.FuncMap{
		"figure": present.Figure, "decimal": present.Decimal, "event": present.Event, "count": words.Count, "sentence": words.Sentence,
		"change": decisions.Describe, "balance": present.Balance,
		"next": func(i int) int { return i + 1 },
		"when": func(t time.Time) string { return t.Format(present.DayAndTime) },
		"date": func(t time.Time) string { return t.Format(time.DateOnly) },
	}).ParseFS(files, "pages/*.html"))
})

// show renders a page, under the refusal of a form if there was one.
func (v *visit) show(ctx context.Context, p page, refusal error) {
	body, err := p.read(ctx, v)
	if err != nil && body == nil {
		p.template = ""
	}
	if refusal != nil {
		err = refusal
	}
	v.render(v.statusOf(err), p, body, err)
}

func (v *visit) statusOf(err error) int {
	switch {
	case err == nil:
		return http.StatusOK
	case errors.As(err, new(store.Error)):
		v.log.Error("a page failed", "path", v.r.URL.Path, "error", err)
		return http.StatusInternalServerError
	}
	return http.StatusBadRequest
}

// view is what every template is given.
type view struct {
	page
	Menu            []page
	Site, Who       string
	HasLogin        bool
	Notice, Problem string
	Body            any
	Content         template.HTML
}

func (v *visit) render(status int, p page, body any, problem error) {
	data := view{page: p, Menu: menu, Site: v.Config.Site.Name, Who: v.Who, HasLogin: len(v.Config.Serve.Users) > 0, Body: body}
	if data.Notice = notices[v.r.URL.Query().Get("done")]; problem != nil {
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
		v.log.Error("a page failed", "path", v.r.URL.Path, "error", err)
		http.Error(v.w, "This page could not be made; see limobot's log.", http.StatusInternalServerError)
		return
	}
	v.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	v.w.WriteHeader(status)
	_, _ = whole.WriteTo(v.w)
}

// picture is a chart, ready for a page.
type picture struct {
	Title, Alt string
	Source     template.URL
}

func draw(title, alt string, c chart.Chart) *picture {
	svg, _ := c.SVG() // it is written to memory
	return &picture{title, alt, template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg))}
}
