package picture_test

import (
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"testing"

	"golang.org/x/image/font"
	"golang.org/x/image/font/basicfont"
	"golang.org/x/image/math/fixed"

	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/scrapers/internal/picture"
)

func button(on draw.Image, x, y int, label string, shade uint8) image.Rectangle {
	bounds := image.Rect(x, y, x+70, y+22)
	draw.Draw(on, bounds, image.NewUniform(color.Gray{Y: shade}), image.Point{}, draw.Src)
	(&font.Drawer{Dst: on, Src: image.Black, Face: basicfont.Face7x13, Dot: fixed.P(x+8, y+15)}).DrawString(label)
	return bounds
}

// crowded is a full HD screen of buttons, which is harder than any real one.
func crowded() (screen *image.RGBA, anchor image.Image) {
	screen = image.NewRGBA(image.Rect(0, 0, 1920, 1080))
	for i := range 28 * 50 {
		button(screen, i%28*70, i/28*22, fmt.Sprint("Exp", i), 225)
	}
	sample := image.NewRGBA(image.Rect(0, 0, 70, 22))
	button(sample, 0, 0, "Export", 225)
	return screen, sample
}

func TestFind(t *testing.T) {
	screen, anchor := crowded()
	button(screen, 140, 44, "Import", 225)
	button(screen, 280, 44, "Exports", 225)
	plain, lit := button(screen, 700, 500, "Export", 225), button(screen, 1850, 1058, "Export", 250)
	matches, err := picture.Find(screen, anchor, picture.MatchScore)
	Must(t, err)
	Equal(t, "matches", matches, []picture.Match{{Bounds: plain, Score: 1}, {Bounds: lit, Score: 1}})

	near, _ := picture.Find(screen.SubImage(image.Rect(270, 40, 360, 70)), anchor, 0.5)
	Equal(t, "the nearest", picture.Best(near).Bounds.Min, image.Pt(280, 44))
	_, err = picture.Find(screen, image.NewGray(image.Rect(0, 0, 9, 9)), picture.MatchScore)
	Equal(t, "a blank picture", err, picture.ErrPlain)
}

func BenchmarkFindOnFullHD(b *testing.B) {
	screen, anchor := crowded()
	button(screen, 1850, 1058, "Export", 225)
	for b.Loop() {
		if matches, _ := picture.Find(screen, anchor, picture.MatchScore); len(matches) != 1 {
			b.Fatal(matches)
		}
	}
}
