package desktop

import (
	"image"
	"image/color"
	"image/draw"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/limobot/limobot/internal/sys/desktoprpc"
	"github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

func TestEveryDeclaredStepIsPerformed(t *testing.T) {
	declared := slices.DeleteFunc(recipe.Actions(recipe.Desktop), func(name string) bool { return name == "pause" })
	testkit.Equal(t, "the keys of actions", slices.Sorted(maps.Keys(actions)), declared)
	for name, a := range actions {
		yieldsTable := recipe.Step{Action: name}.YieldsTable(recipe.Desktop)
		testkit.Equal(t, name+" has fetch", a.fetch != nil, yieldsTable)
		testkit.Equal(t, name+" has perform", a.perform != nil, !yieldsTable)
	}
}

func TestWordsAreJoinedIntoPhrases(t *testing.T) {
	// In the picture that tesseract reads, everything is three times as large as on the screen.
	tsv := strings.ReplaceAll(`4 1 1 1 1 0 0 0 900 30 -1 line
5 1 1 1 1 1 0 0 120 30 95 Export
5 1 1 1 1 2 135 0 90 30 69 Data
5 1 1 1 1 3 600 0 120 30 70 Export
5 1 1 1 2 1 0 90 90 30 95 Total
5 1 1 1 2 2 300 90 60 30 95 12
`, " ", "\t")
	text := parseWords(tsv, image.Pt(100, 50))

	testkit.Equal(t, "phrases", text.phrases(), []string{"Export Data", "Export", "Total", "12"})
	testkit.Equal(t, "confident phrases", text.confident().phrases(), []string{"Export", "Total", "12"})
	testkit.Equal(t, "a whole phrase wins", text.find("export"), []image.Rectangle{image.Rect(300, 50, 340, 60)})
	testkit.Equal(t, "a part of a phrase", text.find("Data"), []image.Rectangle{image.Rect(145, 50, 175, 60)})
	testkit.Equal(t, "the number beside a word", text.lineFrom("total"), "Total 12")
	for sought, want := range map[string]bool{"Exporl": true, "Import": false, "Totol": false} {
		testkit.Equal(t, "resembles "+sought, text.resembles(sought), want)
	}
}

// whiteWith returns a white picture with one black rectangle.
func whiteWith(black image.Rectangle) *image.Gray {
	g := image.NewGray(image.Rect(0, 0, 40, 40))
	draw.Draw(g, g.Rect, image.NewUniform(color.White), image.Point{}, draw.Src)
	draw.Draw(g, black, image.NewUniform(color.Black), image.Point{}, draw.Src)
	return g
}

func TestOnlyLongLinesAreErased(t *testing.T) {
	for _, c := range []struct {
		name   string
		line   image.Rectangle
		erased bool
	}{
		{"18 across", image.Rect(5, 5, 23, 6), true},
		{"17 across", image.Rect(5, 5, 22, 6), false},
		{"18 down, to the edge", image.Rect(5, 22, 6, 40), true},
		{"17 down", image.Rect(5, 5, 6, 22), false},
	} {
		g := whiteWith(c.line)
		eraseLines(g)
		want := whiteWith(c.line)
		if c.erased {
			want = whiteWith(image.Rectangle{})
		}
		testkit.Equal(t, c.name, slices.Equal(g.Pix, want.Pix), true)
	}
}

func TestACursorOrAClockIsNoChange(t *testing.T) {
	blank := whiteWith(image.Rectangle{})
	wide := image.Rect(5, 5, 9, 20)
	testkit.Equal(t, "3 pixels wide", viewsDiffer(blank, whiteWith(image.Rect(5, 5, 8, 20)), nil), false)
	testkit.Equal(t, "4 pixels wide", viewsDiffer(blank, whiteWith(wide), nil), true)
	clock := screenText{{{text: "13:05:09", bounds: wide}}}
	testkit.Equal(t, "a clock", viewsDiffer(blank, whiteWith(wide), clock), false)
}

func TestAWindowIsFoundByItsTitle(t *testing.T) {
	lowestFirst := []desktoprpc.Window{
		{PID: 1, Title: "Login"}, {PID: 2, Title: "Login to chat"}, {PID: 2, Title: "Chat"},
	}
	for _, c := range []struct {
		sought, want string
		ambiguous    bool
	}{
		{sought: "login", want: "Login"},
		{sought: "Log", want: "Login to chat", ambiguous: true},
		{sought: "hat", want: "Chat"},
		{sought: "Roster"},
	} {
		w, found := findByTitle(lowestFirst, c.sought)
		testkit.Equal(t, c.sought, w.Title, c.want)
		if found {
			testkit.Equal(t, c.sought+" is ambiguous", checkOneProgram(lowestFirst, w, c.sought) != nil, c.ambiguous)
		}
	}
}

func TestOnlyTheEndOfTheTextSuggestsLostKeys(t *testing.T) {
	for shown, want := range map[string]bool{"26-03-29": true, "2026-03-29": false, "29/03/2026": false, "": false} {
		if got := mayHaveLostFirstKeys("2026-03-29", shown); got != want {
			t.Errorf("a field that shows %q: got %v, want %v", shown, got, want)
		}
	}
}
