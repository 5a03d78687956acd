package view

import (
	"strings"

	"github.com/limobot/limobot/internal/format/chart"
)

// Study is the answer to a longer-range question, such as how large the fleet should be, as a command reports it.
type Study struct {
	When, Headline string
	Lead, Cautions []string
	Sections       []Section
}

// Section is a part of a study. Any of its fields may be blank.
type Section struct {
	Title, Text string
	Chart       *chart.Chart
	Table       *Table
	// Brief puts its table in the short answer too, and Folded hides it until it is opened.
	Brief, Folded bool
}

// StudyPage is a study in a manager's words, for the dashboard.
type StudyPage struct {
	// Summary is its answer in one figure, to stand beside those of other studies.
	Summary  Card
	Overview Overview
	// Lead says what the answer means. ForAdmin has the keys and commands that cure some of the Cautions.
	Lead, Cautions, ForAdmin []string
	// Open is a table that shows at once, if there is one. The Tables are folded.
	Open   *Table
	Charts []StudyChart
	Tables []Table
}

// StudyChart is a chart with its heading, and how to read it.
type StudyChart struct {
	Title, Note string
	chart.Chart
}

// addCaution adds a caution and, unless forAdmin is blank, what the admin can do about it.
func (p *StudyPage) addCaution(text, forAdmin string) {
	p.Cautions = append(p.Cautions, text)
	if forAdmin != "" {
		p.ForAdmin = append(p.ForAdmin, forAdmin)
	}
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
