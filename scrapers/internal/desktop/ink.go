package desktop

import (
	"image"
	"slices"
)

// inkOnWhite redraws a screen as dark ink on white, whatever its colours. Tesseract chooses one
// threshold for a whole picture, and so loses the words on a grey bar beside a white field, and those
// that are lighter than their ground.
func inkOnWhite(g *image.Gray) *image.Gray {
	// The ground at a point is the median of a box around it, most of which is never ink.
	const halfWidth, halfHeight = 15, 5
	width, height := g.Rect.Dx(), g.Rect.Dy()
	ink := image.NewGray(g.Rect)
	for y := range height {
		var box runningMedian
		column := func(x, weight int) {
			if x < 0 || x >= width {
				return
			}
			for row := max(y-halfHeight, 0); row <= min(y+halfHeight, height-1); row++ {
				box.add(g.Pix[row*g.Stride+x], weight)
			}
		}
		for x := range halfWidth {
			column(x, 1)
		}
		for x := range width {
			column(x+halfWidth, 1)
			column(x-halfWidth-1, -1)
			contrast := int(g.Pix[y*g.Stride+x]) - box.value()
			ink.Pix[y*ink.Stride+x] = uint8(255 - min(255, max(contrast, -contrast)*5/4))
		}
	}
	return ink
}

// runningMedian follows the median of shades as they are added and taken away.
type runningMedian struct {
	counts       [256]int
	total, below int // below counts the shades under shade
	shade        int
}

func (m *runningMedian) add(shade uint8, weight int) {
	m.counts[shade] += weight
	m.total += weight
	if int(shade) < m.shade {
		m.below += weight
	}
}

func (m *runningMedian) value() int {
	for 2*m.below > m.total {
		m.shade--
		m.below -= m.counts[m.shade]
	}
	for 2*(m.below+m.counts[m.shade]) <= m.total {
		m.below += m.counts[m.shade]
		m.shade++
	}
	return m.shade
}

// eraseLines paints over the thin borders of buttons and cells. Tesseract takes a word in a tight
// box for a drawing, and skips it.
func eraseLines(g *image.Gray) {
	original := slices.Clone(g.Pix)
	width, height := g.Rect.Dx(), g.Rect.Dy()
	for y := 1; y < height-1; y++ {
		scanLine{start: y * g.Stride, length: width, along: 1, across: g.Stride}.erase(original, g.Pix)
	}
	for x := 1; x < width-1; x++ {
		scanLine{start: x, length: height, along: g.Stride, across: 1}.erase(original, g.Pix)
	}
}

// scanLine is a row or a column of a picture's pixels.
type scanLine struct {
	start, length int
	// along is the distance in memory to the line's next pixel, and across to the pixel beside it.
	along, across int
}

// erase finds in original each long run of one shade that is darker than what lies beside it, and paints over it in
// pixels.
func (l scanLine) erase(original, pixels []uint8) {
	const (
		shortest = 18 // longer than any stroke of a letter
		contrast = 12
	)
	beside := func(at int) uint8 { return max(original[at-l.across], original[at+l.across]) }
	isDark := func(at int) bool { return int(original[at])+contrast < int(beside(at)) }
	isLikeLast := func(at int) bool {
		shade, last := original[at], original[at-l.along]
		return max(shade, last)-min(shade, last) < contrast
	}

	run := 0
	for i := range l.length + 1 { // one past the end, to finish the last run
		at := l.start + i*l.along
		if i < l.length && isDark(at) && (run == 0 || isLikeLast(at)) {
			run++
			continue
		}
		if run >= shortest {
			for p := at - run*l.along; p < at; p += l.along {
				pixels[p] = beside(p)
			}
		}
		run = 0
	}
}
