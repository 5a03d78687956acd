package store

import (
	"database/sql/driver"
	"strings"
)

// Audience lists the recipients that a message about an incident has reached. It is one string rather than a slice, so
// that programs can compare an Incident with ==. The zero value means that the recipients are not known, as for an
// incident from before format 8.
type Audience struct {
	isKnown bool
	lines   string // a recipient on each line
}

// HeardBy returns the audience of those recipients, who may be none.
func HeardBy(recipients ...string) Audience {
	return Audience{isKnown: true, lines: strings.Join(recipients, "\n")}
}

// IsKnown reports whether the recipients were recorded.
func (a Audience) IsKnown() bool { return a.isKnown }

// List returns the recipients. It is nil only if they are not known.
func (a Audience) List() []string {
	if !a.isKnown {
		return nil
	}
	if a.lines == "" {
		return []string{}
	}
	return strings.Split(a.lines, "\n")
}

// Value writes the column.
func (a Audience) Value() (driver.Value, error) { return stringList(a.List()).Value() }

// Scan reads the column.
func (a *Audience) Scan(value any) error {
	var recipients stringList
	if err := recipients.Scan(value); err != nil {
		return err
	}
	*a = Audience{}
	if recipients != nil {
		*a = HeardBy(recipients...)
	}
	return nil
}
