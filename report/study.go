package report

import (
	"fmt"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/view"
)

// studyView is what the templates study.html and study.txt see.
type studyView struct {
	frame
	Lead, Cautions []string
	Sections       []view.Section
	Answer         string
}

// RenderStudy makes the report on a roster, a reserve or a fleet's size.
func RenderStudy(c *config.Config, s view.Study) (Document, error) {
	v := studyView{
		frame: frame{
			Subject: s.Headline + " · " + c.Site.Name, Site: c.Site.Name, When: s.When,
			Headline: s.Headline, Colour: slate,
		},
		Lead: s.Lead, Cautions: s.Cautions, Sections: s.Sections, Answer: s.Answer(),
	}
	// The document is usable beside an error, so every chart is tried, and the first error is returned.
	doc, firstErr := render(c.Templates, "study", v.Subject, v)
	for i, section := range s.Sections {
		if section.Chart == nil {
			continue
		}
		picture, err := section.Chart.PNG()
		doc.Pictures[fmt.Sprintf("chart-%d.png", i)] = picture
		if firstErr == nil {
			firstErr = err
		}
	}
	return doc, firstErr
}
