// Package convert turns .xls, .xlsb, .ods and Excel 2003 XML workbooks into XLSX with an installed
// spreadsheet program. Go's libraries for these formats lose merged cells, hidden rows and formulas.
package convert

import (
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/sys/proc"
)

const timeout = 3 * time.Minute

// ErrNoConverter means that neither program is installed.
var ErrNoConverter = fault.Causef("neither LibreOffice nor Gnumeric is installed to read it").
	Curef("install one of them, or export the table as XLSX or CSV")

// ToXLSX converts a workbook whose format has the given extension, such as ".xls". The result may be
// at most limit bytes long.
func ToXLSX(data, extension string, limit int64) (string, error) {
	scratch, err := proc.NewScratch()
	if err != nil {
		return "", err
	}
	defer scratch.Remove()
	in, out := filepath.Join(scratch.Dir, "export"+extension), filepath.Join(scratch.Dir, "export.xlsx")
	cmd, err := command(in, out)
	if err != nil {
		return "", err
	}
	if err := os.WriteFile(in, []byte(data), 0o600); err != nil {
		return "", err
	}
	if err := run(cmd); err != nil {
		return "", err
	}
	info, err := os.Stat(out)
	if err != nil { // LibreOffice exits with success even when it has converted nothing
		return "", fault.Causef("%s could not open it", programName(cmd)).
			Curef("check that it has no password, and export it again")
	}
	if info.Size() > limit {
		return "", fault.Causef("as XLSX it is over the limit of %d MB", limit>>20).
			Curef("export a shorter range of dates")
	}
	converted, err := os.ReadFile(out)
	return string(converted), err
}

// command returns the command that converts the file in to the file out. It prefers LibreOffice, which reads more of
// these files as Excel does.
func command(in, out string) (*exec.Cmd, error) {
	dir := filepath.Dir(in)
	if office := findLibreOffice(); office != "" {
		// A profile of its own keeps it apart from a copy that a person or the desktop robot has open.
		profile := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(dir), "/") + "/profile"}
		return exec.Command(office, "-env:UserInstallation="+profile.String(), "--headless", "--norestore",
			"--convert-to", "xlsx:Calc MS Excel 2007 XML", "--outdir", dir, in), nil
	}
	if ssconvert, err := exec.LookPath("ssconvert"); err == nil {
		return exec.Command(ssconvert, "--export-type=Gnumeric_Excel:xlsx2", in, out), nil
	}
	return nil, ErrNoConverter
}

func findLibreOffice() string {
	places := []string{"soffice", "libreoffice"}
	if programs := os.Getenv("ProgramFiles"); programs != "" { // its installer for Windows leaves PATH alone
		places = append(places, filepath.Join(programs, "LibreOffice", "program", "soffice.exe"))
	}
	for _, place := range places {
		if path, err := exec.LookPath(place); err == nil {
			return path
		}
	}
	return ""
}

// run runs a converter to its end, or kills it after the timeout.
func run(cmd *exec.Cmd) error {
	process, err := proc.Start(proc.WithoutConsole(cmd))
	if err != nil {
		return err
	}
	defer process.Kill()
	select {
	case <-process.Done():
	case <-time.After(timeout):
		return fault.Causef("%s took over %s to read it", programName(cmd), words.Span(timeout)).
			Curef("export a shorter range of dates")
	}
	if _, err := process.Exited(); err != nil {
		return fault.Causef("%s could not open it (%s)", programName(cmd), process.ExitSummary()).
			Curef("check that it has no password, and export it again")
	}
	return nil
}

func programName(cmd *exec.Cmd) string { return filepath.Base(cmd.Path) }
