package ingest

import (
	"regexp"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/fleet"
)

// This file lists the usual words for work and leave. roster_lexicon.go judges a cell by them.

// Words that say that a shift is not worked, or may not be.
var (
	// sureLeave means leave wherever it stands.
	sureLeave = anyOf(`leaves? sick sickness unwell vacations? absent absences? no-show time-off unavailable
		unavailability not-available not-(?:be-)?working maternity paternity bereavement compassionate jury-duty
		suspended resigned pto fmla awol
		urlaub krank congés? maladie vacaciones cuti \pL*[请請病事年休产產]假\pL* 有給 有休 欠勤`)
	// likelyLeave could also be part of a name or an address.
	likelyLeave = anyOf(`ill illness medical holidays? hols? parental childcare funeral jury injury injured
		hospitali[sz]\pL+ unpaid lieu training course seminar meeting reservist quarantine terminated inactive
		furlough\pL* annual personal emergency away left baja ferie sakit`)
	// leaveCodes count only in capitals, or as all of a status or a roster cell.
	leaveCodes = strings.Fields("AL MC SL ML EL UL HL CL PL UPL NPL CCL FCL LOA LWP LWOP OIL TOIL VL VAC ABS")

	cancelWords = anyOf(`cancel\pL* cxl cxld declined rejected denied deleted removed void voided swapped withdrawn
		stood-down stand-down released 取消`)
	restWords  = anyOf(`off day-off off-day rest rest-day rdo frei repos libre 休 休息 休み 公休`)
	restCodes  = strings.Fields("RD RO DO OD PH")
	breakWords = regexp.MustCompile(`^(?:(?:meal|lunch|rest|tea|unpaid|paid) )?(?:break|lunch|meal)$`)

	// doubtWords say that a driver may not be at the wheel.
	doubtWords = anyOf(`on-call stand-by called-out call-out unpublished not-shared draft tentative wfh needed required
		dentist doctor appointment last-day`)
	// partOfDay matches a time or a fraction, with which a note may cut a shift short.
	partOfDay = regexp.MustCompile(`\d[:./]\d|\d\s*(?i:[ap]m)|½|\?|->|→`)
)

// Words that say nothing against a shift.
var (
	// workingStatuses say that a shift is worked.
	workingStatuses = wordSet(`ok yes y true confirmed scheduled rostered planned published assigned allocated accepted
		approved acknowledged booked ordered active present available filled covered work works working worked on duty
		shift shifts in progress started clocked checked complete completed done finished regular normal standard
		overtime ot extra full part time fulltime parttime permanent casual contract busy`)
	// workingNotes say which shift it is, or where, or in which car.
	workingNotes = wordSet(`early late lates day days night nights morning afternoon evening mid middle midnight swing
		split long short graveyard overnight weekend weekday am pm first second third team crew group and at the
		driver drivers driving chauffeur chauffeurs senior junior lead captain relief limo limos limousine car cars van
		bus sedan saloon mpv suv vehicle airport terminal ferry port station city town hotel lobby front desk door
		concierge vip guest guests shuttle transfer transfers run runs tour tours pickup pickups arrival arrivals
		departure departures base house inhouse disposal post zone route main north south east west
		mercedes benz bmw audi lexus toyota alphard vellfire rolls royce bentley tesla cadillac lincoln sprinter class
		series`)

	// coverWords open a note such as "covering for Bob (sick)", in which the leave is someone else's.
	coverWords = regexp.MustCompile(
		`(?i)^(?:cover|covers|covering|replaces|replacing|relieving|relief)\s+(?:for\s+)?([^(]*)(?:\(.*\))?$`)
	hotelNames = anyOf(`holiday-(?:inn|resort|hotel|villas?)`)
	carClass   = regexp.MustCompile(`(?i)\b\pL[- ]class\b`)

	// postTag is like the code of a post, such as GC. Capitals that end in L are more often a kind of leave.
	postTag  = regexp.MustCompile(`\b[A-Z]{1,2}[A-KM-Z]\b`)
	notPosts = strings.Fields("TBC TBA TBD NO NOT NA NS DNA SB SBY OUT TRG TRN OJT WFH SUS CX SK LV UA RD RO DO OD OFF")
)

// isRest reports whether text has a word for a day off, or is a code for one.
func isRest(text string) bool {
	plain := plainWords(text)
	hasRestWord := restWords.MatchString(plain) && !strings.Contains(plain, "drop off")
	return hasRestWord || isCodeIn(restCodes, text)
}

// isCodeIn reports whether all of text is one of codes, whatever its case and punctuation.
func isCodeIn(codes []string, text string) bool {
	return slices.Contains(codes, strings.ToUpper(fleet.Fold(text)))
}
