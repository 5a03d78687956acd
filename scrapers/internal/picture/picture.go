// Package picture finds a small picture on a screenshot.
package picture

import (
	"cmp"
	"image"
	"image/draw"
	"slices"

	"github.com/limobot/limobot/internal/sys/fault"
)

const (
	// tolerance is how far a pixel's brightness may be off, as when a button is lit by the pointer.
	tolerance = 40
	// MatchScore is the share of a picture's detail that must be on the screen for a match. Less would
	// take "Import" for "Export".
	MatchScore = 0.93
	// probeCount is how many telling pixels are tried first. Most places fail on the first few.
	probeCount = 48
)

// ErrPlain is the error for a picture that would match any empty area.
var ErrPlain = fault.Causef("the picture is all one shade, so it cannot be told from its surroundings").
	Curef("capture some text or an icon with it")

// Match is a place that looks like the picture.
type Match struct {
	Bounds image.Rectangle
	Score  float64 // the share of the picture's detail that is there
}

// Find returns the places in screen that score at least least, from top to bottom. Of places that
// overlap, only the best is given.
func Find(screen, picture image.Image, least float64) ([]Match, error) {
	hay, needle := toGray(screen), toGray(picture)
	size := needle.Rect.Size()
	ink, paper := splitPixels(needle, hay.Stride)
	if len(ink) < 4 {
		return nil, ErrPlain
	}
	// Ink and paper alternate, so that neither a blank nor a solid area gets far.
	var quick []pixel
	for i := range probeCount / 2 {
		quick = append(quick, ink[i*len(ink)/(probeCount/2)], paper[i*len(paper)/(probeCount/2)])
	}
	allowed := int(float64(len(ink)) * (1 - least))

	var matches []Match
	for y := 0; y+size.Y <= hay.Rect.Dy(); y++ {
		for x := 0; x+size.X <= hay.Rect.Dx(); x++ {
			place := hay.Pix[y*hay.Stride+x:]
			if quickLimit := int(probeCount*(1-least)) + 2; countMisses(place, quick, quickLimit) > quickLimit {
				continue
			}
			// Stray ink on the paper counts as much as missing ink: "E" is not "F".
			wrong := countMisses(place, ink, allowed)
			if wrong += countMisses(place, paper, allowed-wrong); wrong <= allowed {
				bounds := image.Rectangle{Max: size}.Add(screen.Bounds().Min).Add(image.Pt(x, y))
				matches = keepBest(matches, Match{bounds, 1 - float64(wrong)/float64(len(ink))})
			}
		}
	}
	return matches, nil
}

// Best returns the match with the highest score. The list must not be empty.
func Best(matches []Match) Match {
	return slices.MaxFunc(matches, func(a, b Match) int { return cmp.Compare(a.Score, b.Score) })
}

type pixel struct {
	offset int // from the picture's corner, in the screen's memory
	shade  int
}

// splitPixels parts a picture into its background, the commonest shade, and the detail on it.
func splitPixels(picture *image.Gray, stride int) (ink, paper []pixel) {
	var counts [256]int
	for _, shade := range picture.Pix {
		counts[shade]++
	}
	background := slices.Index(counts[:], slices.Max(counts[:]))
	for i, shade := range picture.Pix {
		p := pixel{i/picture.Stride*stride + i%picture.Stride, int(shade)}
		if differs(p.shade, background) {
			ink = append(ink, p)
		} else {
			paper = append(paper, p)
		}
	}
	return ink, paper
}

func differs(a, b int) bool { return uint(a-b+tolerance) > 2*tolerance }

// countMisses counts the pixels that differ at place, and stops once there are more than limit.
func countMisses(place []uint8, pixels []pixel, limit int) int {
	n := 0
	for i := 0; i < len(pixels) && n <= limit; i++ {
		if differs(int(place[pixels[i].offset]), pixels[i].shade) {
			n++
		}
	}
	return n
}

func keepBest(matches []Match, m Match) []Match {
	for i, other := range slices.Backward(matches) {
		if other.Bounds.Overlaps(m.Bounds) {
			if m.Score > other.Score {
				matches[i] = m
			}
			return matches
		}
	}
	return append(matches, m)
}

// toGray returns the brightness of each pixel, with the corner at 0,0 and no padding between rows.
func toGray(source image.Image) *image.Gray {
	bounds := source.Bounds()
	colour, ok := source.(*image.RGBA)
	if !ok {
		colour = image.NewRGBA(bounds)
		draw.Draw(colour, bounds, source, bounds.Min, draw.Src)
	}
	g := image.NewGray(image.Rectangle{Max: bounds.Size()})
	for y := range bounds.Dy() {
		row := colour.Pix[colour.PixOffset(bounds.Min.X, bounds.Min.Y+y):]
		for x := range bounds.Dx() {
			g.Pix[y*g.Stride+x] = uint8((77*int(row[4*x]) + 150*int(row[4*x+1]) + 29*int(row[4*x+2])) >> 8)
		}
	}
	return g
}
