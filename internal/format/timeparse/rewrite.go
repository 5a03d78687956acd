package timeparse

import (
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Parse rewrites two kinds of spelling before it makes tokens of them: marks for the next day, and Asian times.

// nextDayMark is how timetables mark a time that is past midnight. An offset from UTC has two digits
// or a zone's name before it, as in +01:00 and GMT+1.
var nextDayMark = regexp.MustCompile(
	`(?i)^(.*(?:\d|[ap]\.?m\.?|hrs?))\s*[(\[]?\s*(?:\+\s?1\s*(?:d|day)?|⁺¹|next day|翌日?|次日)\s*[)\]]?$`)

// cutNextDay takes a mark such as "+1" off the end of text.
func cutNextDay(text string) (rest string, found bool) {
	if !mayEndInNextDayMark(text) {
		return text, false
	}
	if match := nextDayMark.FindStringSubmatch(text); match != nil {
		return match[1], true
	}
	return text, false
}

// mayEndInNextDayMark is a quick test that spares nearly every cell the regular expression.
func mayEndInNextDayMark(text string) bool {
	last := len(text) - 1
	if last < 2 {
		return false
	}
	endsInDigit := text[last] >= '0' && text[last] <= '9'
	if endsInDigit && text[last-1] != '+' && text[last-2] != '+' {
		return false
	}
	return strings.ContainsAny(text[max(0, last-10):], "+¹xX翌次")
}

var (
	asianWeekday = regexp.MustCompile(`(?:星期|周|週|礼拜|禮拜)[一二三四五六日天]|[月火水木金土日]曜日?|` +
		`[월화수목금토일]요일|\([月火水木金土日월화수목금토일一二三四五六]\)`)
	// asianClock has as its groups the hour, the minutes, and the word for half past.
	asianClock = regexp.MustCompile(
		`(\d{1,2})\s*[时時点點시]\s*(?:(\d{1,2})\s*[分분]?|(半|반))?(?:\s*\d{1,2}\s*[秒초])?`)
	// asianHalf has as its groups the part of the day, the hour, and the rest of the time.
	asianHalf = regexp.MustCompile(
		`(上午|早上|早晨|清晨|凌晨|午前|오전|下午|傍晚|午後|오후|中午|晚上)\s*(\d{1,2})((?::\d\d){0,2})`)
	// asianWords replaces the remaining words by those that the parser knows.
	asianWords = strings.NewReplacer(
		"上午", " am", "午前", " am", "오전", " am",
		"下午", " pm", "午後", " pm", "오후", " pm",
		"년", "年", "월", "月", "일", "日", "号", "日", "號", "日")
)

// rewriteAsian rewrites Chinese, Japanese and Korean times, in which the half of the day comes first:
// 下午3点半 becomes 3:30 pm.
func rewriteAsian(text string) string {
	if isASCII(text) || len(text) > 100 {
		return text
	}
	text = asianWeekday.ReplaceAllString(text, " ")
	text = asianClock.ReplaceAllStringFunc(text, func(clock string) string {
		parts := asianClock.FindStringSubmatch(clock)
		minutes := "00" + parts[2]
		if parts[3] != "" {
			minutes = "30"
		}
		return parts[1] + ":" + minutes[len(minutes)-2:]
	})
	text = asianHalf.ReplaceAllStringFunc(text, func(clock string) string {
		parts := asianHalf.FindStringSubmatch(clock)
		return " " + parts[2] + parts[3] + halfOfDay(parts[1], parts[2])
	})
	return asianWords.Replace(text)
}

func isASCII(text string) bool {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

// halfOfDay returns the English ending for an hour in the part of the day that word names.
func halfOfDay(word, hour string) string {
	switch word {
	case "中午": // around noon
		if hour == "10" || hour == "11" {
			return " am"
		}
		return " pm"
	case "晚上": // in the evening, which runs on past midnight
		if n, _ := strconv.Atoi(hour); n == 12 || n < 5 {
			return " am +1"
		}
		return " pm"
	case "下午", "傍晚", "午後", "오후":
		return " pm"
	}
	return " am"
}
