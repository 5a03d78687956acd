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
	"strconv"
	"strings"
	"time"

	"golang.org/x/image/draw"

	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/proc"
)

// ocrScale is how much a screenshot is scaled up. Tesseract is made for print, and misreads letters
// of screen size.
const ocrScale = 3

// findTesseract also looks where its installer for Windows puts it, since that leaves PATH alone.
func findTesseract() (string, error) {
	names := []string{"tesseract"}
	if runtime.GOOS == "windows" {
		local := os.Getenv("LOCALAPPDATA")
		folders := []string{
			os.Getenv("ProgramFiles"), os.Getenv("ProgramFiles(x86)"), filepath.Join(local, "Programs"), local,
		}
		for _, folder := range folders {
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

// readText reads the words in a part of the screen, with tesseract.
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
	var in, out bytes.Buffer
	encoder := png.Encoder{CompressionLevel: png.NoCompression}
	if err := encoder.Encode(&in, prepareForOCR(view)); err != nil {
		return nil, err
	}
	// Mode 11 looks for scattered text. 288 dpi is a screen's 96, times ocrScale.
	args := []string{"stdin", "stdout", "--psm", "11", "--dpi", "288", "tsv"}
	cmd := proc.WithoutConsole(exec.CommandContext(ctx, tesseract, args...))
	cmd.Env = []string{"OMP_THREAD_LIMIT=1"}
	cmd.Stdin, cmd.Stdout = &in, &out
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
		return nil, fault.Causef("tesseract failed (%s)", process.ExitSummary()).
			Curef("check that its English data is installed")
	}
	return parseWords(out.String(), view.Bounds().Min), nil
}

// prepareForOCR makes a screenshot look like print: large, dark on white, and without borders.
func prepareForOCR(view image.Image) *image.Gray {
	small := image.NewGray(view.Bounds())
	draw.Draw(small, small.Rect, view, small.Rect.Min, draw.Src)
	small = inkOnWhite(small)
	eraseLines(small)

	large := image.NewGray(image.Rectangle{Max: view.Bounds().Size().Mul(ocrScale)})
	draw.BiLinear.Scale(large, large.Rect, small, small.Rect, draw.Src, nil)
	return large
}

// parseWords reads tesseract's table, and joins words that are only a space apart into phrases. corner is where the
// picture that was read lies on the screen.
func parseWords(tsv string, corner image.Point) screenText {
	var phrases screenText
	var last word
	for line := range strings.Lines(tsv) {
		w, ok := parseWord(line, corner)
		if !ok {
			continue
		}
		space := image.Pt(max(w.bounds.Dy(), last.bounds.Dy())*3/4+1, 0)
		if len(phrases) == 0 || !w.bounds.Sub(space).Overlaps(last.bounds) {
			phrases = append(phrases, nil)
		}
		phrases[len(phrases)-1] = append(phrases[len(phrases)-1], w)
		last = w
	}
	return phrases
}

// parseWord reports false for a line of the table that is no word, such as the line for a paragraph.
func parseWord(line string, corner image.Point) (w word, ok bool) {
	const (
		levelColumn, leftColumn, topColumn, widthColumn, heightColumn = 0, 6, 7, 8, 9
		confidenceColumn, textColumn                                  = 10, 11
		wordLevel                                                     = "5"
	)
	columns := strings.Split(strings.TrimRight(line, "\r\n"), "\t")
	if len(columns) != textColumn+1 || columns[levelColumn] != wordLevel {
		return word{}, false
	}
	number := func(column int) int {
		n, _ := strconv.Atoi(columns[column])
		return n
	}
	topLeft := image.Pt(number(leftColumn), number(topColumn))
	bottomRight := topLeft.Add(image.Pt(number(widthColumn), number(heightColumn)))

	w.text = columns[textColumn]
	w.bounds = image.Rectangle{Min: topLeft.Div(ocrScale), Max: bottomRight.Div(ocrScale)}.Add(corner)
	w.confidence, _ = strconv.ParseFloat(columns[confidenceColumn], 64)
	return w, strings.TrimSpace(w.text) != ""
}
