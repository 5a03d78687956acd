package main

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	. "github.com/limobot/limobot/internal/testkit"
)

// BenchmarkImport runs the real program on an export of ten columns, into an empty store. Its ids are in
// no order, which is the slower case.
func BenchmarkImport(b *testing.B) {
	for _, c := range []struct {
		file, idColumn string
		rows           int
	}{
		{"jobs.csv", "id", 100_000}, {"jobs.xlsx", "id", 100_000}, {"jobs.csv", "id", 300_000},
		{"jobs.csv", "id", 1_000_000},
		{"jobs.csv", "no-id", 100_000}, {"jobs.csv", "no-id", 1_000_000},
	} {
		b.Run(fmt.Sprintf("%s/%s/%d", c.file, c.idColumn, c.rows), func(b *testing.B) {
			config := Write(b, b.TempDir(), "limobot.yaml",
				"site: {timezone: Europe/London}\nbookings: {file: "+c.file+"}")
			writeExport(b, filepath.Join(filepath.Dir(config), c.file), c.idColumn, c.rows)
			var peak int64
			for b.Loop() {
				cmd := program(b, "import", "--json", "--config", config, "--data-dir", b.TempDir())
				output, err := cmd.Output()
				Must(b, err)
				Contains(b, string(output), fmt.Sprintf(`"added": %d`, c.rows))
				if usage, ok := cmd.ProcessState.SysUsage().(*syscall.Rusage); ok {
					peak = max(peak, usage.Maxrss)
				}
			}
			b.ReportMetric(float64(peak)/1024, "peak-MB")
			b.ReportMetric(b.Elapsed().Seconds()*1e6/float64(b.N*c.rows), "µs/row")
		})
	}
}

// writeExport writes CSV, and for a workbook has LibreOffice save that with real dates and shared texts.
func writeExport(b *testing.B, path, idColumn string, rows int) {
	name, isWorkbook := strings.CutSuffix(path, ".xlsx")
	if isWorkbook {
		path = name + ".csv"
	}
	f, err := os.Create(path)
	Must(b, err)
	w := bufio.NewWriter(f)
	fmt.Fprintln(w, idColumn+",start,end,booked_at,type,status,channel,driver,vehicle,guest")
	const layout = "02/01/2006 15:04"
	for i := range rows {
		start := time.Date(2016, 1, 1, 0, 0, 0, 0, time.UTC).Add(time.Duration(i*5+i*7919%600) * time.Minute)
		fmt.Fprintf(w, "%08x,%s,%s,%s,Single Trip,Confirmed,phone,D%02d,V%02d,Room %d\n", uint32(i)*2654435761,
			start.Format(layout), start.Add(70*time.Minute).Format(layout), start.Add(-9*time.Hour).Format(layout),
			i%70, i%34, i%2500)
	}
	Must(b, w.Flush())
	Must(b, f.Close())
	if isWorkbook {
		const textIDsAndBritishDates = "CSV:44,34,76,1,1/2,2057,false,true"
		dir := filepath.Dir(path)
		Must(b, exec.Command("soffice", "-env:UserInstallation=file://"+dir+"/profile", "--headless",
			"--infilter="+textIDsAndBritishDates, "--convert-to", "xlsx", "--outdir", dir, path).Run())
	}
}

// BenchmarkIdleDaemon measures the daemon between cycles, with a year of history in its store.
func BenchmarkIdleDaemon(b *testing.B) {
	o := newOffice(b, "@every 3s", "")
	o.export(365)
	Must(b, program(b, "import", "--config", filepath.Join(o.dir, "limobot.yaml")).Run())
	o.export(2)
	daemon := o.start("serve")
	for cycle := 1; b.Loop(); cycle++ {
		o.waitForMail(cycle, reportSubject)
	}
	// The daemon calibrates in the background after its first cycle, and is idle only once that is done.
	for before := ""; before != processorTime(b, daemon.PID()); time.Sleep(time.Second) {
		before = processorTime(b, daemon.PID())
	}
	b.ReportMetric(float64(residentKB(b, daemon.PID()))/1024, "resident-MB")
	b.ReportMetric(0, "ns/op")
}

// processorTime is the clock ticks that a process has used, in user and in system mode.
func processorTime(t testing.TB, pid int) string {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	Must(t, err)
	return strings.Join(strings.Fields(string(stat))[13:15], " ")
}

func residentKB(t testing.TB, pid int) (kb int) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	Must(t, err)
	_, rest, _ := strings.Cut(string(status), "VmRSS:")
	_, err = fmt.Sscan(rest, &kb)
	Must(t, err)
	return kb
}
