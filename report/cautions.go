package report

import (
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/format/words"
)

// maxCautions keeps the email short enough to read on a phone.
const maxCautions = 6

// Cautions returns what the controller should know of the data before acting: jobs whose car is released,
// doubts, sources that disagree on a shift, and cars that are kept in hand.
func (s *Status) Cautions() []string {
	cautions := slices.Clone(s.ReleasedWithJobs)
	for _, d := range s.Doubts {
		cautions = append(cautions, "In doubt: "+d.What+" "+d.Cure)
	}
	for _, conflict := range s.Conflicts {
		cautions = append(cautions, conflict.String())
	}
	return append(cautions, s.HeldBack...)
}

// InDoubt returns the sources whose doubts make the report stale.
func (s *Status) InDoubt() []string {
	var sources []string
	for _, d := range s.Doubts {
		// A doubt that touches the report's hours is also among its failures.
		isFailure := slices.ContainsFunc(s.Failures, func(f Failure) bool { return strings.Contains(f.Cause, d.What) })
		if isFailure && !slices.Contains(sources, d.Source) {
			sources = append(sources, d.Source)
		}
	}
	return sources
}

// OtherWarnings returns the warnings that the cautions do not repeat.
func (s *Status) OtherWarnings() []string {
	return slices.DeleteFunc(slices.Clone(s.Warnings), s.isCaution)
}

// isCaution reports whether a warning or a failure's cause repeats one of the cautions.
func (s *Status) isCaution(text string) bool {
	for _, d := range s.Doubts {
		if strings.Contains(text, d.What) {
			return true
		}
	}
	for _, conflict := range s.Conflicts {
		if strings.Contains(text, conflict.What) {
			return true
		}
	}
	return false
}

func (v *statusView) addCautions() {
	cautions := v.status.Cautions()
	v.Cautions = append(v.Cautions, cautions[:min(len(cautions), maxCautions)]...)
	if more := len(cautions) - maxCautions; more > 0 {
		v.Cautions = append(v.Cautions, "The dashboard has "+words.Count(more, "more note")+" of this kind.")
	}
}
