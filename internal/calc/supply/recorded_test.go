package supply_test

import (
	"flag"
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

// The rules have more combinations than tables can list. This test tells thousands of muddled stories, and notices when
// the account of any of them changes. It does not say that the account is right. If the change is meant, give it a case
// in one of the tables, and record the answers again with -update.
func TestMuddledStoriesGetTheirRecordedAnswers(t *testing.T) {
	checkRecorded(t, "testdata/answers.txt", 4000, func(random dice) string {
		m := &muddle{desk: newDesk(), dice: random}
		m.now = at(pick(random, -48.0, 4))
		if random.below(4) == 0 {
			m.Classes = classes
		}
		m.usual = []fleet.Shift{m.newShift(), m.newShift()}
		for range 2 + random.below(7) {
			m.now = m.now.Add(pick(random, 0, 0, time.Hour, 3*time.Hour))
			pick(random, m.addRow, m.addRow, m.editRow, m.editRow, m.order, m.change, m.change, m.typeLastChange)()
		}
		m.writeAccount()
		return m.text.String()
	})
}

// muddle is a desk at which things are done at random, to a few shifts that are much alike.
type muddle struct {
	*desk
	dice
	usual []fleet.Shift
	text  strings.Builder
}

func (m *muddle) cars() int { return pick(m.dice, 1, 1, 2, 2, 3, 4) }

func (m *muddle) newShift() fleet.Shift {
	s := hired(pick(m.dice, 14, 14, 14, 14.25, 16, 18), pick(m.dice, 19.0, 20, 22, 22, 22, 24), m.cars())
	if len(m.Classes) > 0 {
		s.Class = pick(m.dice, "", "", "saloon", "van")
	}
	return s
}

// someShift is most often one that the story has met already.
func (m *muddle) someShift() fleet.Shift {
	return pick(m.dice, slices.Concat(m.usual, m.usual[:1], m.Roster, rows{m.newShift()})...)
}

func (m *muddle) note(what string, shifts ...fleet.Shift) {
	m.text.WriteString(what + ":")
	for _, s := range shifts {
		fmt.Fprintf(&m.text, " %d%s%s %v-%v", s.Count, s.Class, s.Driver, s.Start.Sub(day).Hours(),
			s.End.Sub(day).Hours())
	}
	m.text.WriteString("\n")
}

func (m *muddle) save(roster rows) {
	m.note("roster", roster...)
	if len(m.Edits) == 0 && m.below(4) == 0 {
		firstRoster(roster...)(m.desk)
		return
	}
	m.roster(roster...)
}

func (m *muddle) addRow() {
	row := m.someShift()
	row.Count = pick(m.dice, row.Count, row.Count, row.Count, m.cars(), 0)
	if row.Count == 1 {
		row.Driver = pick(m.dice, "", "Ann", "Bob")
	}
	m.save(append(slices.Clone(m.Roster), row))
}

func (m *muddle) editRow() {
	if len(m.Roster) == 0 {
		m.addRow()
		return
	}
	roster := slices.Clone(m.Roster)
	i := m.below(len(roster))
	other := m.newShift()
	switch row := &roster[i]; m.below(7) {
	case 0, 1:
		roster = slices.Delete(roster, i, i+1)
	case 2:
		row.Count = max(0, row.Count+pick(m.dice, -4, -2, -1, 1, 2))
	case 3:
		row.Start, row.End = other.Start, other.End
	case 4:
		*row = other
	case 5:
		row.Class = other.Class
	case 6:
		row.Count = 0
		roster = append(roster, other)
	}
	m.save(roster)
}

func (m *muddle) order() {
	order := rows{m.someShift(), m.someShift(), m.newShift()}[:1+m.below(3)]
	m.note("order", order...)
	m.approve(order...)
}

func (m *muddle) change() {
	s := m.someShift()
	a := fleet.Advice{Action: fleet.Activate, Class: s.Class, From: s.Start, Until: s.End}
	a.Vehicles = pick(m.dice, max(1, s.Count), 1, 2)
	switch m.below(5) {
	case 0, 1:
		a.Action, a.ShiftStart = fleet.StandDown, s.Start
		a.From = pick(m.dice, s.Start, at(19), at(20))
	case 2:
		a.ShiftStart, a.From, a.Until = s.Start, s.End, s.End.Add(2*time.Hour)
	}
	if !a.ShiftStart.IsZero() {
		a.Cars = pick[fleet.Names](m.dice, "", "", "Ann")
	}
	m.note(fmt.Sprint(a.Verb(), " from ", a.From.Hour(), " ", a.Cars), a.Added(), s)
	m.record(a, pick(m.dice, time.Time{}, time.Time{}, m.now))

	last := &m.Changes[len(m.Changes)-1]
	last.Class = pick(m.dice, last.Class, last.Class, "") // as before the site had classes
	if len(m.Changes) == 1 && m.below(10) == 0 {
		last.Revision = 0
	}
}

// typeLastChange enters the last change in the roster, in one of the ways that people do.
func (m *muddle) typeLastChange() {
	if len(m.Changes) == 0 {
		m.change()
	}
	last := m.Changes[len(m.Changes)-1]
	roster := slices.Clone(m.Roster)
	added := last.Added()
	added.Count = last.Vehicles
	if i := slices.IndexFunc(roster, func(s fleet.Shift) bool { return s.Start.Equal(last.ShiftStart) }); i >= 0 && m.below(4) > 0 {
		roster[i].Count = max(0, roster[i].Count-last.Vehicles)
		added.Start = last.ShiftStart
		if roster[i].Count == 0 && m.below(2) == 0 {
			roster = slices.Delete(roster, i, i+1)
		}
	}
	if last.Action == fleet.StandDown {
		added.Start, added.End = last.ShiftStart, last.From
	}
	if added.End.After(added.Start) && m.below(4) > 0 {
		roster = append(roster, added)
	}
	m.save(roster)
}

func (m *muddle) writeAccount() {
	account := supply.Reconcile(m.Sources)
	m.note("supply", account.Shifts()...)
	m.note("billable", account.Billable()...)
	m.note("same day", account.SameDay...)
	m.note("muddled", account.UnclearShifts...)
	fmt.Fprintln(&m.text, "in the roster:", account.InRoster, "releases:", len(account.Releases))
	for _, h := range account.Fill(allDay()[14:], balance.NoLimit) {
		fmt.Fprint(&m.text, h.Held, " ")
	}
	m.text.WriteString("held\n")
	for _, c := range account.Conflicts {
		fmt.Fprintln(&m.text, c.From.Hour(), c.Until.Hour(), c)
	}
}

var update = flag.Bool("update", false, "record the answers again")

// checkRecorded compares a short digest of each story and its answer with the one in a file, and shows the first
// that differs.
func checkRecorded(t *testing.T, path string, stories int, tell func(d dice) string) {
	texts, digests := make([]string, stories), make([]string, stories)
	for i := range stories {
		texts[i] = tell(dice{rand.NewPCG(uint64(i), 1)})
		digests[i] = fmt.Sprintf("%04x", uint16(crc32.ChecksumIEEE([]byte(texts[i]))))
	}
	if *update {
		var file strings.Builder
		for line := range slices.Chunk(digests, 20) {
			fmt.Fprintln(&file, strings.Join(line, " "))
		}
		Write(t, ".", path, file.String())
	}

	file, err := os.ReadFile(path)
	Must(t, err)
	recorded := strings.Fields(string(file))
	for i := range stories {
		if i >= len(recorded) || digests[i] != recorded[i] {
			t.Fatalf("story %d no longer has its recorded answer. It is now:\n%s", i, texts[i])
		}
	}
}

// dice makes the same choices on every run.
type dice struct{ source *rand.PCG }

func (d dice) below(n int) int { return int(d.source.Uint64() % uint64(n)) }

func pick[T any](d dice, choices ...T) T { return choices[d.below(len(choices))] }
