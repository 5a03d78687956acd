package timeparse

import (
	"strings"
	"time"
)

// months maps each month's names, and their beginnings of three letters or more, to its number.
var months = func() map[string]int {
	names := [...]string{
		"january januar januari janvier enero gennaio janeiro jänner",
		"february februar februari février febrero febbraio fevereiro",
		"march märz mrz maret mac mars marzo maart mrt março",
		"april avril abril aprile",
		"may mai mei mayo maggio maio",
		"june juni juin junio giugno junho",
		"july juli julai juillet julio luglio julho",
		"august augustus agustus ogos août agosto",
		"september septembre septiembre settembre setembro",
		"october oktober octobre octubre ottobre outubro",
		"november novembre noviembre novembro",
		"december dezember desember disember décembre diciembre dicembre dezembro",
	}
	byPrefix := map[string]int{}
	for i, list := range names {
		for _, name := range strings.Fields(list) {
			for letters := []rune(name); len(letters) >= 3; letters = letters[:len(letters)-1] {
				byPrefix[string(letters)] = i + 1
			}
		}
	}
	delete(byPrefix, "jui") // June or July
	return byPrefix
}()

// Month reads a month's name, or three letters or more of one.
func Month(word string) (time.Month, bool) {
	month := months[strings.ToLower(word)]
	return time.Month(month), month > 0
}

// Weekday reads an English day name, or two letters or more of one.
func Weekday(text string) (time.Weekday, bool) {
	text = strings.TrimSuffix(strings.ToLower(strings.TrimSpace(text)), ".")
	for day := range time.Weekday(7) {
		name := strings.ToLower(day.String())
		if len(text) >= 2 && (strings.HasPrefix(name, text) || text == name+"s") {
			return day, true
		}
	}
	return 0, false
}

// zoneHours gives the offsets of abbreviations that have one meaning. CST and IST have several,
// and are understood only where they are the site's own.
var zoneHours = map[string]int{
	"Z": 0, "UTC": 0, "GMT": 0, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "ICT": 7, "WIB": 7,
	"SGT": 8, "MYT": 8, "HKT": 8, "PHT": 8, "JST": 9, "KST": 9, "AEST": 10, "AEDT": 11,
	"EDT": -4, "EST": -5, "MDT": -6, "MST": -7, "PDT": -7, "PST": -8,
}
