package forecast_test

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/site/settings"
	. "github.com/limobot/limobot/internal/testkit"
)

const fitInR = `suppressMessages(library(forecast))
y <- msts(scan("stdin", quiet = TRUE), seasonal.periods = c(24, 168))
cat(system.time(tbats(y, use.parallel = FALSE))[["elapsed"]])`

// BenchmarkRefit fits each firm's history before its test month. With PEERS set, R's
// tbats is timed on the same series, each on one core.
func BenchmarkRefit(b *testing.B) {
	for _, firm := range [][2]string{{"yourcabs", "2013-08-01"}, {"skyline", "2014-09-01"}, {"american", "2014-09-01"}} {
		b.Run(firm[0], func(b *testing.B) {
			c, jobs := sharedJobs(b, firm[0])
			opts, err := settings.ConfiguredForecastOptions(c, time.Hour)
			Must(b, err)
			midnight := Time(b, c.Zone().String(), firm[1])
			for b.Loop() {
				if forecast.Refit(jobs, midnight, opts).TBATS == nil {
					b.Fatal("no fit")
				}
			}
			if os.Getenv("PEERS") == "" {
				return
			}

			r := exec.Command("Rscript", "-e", strings.ReplaceAll(fitInR, "\n", "; "))
			r.Stdin = strings.NewReader(strings.Trim(fmt.Sprint(forecast.Series(jobs, midnight, opts)), "[]"))
			var seconds float64
			output, err := r.Output()
			Must(b, err)
			_, err = fmt.Sscan(string(output), &seconds)
			Must(b, err)
			b.ReportMetric(seconds, "R-s")
			b.ReportMetric(seconds/b.Elapsed().Seconds()*float64(b.N), "times-faster")
		})
	}
}
