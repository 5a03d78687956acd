package present

import (
	"strings"

	"github.com/limobot/limobot/internal/chart"
)

// Study is the report of a longer-range question.
type Study struct {
	When, Headline string
	Lead, Cautions []string
	Sections       []Section
}

// Section is some of a study, any part of which may be missing.
type Section struct {
	Title, Text string
	Chart       *chart.Chart
	Table       *Table
	// Brief puts its table in the short answer too, and Folded hides it until it is opened.
	Brief, Folded bool
}

// Answer is the study in short, for a terminal.
func (s Study) Answer() string {
	lines := append([]string{s.Headline}, s.Lead...)
	for _, section := range s.Sections {
		if section.Brief {
			lines = append(lines, "", strings.TrimSuffix(section.Table.String(), "\n"))
		}
	}
	lines = append(lines, "")
	for _, caution := range s.Cautions {
		lines = append(lines, "warning: "+caution)
	}
	return strings.Join(lines, "\n") + "\n"
}
