package yamlfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/sys/fault"
)

// maxProblems is the most that Err lists.
const maxProblems = 20

// Problem is one fault in a file.
type Problem struct {
	File    string
	Line    int // 0 where the fault has no line
	Message string
	Cure    string // what to do about it, if that is known
}

// Curef says what to do about the problem. Its arguments are those of fmt.Sprintf.
func (p *Problem) Curef(format string, args ...any) { p.Cure = fmt.Sprintf(format, args...) }

// asError returns the problem as an error that begins with the file and the line.
func (p *Problem) asError() error {
	if p.Line == 0 {
		return fault.WithCure(fmt.Errorf("%s: %s", p.File, p.Message), p.Cure)
	}
	return fault.WithCure(fmt.Errorf("%s:%d: %s", p.File, p.Line, p.Message), p.Cure)
}

// problemOfFile returns a problem that has no line.
func problemOfFile(path string, err error) Problem {
	p := Problem{File: path, Message: err.Error()}
	p.takeCureOf(err)
	return p
}

// takeCureOf moves err's cure out of the message and into Cure, if the message ends with it.
func (p *Problem) takeCureOf(err error) {
	_, cure := fault.Explain(err)
	if cause, endsWithCure := strings.CutSuffix(p.Message, "; "+cure); endsWithCure && cure != "" {
		p.Message, p.Cure = cause, cure
	}
}

// Problems is every fault that was found. Its text has a line for each.
type Problems []Problem

func (ps Problems) Error() string {
	lines := make([]string, len(ps))
	for i, p := range ps {
		lines[i] = p.asError().Error()
	}
	return strings.Join(lines, "\n")
}

// Unwrap lets fault.Explain find the cure of the last problem. The cures of the others stay in the text.
func (ps Problems) Unwrap() error {
	if len(ps) == 0 {
		return nil
	}
	return ps[len(ps)-1].asError()
}

// Problem describes a fault of key. The message is worded to follow the key's name. If it ends with an error that
// has a cure, that becomes the problem's cure.
func (f *File) Problem(key, format string, args ...any) Problem {
	p := Problem{File: f.Path, Line: f.Line(key), Message: strings.TrimSpace(key + " " + fmt.Sprintf(format, args...))}
	if len(args) > 0 {
		if err, isError := args[len(args)-1].(error); isError {
			p.takeCureOf(err)
		}
	}
	return p
}

// Fail notes a fault of key, as Problem describes it, and returns it so that it can be given a cure:
//
//	file.Fail("mail.port", "is %d", port).Curef("use 1 to 65535")
func (f *File) Fail(key, format string, args ...any) *Problem {
	p := f.Problem(key, format, args...)
	f.problems = append(f.problems, &p)
	return &p
}

// Err returns the faults noted so far as Problems, in order of line, or nil if there are none.
func (f *File) Err() error {
	if len(f.problems) == 0 {
		return nil
	}
	problems := make(Problems, len(f.problems))
	for i, p := range f.problems {
		problems[i] = *p
	}
	slices.SortStableFunc(problems, func(a, b Problem) int { return a.Line - b.Line })
	return problems[:min(len(problems), maxProblems)]
}
