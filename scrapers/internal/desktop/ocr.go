package desktop

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"image/png"
	"os/exec"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/image/draw"

	"github.com/limobot/limobot/internal/fault"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/proc"
)

// enlarge is how much a screenshot is scaled up. Tesseract is made for print, and misreads letters
// of screen size.
const enlarge = 3

type word struct {
	text   string
	bounds image.Rectangle
}

// text is the phrases on a screen: runs of words with only a space between them.
type text [][]word

func readText(ctx context.Context, view image.Image) (text, error) {
	if _, err := exec.LookPath("tesseract"); err != nil {
		return nil, fault.Permanent(errors.New("finding by text needs tesseract; install it (tesseract-ocr on Debian), or find by picture"))
	}
	large := image.NewGray(image.Rectangle{Max: view.Bounds().Size().Mul(enlarge)})
	small := image.NewGray(view.Bounds())
	draw.Draw(small, small.Rect, view, small.Rect.Min, draw.Src)
	eraseLines(small)
	draw.BiLinear.Scale(large, large.Rect, small, small.Rect, draw.Src, nil)
	var in, out bytes.Buffer
	if err := (&png.Encoder{CompressionLevel: png.NoCompression}).Encode(&in, large); err != nil {
		return nil, err
	}
	cmd := exec.CommandContext(ctx, "tesseract", "stdin", "stdout", "--psm", "11", "--dpi", "288", "tsv")
	cmd.Env, cmd.Stdin, cmd.Stdout = []string{"OMP_THREAD_LIMIT=1"}, &in, &out
	process, err := proc.Start(cmd)
	if err != nil {
		return nil, err
	}
	defer process.Kill()
	<-process.Done()
	if _, err := process.Exited(); err != nil {
		return nil, fmt.Errorf("tesseract failed (%s); check that its English data is installed, or raise the timeout", process.LastWords())
	}
	return parseWords(out.String(), view.Bounds().Min), nil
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

// parseWords reads tesseract's table, whose last six columns are left, top, width, height,
// confidence and text.
func parseWords(tsv string, corner image.Point) text {
	var phrases text
	var last word
	for line := range strings.Lines(tsv) {
		columns := strings.Split(strings.TrimRight(line, "\r\n"), "\t")
		if len(columns) != 12 || columns[0] != "5" || strings.TrimSpace(columns[11]) == "" {
			continue
		}
		var box [4]int
		for i := range box {
			box[i], _ = strconv.Atoi(columns[6+i])
		}
		w := word{columns[11], image.Rect(box[0]/enlarge, box[1]/enlarge, (box[0]+box[2])/enlarge, (box[1]+box[3])/enlarge).Add(corner)}
		space := image.Pt(max(w.bounds.Dy(), last.bounds.Dy())*3/4+1, 0)
		if len(phrases) == 0 || !w.bounds.Sub(space).Overlaps(last.bounds) {
			phrases = append(phrases, nil)
		}
		phrases[len(phrases)-1], last = append(phrases[len(phrases)-1], w), w
	}
	return phrases
}

// find returns where sought stands, from top to bottom. Where it is a whole phrase, as on a button,
// its uses inside longer ones do not count.
func (t text) find(sought string) []image.Rectangle {
	var whole, part []image.Rectangle
	for _, phrase := range t {
		for from := range phrase {
			joined, bounds := "", image.Rectangle{}
			for to := from; to < len(phrase); to++ {
				joined, bounds = joined+phrase[to].text, bounds.Union(phrase[to].bounds)
				if fleet.Fold(joined) != fleet.Fold(sought) {
					continue
				}
				if part = append(part, bounds); from == 0 && to == len(phrase)-1 {
					whole = append(whole, bounds)
				}
				break
			}
		}
	}
	if len(whole) == 0 {
		whole = part
	}
	slices.SortStableFunc(whole, func(a, b image.Rectangle) int { return a.Min.Y/8 - b.Min.Y/8 })
	return whole
}

func (t text) phrases() []string {
	var all []string
	for _, phrase := range t {
		var parts []string
		for _, w := range phrase {
			parts = append(parts, w.text)
		}
		all = append(all, strings.Join(parts, " "))
	}
	return all
}
