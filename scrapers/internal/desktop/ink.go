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
	const (
		shortest = 18 // longer than any stroke of a letter
		contrast = 12
	)
	source := slices.Clone(g.Pix)
	erase := func(lines, length, across, along int) {
		for line := 1; line < lines-1; line++ {
			run := 0
			for i := 0; i <= length; i++ {
				at := line*across + i*along
				if i < length && int(source[at])+contrast < int(max(source[at-across], source[at+across])) &&
					(run == 0 || max(source[at], source[at-along])-min(source[at], source[at-along]) < contrast) {
					run++
					continue
				}
				for back := 1; run >= shortest && back <= run; back++ {
					p := at - back*along
					g.Pix[p] = max(source[p-across], source[p+across])
				}
				run = 0
			}
		}
	}
	erase(g.Rect.Dy(), g.Rect.Dx(), g.Stride, 1)
	erase(g.Rect.Dx(), g.Rect.Dy(), 1, g.Stride)
}
