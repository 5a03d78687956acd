package report

import (
	"cmp"
	"fmt"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/view"
)

type studyView struct {
	frame
	Lead, Cautions []string
	Sections       []view.Section
	Answer         string
}

// RenderStudy makes the report on a roster, a reserve or a fleet's size.
func RenderStudy(c *config.Config, s view.Study) (Document, error) {
	v := studyView{frame{s.Headline + " · " + c.Site.Name, c.Site.Name, s.When, s.Headline, slate}, s.Lead, s.Cautions, s.Sections, s.Answer()}
	doc, err := render(c.Templates, "study", v.Subject, v)
	for i, section := range s.Sections {
		if section.Chart != nil {
			picture, chartErr := section.Chart.PNG()
			doc.Pictures[fmt.Sprintf("chart-%d.png", i)], err = picture, cmp.Or(err, chartErr)
		}
	}
	return doc, err
}
