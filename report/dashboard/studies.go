package dashboard

import (
	"context"
	"fmt"
	"net/http"
	"slices"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/studies"
	"github.com/limobot/limobot/internal/view"
)

var studiesPage = page{Path: "/studies", Title: "Studies", template: "studies.html", read: readStudies}

// studyDesk runs the site's studies.
type studyDesk struct{ queue studies.Queue }

func (d *studyDesk) close() { d.queue.Close() }

// GiveWay pauses the studies until resume is called, so that a cycle has the machine to itself. It returns at once.
func (s *Server) GiveWay() (resume func()) { return s.studies.queue.GiveWay() }

func (s *Server) addStudyRoutes(routes *http.ServeMux) {
	routes.Handle("GET "+studyPage.Path, s.page(studyPage))
	routes.Handle("GET "+studyPage.Path+"/{file}", s.visit(sendStudyFile))
}

func studyPath(id int) string { return fmt.Sprint("/studies/", id) }

// listedStudy is a record, as the pages name it.
type listedStudy struct {
	studies.Record
	Name, Path string
}

func (v *visit) studyFolder() studies.Folder { return studies.FolderIn(v.Config.DataDir) }

// listStudies returns the newest first.
func (v *visit) listStudies() ([]listedStudy, error) {
	records, err := v.server.studies.queue.List(v.studyFolder())
	listed := make([]listedStudy, len(records))
	for i, r := range records {
		r.At = r.At.In(v.Config.Zone())
		listed[i] = listedStudy{r, "Study", studyPath(r.ID)}
		if k := slices.IndexFunc(studyKinds, func(k studyKind) bool { return k.ID == r.Kind }); k >= 0 {
			listed[i].Name = studyKinds[k].Name
		}
	}
	return listed, err
}

type studiesView struct {
	Overview view.Overview
	Active   []listedStudy // in the order in which they run
	Forms    []studyFormView
	History  *table
	// Newest goes back with each form, by which a double click is known.
	Newest            int
	MostWaiting, Kept int
}

type studyFormView struct {
	studyKind
	Fields []studyField
}

func readStudies(ctx context.Context, v *visit) (any, error) {
	all, err := v.listStudies()
	if err != nil {
		return nil, err
	}
	body := studiesView{Overview: studiesOverview(all), MostWaiting: studies.MostWaiting, Kept: studies.Kept}
	for _, s := range slices.Backward(all) {
		body.Newest = s.ID
		if s.IsActive() {
			body.Active = append(body.Active, s)
		}
	}
	if len(all) > 0 {
		body.History = v.studyHistory(all)
	}
	for _, kind := range studyKinds {
		fields, err := kind.fields(ctx, v.Desk)
		if err != nil {
			return nil, err
		}
		if v.r.URL.Path == kind.Action() { // it was refused, and what was typed must not be lost
			fields = v.typedInto(fields)
		}
		body.Forms = append(body.Forms, studyFormView{kind, fields})
	}
	return body, nil
}

// studiesOverview has the latest answer of each kind.
func studiesOverview(all []listedStudy) view.Overview {
	var o view.Overview
	var unanswered []string
	for _, kind := range studyKinds {
		card := view.Card{Label: kind.Name, Value: "No answer yet"}
		ofKind := slices.DeleteFunc(slices.Clone(all), func(s listedStudy) bool { return s.Kind != kind.ID })
		if i := slices.IndexFunc(ofKind, func(s listedStudy) bool { return s.State == studies.Done }); i >= 0 {
			card = ofKind[i].Summary
			card.Label, card.Link = kind.Name, ofKind[i].Path
			card.Before = view.Say("%s", ofKind[i].Question)
		}
		o.Cards = append(o.Cards, card)
		if len(ofKind) > 0 && (ofKind[0].State == studies.Failed || ofKind[0].State == studies.CutOff) {
			unanswered = append(unanswered, kind.Name)
		}
	}
	switch {
	case len(unanswered) > 0:
		text := "The latest study did not finish for " + words.And(unanswered) + ". Open it under All studies to see why."
		o.Attention = view.Remark{Text: text, Tone: view.Bad}
	case len(all) == 0:
		o.Attention = view.Say("No study has been run yet. A manager can start one here.")
	case !slices.ContainsFunc(all, func(s listedStudy) bool { return s.State == studies.Done }):
		o.Attention = view.Say("No study has finished yet.")
	default:
		o.Attention = view.Say("These are the latest answers. Open one to see what it rests on.")
	}
	return o
}

func (v *visit) studyHistory(all []listedStudy) *table {
	t := view.Table{Title: "All studies", Head: []string{"Study", "Answer", "Question", "Started", "By"}}
	var links []string
	var tones []view.Tone
	for _, s := range all {
		answer, started, tone := s.Summary.Value, "", view.Neutral
		if s.State != studies.Done {
			answer = string(s.State)
		}
		if s.State == studies.Failed || s.State == studies.CutOff {
			tone = view.Bad
		}
		if !s.At.IsZero() {
			started = s.At.Format("2006-01-02 15:04")
		}
		t.Add(s.Name, answer, s.Question, started, s.Who)
		links, tones = append(links, s.Path), append(tones, tone)
	}
	shown := v.table(t)
	shown.Links, shown.Tones = links, tones
	return shown
}
