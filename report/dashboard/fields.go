package dashboard

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// field returns a value of the request's form or query, without the spaces around it.
func (v *visit) field(name string) string { return strings.TrimSpace(v.r.FormValue(name)) }

// intField reads a field that the page itself filled in, such as an id. What is no number gives 0, which is no id.
func (v *visit) intField(name string) int64 {
	n, _ := strconv.ParseInt(v.field(name), 10, 64)
	return n
}

// timeField reads a date, with or without a time.
func (v *visit) timeField(name string, ifBlank time.Time) (time.Time, error) {
	text := v.field(name)
	if text == "" {
		return ifBlank, nil
	}
	t, err := timeparse.Moment(text, v.Config.Zone())
	if err != nil {
		return ifBlank, fmt.Errorf("the %s %s %w", name, words.Quote(text), err)
	}
	return t, nil
}

// clockField reads a time of day, and returns the first moment at or after from at which the clock shows it.
func (v *visit) clockField(name string, from time.Time) (time.Time, error) {
	clock, err := timeparse.Clock(v.field(name))
	if err != nil {
		return time.Time{}, fault.Causef("the time is %s", words.Quote(v.field(name))).Curef("give one such as 17:00")
	}
	if t := fleet.AtClock(from, clock); !t.Before(from) {
		return t, nil
	}
	return fleet.AtClock(from, clock+24*time.Hour), nil
}

// classField reads the class of car that was chosen.
func (v *visit) classField() (string, error) {
	class, known := v.Config.Fleet.CarClasses().Find(v.field("class"))
	if !known {
		return "", fault.Causef("nothing was recorded").Curef("choose a class from the list")
	}
	return class, nil
}

// numberRange is the numbers that a box takes, both ends included.
type numberRange struct {
	low, high float64
	isWhole   bool
}

// parse reports whether text is a number of the range.
func (r numberRange) parse(text string) (n float64, ok bool) {
	n, err := strconv.ParseFloat(text, 64)
	isInRange := n >= r.low && n <= r.high // which NaN is not
	if err != nil || !isInRange || (r.isWhole && n != math.Trunc(n)) {
		return 0, false
	}
	return n, true
}

func (r numberRange) noun() string {
	if r.isWhole {
		return "whole number"
	}
	return "number"
}

// parseOptional reads what was typed under a label. Blank gives 0, even if the range does not hold that.
func (r numberRange) parseOptional(label, text string) (float64, error) {
	text = strings.TrimSpace(text)
	if text == "" {
		return 0, nil
	}
	n, ok := r.parse(text)
	if !ok {
		return 0, fault.Causef("%s is %s", label, words.Quote(text)).
			Curef("use a %s from %g to %s", r.noun(), r.low, words.Number(int(r.high)))
	}
	return n, nil
}

// parseNumber reads a number from low to high that was typed under a label. Blank gives 0.
func parseNumber(label, text string, low, high float64) (float64, error) {
	return numberRange{low: low, high: high}.parseOptional(label, text)
}

// parseCount is parseNumber for a whole number.
func parseCount(label, text string, low, high int) (int, error) {
	n, err := numberRange{low: float64(low), high: float64(high), isWhole: true}.parseOptional(label, text)
	return int(n), err
}
