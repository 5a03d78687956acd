package yamlfile

import (
	"encoding"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

var durationType = reflect.TypeFor[time.Duration]()

// setScalar reads text into v. Its errors, and those of UnmarshalText, follow the key's name.
func setScalar(v reflect.Value, text string, tag reflect.StructTag) error {
	if reader, ok := v.Addr().Interface().(encoding.TextUnmarshaler); ok {
		return reader.UnmarshalText([]byte(strings.TrimSpace(text)))
	}
	switch v.Kind() {
	case reflect.String:
		word, err := choose(text, tag.Get("enum"))
		v.SetString(word)
		return err
	case reflect.Bool:
		switch fleet.Fold(text) {
		case "true", "yes", "on", "y", "1":
			v.SetBool(true)
		case "false", "no", "off", "n", "0":
			v.SetBool(false)
		default:
			return fault.Causef("is %s", words.Quote(text)).Curef("use true or false")
		}
		return nil
	default:
		return setNumber(v, text, tag.Get("range"))
	}
}

func choose(text, enum string) (string, error) {
	if enum == "" {
		return text, nil
	}
	choices := strings.Split(enum, "|")
	for _, choice := range choices {
		if fleet.Fold(choice) == fleet.Fold(text) {
			return choice, nil
		}
	}
	return "", fault.Causef("is %s", words.Quote(text)).Curef("use %s", words.Or(choices))
}

func setNumber(v reflect.Value, text, bounds string) error {
	read := func(text string) (float64, error) {
		if v.Type() == durationType {
			d, err := timeparse.Duration(text)
			return float64(d), err
		}
		if v.Kind() == reflect.Float64 {
			text = strings.TrimSuffix(strings.TrimSpace(text), "%")
		}
		// In YAML a point is a decimal point, though in an export 99.999 might be thousands.
		if n, err := strconv.ParseFloat(text, 64); err == nil && !math.IsNaN(n) && !math.IsInf(n, 0) {
			return n, nil
		}
		return table.Number(text)
	}
	n, err := read(text)
	if err != nil {
		return fmt.Errorf("is %s, which %w", words.Quote(text), err)
	}
	if lowText, highText, ok := strings.Cut(bounds, ".."); ok {
		low, _ := read(lowText)
		high, _ := read(highText)
		if n < low || n > high {
			return fault.Causef("is %s", text).Curef("use %s to %s", lowText, highText)
		}
	}
	switch {
	case v.Kind() == reflect.Float64:
		v.SetFloat(n)
	case n != math.Trunc(n):
		return fault.Causef("is %s", text).Curef("use a whole number")
	default:
		v.SetInt(int64(n))
	}
	return nil
}
