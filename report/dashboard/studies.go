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

func (s *Server) addStudyRoutes(routes *http.ServeMux) {
	routes.Handle("GET "+studyPage.Path+"/{file}", s.handle(sendStudyFile))
}

func studyPath(id int) string { return fmt.Sprint("/studies/", id) }

// listedStudy is a study's record, with the name of its kind and the path of its page.
type listedStudy struct {
	studies.Record
	Name, Path string
}

func (s listedStudy) isDone() bool { return s.State == studies.Done }

// isBroken reports whether the study ended with no answer, although nobody stopped it.
func (s listedStudy) isBroken() bool { return s.State == studies.Failed || s.State == studies.CutOff }

func (v *visit) studyFolder() studies.Folder { return studies.FolderIn(v.Config.DataDir) }

// listStudies returns the newest first.
func (v *visit) listStudies() ([]listedStudy, error) {
	records, err := v.server.studies.List(v.studyFolder())
	if err != nil {
		return nil, err
	}
	listed := make([]listedStudy, len(records))
	for i, r := range records {
		r.At = r.At.In(v.Config.Zone())
		listed[i] = listedStudy{Record: r, Name: "Study", Path: studyPath(r.ID)}
		if k := slices.IndexFunc(studyKinds, func(k studyKind) bool { return k.ID == r.Kind }); k >= 0 {
			listed[i].Name = studyKinds[k].Name
		}
	}
	return listed, nil
}

type studiesView struct {
	Overview view.Overview
	Active   []listedStudy // in the order in which they run
	Forms    []studyFormView
	History  *pageTable
	// Newest is the latest study's id. Each form carries it back, so that a double click starts only one study.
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
	body := studiesView{Overview: studiesOverview(all), MostWaiting: studies.MaxWaiting, Kept: studies.MaxKept}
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
		if i := slices.IndexFunc(ofKind, listedStudy.isDone); i >= 0 {
			card = ofKind[i].Summary
			card.Label, card.Link = kind.Name, ofKind[i].Path
			card.Before = view.Say("%s", ofKind[i].Question)
		}
		o.Cards = append(o.Cards, card)
		if len(ofKind) > 0 && ofKind[0].isBroken() {
			unanswered = append(unanswered, kind.Name)
		}
	}

	switch {
	case len(unanswered) > 0:
		const format = "The latest study did not finish for %s. Open it under All studies to see why."
		o.Attention = view.BadNews(format, words.And(unanswered))
	case len(all) == 0:
		o.Attention = view.Say("No study has been run yet. A manager can start one here.")
	case !slices.ContainsFunc(all, listedStudy.isDone):
		o.Attention = view.Say("No study has finished yet.")
	default:
		o.Attention = view.Say("These are the latest answers. Open one to see what it rests on.")
	}
	return o
}

func (v *visit) studyHistory(all []listedStudy) *pageTable {
	t := v.addTable(view.Table{Title: "All studies", Head: []string{"Study", "Answer", "Question", "Started", "By"}})
	for _, s := range all {
		answer := string(s.State)
		if s.isDone() {
			answer = s.Summary.Value
		}
		started := ""
		if !s.At.IsZero() {
			started = s.At.Format("2006-01-02 15:04")
		}
		tone := view.Neutral
		if s.isBroken() {
			tone = view.Bad
		}
		t.Add(s.Name, answer, s.Question, started, s.Who)
		t.Links = append(t.Links, s.Path)
		t.Tones = append(t.Tones, tone)
	}
	return t
}
