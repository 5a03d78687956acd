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

// setScalar reads text into v. Its errors, like those of UnmarshalText, are worded to follow the key's name.
func setScalar(v reflect.Value, text string, tag reflect.StructTag) error {
	if reader, ok := v.Addr().Interface().(encoding.TextUnmarshaler); ok {
		return reader.UnmarshalText([]byte(strings.TrimSpace(text)))
	}
	switch v.Kind() {
	case reflect.String:
		return setString(v, text, tag.Get("enum"))
	case reflect.Bool:
		return setBool(v, text)
	default:
		return setNumber(v, text, tag.Get("range"))
	}
}

// setString takes any text, or if there is an enum, the word of it that text spells.
func setString(v reflect.Value, text, enum string) error {
	if enum == "" {
		v.SetString(text)
		return nil
	}
	choices := strings.Split(enum, "|")
	for _, choice := range choices {
		if fleet.Fold(choice) == fleet.Fold(text) {
			v.SetString(choice)
			return nil
		}
	}
	return fault.Causef("is %s", words.Quote(text)).Curef("use %s", words.Or(choices))
}

func setBool(v reflect.Value, text string) error {
	switch fleet.Fold(text) {
	case "true", "yes", "on", "y", "1":
		v.SetBool(true)
	case "false", "no", "off", "n", "0":
		v.SetBool(false)
	default:
		return fault.Causef("is %s", words.Quote(text)).Curef("use true or false")
	}
	return nil
}

// setNumber sets a float, an integer or a duration. bounds is its range tag.
func setNumber(v reflect.Value, text, bounds string) error {
	number, err := parseNumber(v.Type(), text)
	if err != nil {
		return fmt.Errorf("is %s, which %w", words.Quote(text), err)
	}
	if lowText, highText, isBounded := strings.Cut(bounds, ".."); isBounded {
		low, _ := parseNumber(v.Type(), lowText) // the tags are ours
		high, _ := parseNumber(v.Type(), highText)
		if number < low || number > high {
			return fault.Causef("is %s", text).Curef("use %s to %s", lowText, highText)
		}
	}

	switch {
	case v.Kind() == reflect.Float64:
		v.SetFloat(number)
	case number != math.Trunc(number):
		return fault.Causef("is %s", text).Curef("use a whole number")
	default:
		v.SetInt(int64(number))
	}
	return nil
}

// parseNumber reads text for a field of type t. It returns a duration in nanoseconds.
func parseNumber(t reflect.Type, text string) (float64, error) {
	if t == durationType {
		length, err := timeparse.Duration(text)
		return float64(length), err
	}
	if t.Kind() == reflect.Float64 {
		text = strings.TrimSuffix(strings.TrimSpace(text), "%")
	}
	// In YAML a point is a decimal point, though in an export 99.999 might be thousands.
	if number, err := strconv.ParseFloat(text, 64); err == nil && !math.IsNaN(number) && !math.IsInf(number, 0) {
		return number, nil
	}
	return table.Number(text)
}
