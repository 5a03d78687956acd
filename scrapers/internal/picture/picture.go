// Package picture finds a small picture on a screenshot. It compares brightness only, and calls the picture's
// background its paper and the detail on that its ink. Start at Find.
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
	// probeCount is how many of the picture's pixels are compared first. Most places fail on the first few.
	probeCount = 48
	// minInk is the fewest pixels of detail by which a picture can be found.
	minInk = 4
)

// ErrPlain is the error for a picture that would match any empty area.
var ErrPlain = fault.Causef("the picture is all one shade, so it cannot be told from its surroundings").
	Curef("capture some text or an icon with it")

// Match is a place that looks like the picture.
type Match struct {
	Bounds image.Rectangle
	Score  float64 // the share of the picture's detail that is there
}

// Find returns the places in screen that score at least minScore, from top to bottom. Of places that overlap, only the
// best is given.
func Find(screen, picture image.Image, minScore float64) ([]Match, error) {
	hay, needle := toGray(screen), toGray(picture)
	size := needle.Rect.Size()
	ink, paper := splitPixels(needle, hay.Stride)
	if len(ink) < minInk {
		return nil, ErrPlain
	}
	probes := chooseProbes(ink, paper)
	maxProbeMisses := int(probeCount*(1-minScore)) + 2
	maxMisses := int(float64(len(ink)) * (1 - minScore))

	var matches []Match
	for y := 0; y+size.Y <= hay.Rect.Dy(); y++ {
		for x := 0; x+size.X <= hay.Rect.Dx(); x++ {
			place := hay.Pix[y*hay.Stride+x:]
			if countMisses(place, probes, maxProbeMisses) > maxProbeMisses {
				continue
			}
			// Stray ink on the paper counts as much as missing ink: "E" is not "F".
			misses := countMisses(place, ink, maxMisses)
			misses += countMisses(place, paper, maxMisses-misses)
			if misses <= maxMisses {
				bounds := image.Rectangle{Max: size}.Add(screen.Bounds().Min).Add(image.Pt(x, y))
				matches = keepBest(matches, Match{Bounds: bounds, Score: 1 - float64(misses)/float64(len(ink))})
			}
		}
	}
	return matches, nil
}

// chooseProbes spreads its pixels over the picture. Ink and paper alternate, so that a blank area and a solid one both
// fail early.
func chooseProbes(ink, paper []pixel) []pixel {
	const pairs = probeCount / 2
	var probes []pixel
	for i := range pairs {
		probes = append(probes, ink[i*len(ink)/pairs], paper[i*len(paper)/pairs])
	}
	return probes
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

// differs reports whether two shades are more than tolerance apart. The unsigned sum tests both sides at once.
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

// keepBest adds m to matches. If m overlaps one of them, only the better of the two is kept.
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
			red, green, blue := int(row[4*x]), int(row[4*x+1]), int(row[4*x+2])
			g.Pix[y*g.Stride+x] = uint8((77*red + 150*green + 29*blue) >> 8) // the weights of BT.601, in 256ths
		}
	}
	return g
}
