package desktop

import (
	"bytes"
	"context"
	"image"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/agnivade/levenshtein"
	"golang.org/x/image/draw"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/proc"
)

// ocrScale is how much a screenshot is scaled up. Tesseract is made for print, and misreads letters
// of screen size.
const ocrScale = 3

type word struct {
	text       string
	bounds     image.Rectangle
	confidence float64 // from 0 to 100
}

// screenText is the phrases on a screen: runs of words with only a space between them.
type screenText [][]word

// findTesseract also looks where its installer for Windows puts it, since that leaves PATH alone.
func findTesseract() (string, error) {
	names := []string{"tesseract"}
	if runtime.GOOS == "windows" {
		local := os.Getenv("LOCALAPPDATA")
		for _, folder := range []string{os.Getenv("ProgramFiles"), os.Getenv("ProgramFiles(x86)"), filepath.Join(local, "Programs"), local} {
			names = append(names, filepath.Join(folder, "Tesseract-OCR", "tesseract.exe"))
		}
	}
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path, nil
		}
	}
	return "", fault.Permanent(fault.Causef("reading the screen needs tesseract").
		Curef("install it (tesseract-ocr on Debian), or find by picture"))
}

func readText(ctx context.Context, view image.Image) (screenText, error) {
	tesseract, err := findTesseract()
	if err != nil {
		return nil, err
	}
	if view.Bounds().Empty() {
		return nil, nil
	}
	// A reading is not cut short at a step's deadline, which would say nothing of what is on the screen.
	ctx, cancel := context.WithTimeout(ctx, 2*time.Minute)
	defer cancel()
	large := image.NewGray(image.Rectangle{Max: view.Bounds().Size().Mul(ocrScale)})
	small := image.NewGray(view.Bounds())
	draw.Draw(small, small.Rect, view, small.Rect.Min, draw.Src)
	small = inkOnWhite(small)
	eraseLines(small)
	draw.BiLinear.Scale(large, large.Rect, small, small.Rect, draw.Src, nil)
	var in, out bytes.Buffer
	if err := (&png.Encoder{CompressionLevel: png.NoCompression}).Encode(&in, large); err != nil {
		return nil, err
	}
	cmd := proc.WithoutConsole(exec.CommandContext(ctx, tesseract, "stdin", "stdout", "--psm", "11", "--dpi", "288", "tsv"))
	cmd.Env, cmd.Stdin, cmd.Stdout = []string{"OMP_THREAD_LIMIT=1"}, &in, &out
	process, err := proc.Start(cmd)
	if err != nil {
		return nil, err
	}
	defer process.Kill()
	<-process.Done()
	if ctx.Err() != nil {
		return nil, fault.Causef("the screen could not be read in time").
			Curef("check that the machine is not overloaded")
	}
	if _, err := process.Exited(); err != nil {
		return nil, fault.Causef("tesseract failed (%s)", process.LastWords()).
			Curef("check that its English data is installed")
	}
	return parseWords(out.String(), view.Bounds().Min), nil
}

// parseWords reads tesseract's table, whose last six columns are left, top, width, height,
// confidence and text.
func parseWords(tsv string, corner image.Point) screenText {
	var phrases screenText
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
		confidence, _ := strconv.ParseFloat(columns[10], 64)
		w := word{columns[11], image.Rect(box[0]/ocrScale, box[1]/ocrScale, (box[0]+box[2])/ocrScale, (box[1]+box[3])/ocrScale).Add(corner), confidence}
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
func (t screenText) find(sought string) []image.Rectangle {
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

func (t screenText) phrases() []string {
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

// confident returns the phrases of which every word was read with confidence.
func (t screenText) confident() screenText {
	return slices.DeleteFunc(slices.Clone(t), func(phrase []word) bool {
		return slices.ContainsFunc(phrase, func(w word) bool { return w.confidence < 70 })
	})
}

// legible leaves out the icons and borders that were taken for words.
func (t screenText) legible() screenText {
	return slices.DeleteFunc(slices.Clone(t), func(phrase []word) bool {
		return !slices.ContainsFunc(phrase, func(w word) bool { return w.confidence >= 60 && len(w.text) > 1 })
	})
}

// resembles reports whether a phrase starts with sought but for one letter, which may have been misread.
func (t screenText) resembles(sought string) bool {
	letters := []rune(fleet.Fold(sought))
	return len(letters) >= 6 && slices.ContainsFunc(t.phrases(), func(phrase string) bool {
		read := []rune(fleet.Fold(phrase))
		return len(read) <= len(letters)+3 && levenshtein.ComputeDistance(string(read[:min(len(read), len(letters))]), string(letters)) <= 1
	})
}

// lineFrom returns the phrase that holds sought. If that has no number, the next on its line is added.
func (t screenText) lineFrom(sought string) string {
	phrases := t.phrases()
	i := slices.IndexFunc(phrases, func(phrase string) bool { return strings.Contains(fleet.Fold(phrase), fleet.Fold(sought)) })
	if i < 0 {
		return ""
	}
	end := t[i][len(t[i])-1].bounds
	beside := image.Rect(end.Max.X, end.Min.Y, end.Max.X+200, end.Max.Y)
	next := slices.IndexFunc(t, func(phrase []word) bool { return phrase[0].bounds.Overlaps(beside) })
	if next < 0 || strings.ContainsAny(phrases[i], "0123456789") {
		return phrases[i]
	}
	return phrases[i] + " " + phrases[next]
}
