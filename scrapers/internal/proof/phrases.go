package proof

import (
	"regexp"
	"strings"

	"github.com/limobot/limobot/internal/fleet"
)

// The words by which applications speak of their tables, in the commoner languages. Sentences that
// are known by their numbers alone, such as "1 to 25 of 500", need none.
const (
	rowWords = `rows row records record results result entries entry items item bookings booking jobs job trips rides
		reservations orders transfers shifts shift duties lines matches
		zeilen einträge datensätze ergebnisse treffer buchungen fahrten schichten elemente
		lignes résultats enregistrements éléments entrées réservations
		filas registros resultados elementos reservas turnos linhas registos itens
		righe risultati elementi prenotazioni
		rijen resultaten boekingen rader poster resultat rækker wyników wierszy rekordów záznamů kayıt sonuç
		записей записи строк результатов заказов baris hasil rekod dòng bản ghi kết quả
		条 條 记录 記錄 项 項 笔 筆 行 数据 結果 结果 件 건 개
		รายการ سجل سجلات نتيجة نتائج`
	totalWords = `total totals gesamt insgesamt totale totaal totalt yhteensä razem łącznie celkem toplam
		всего итого jumlah tổng 共 共计 总计 總計 合计 合計 总数 總數 全 총 전체
		ทั้งหมด الإجمالي المجموع`
	fillerWords = `count anzahl of in no number found all gefunden trouvés au de en encontrados trovati gevonden
		найдено số`
	pageWords = `page seite página pagina pág sida side sivu strona strana stránka oldal sayfa halaman trang
		страница стр 页 頁 ページ 페이지 หน้า صفحة`
)

var (
	namesRowsOrTotal = anyOf(rowWords + " " + totalWords)
	onlyCountWords   = regexp.MustCompile("^(" + anyOf(rowWords+" "+totalWords+" "+fillerWords).String() + ")+$")
	namesPages       = anyOf(pageWords)

	saysBusy = regexp.MustCompile(
		`(?i)^\W*(loading|fetching|searching|retrieving|processing|refreshing|updating|exporting|writing|saving|` +
			`please wait|wird geladen|lade|bitte warten|chargement|cargando|carregando|caricamento|` +
			`bezig met laden|ładowanie|yükleniyor|загрузка|memuat|đang tải|` +
			`กำลังโหลด|加载中|正在加载|載入中|読み込み中|로딩|جار)` +
			`( (data|rows|records|results|daten|en cours))?[\d\s/]*( of [\d\s]+)?` +
			`(|.{0,40}(\.\.\.|…|\d ?%|please wait))\W*$`,
	)
	saysFailed = regexp.MustCompile(
		`(?i)^(error|fehler|erreur)\b:? \pL|\b(could not|unable to|failed to) (load|fetch|connect|export)|` +
			`\b(refresh|export|load|loading|query|search|request|connection) (failed|lost|timed out)`,
	)
	saysMore = regexp.MustCompile(`(?i)^(\+|and|…|\.\.\.) ?[\d,.]+ (more|others|weitere|autres|más)\b`)
	// Such a line counts only if its number is the number of rows that were read.
	saysLimited = regexp.MustCompile(
		`(?i)\d\+|\b(first|top|limited to|limit of|maximum of|more than|over|ersten|premiers|primeros) \d`,
	)
	saysShortened = regexp.MustCompile(`(?i)\b(was|were|been|is|are) (truncated|shortened|cut off)\b`)
	// Words such as "pending" are left out, since a booking may be that too.
	saysQueued = regexp.MustCompile(
		`(?i)\b(queued|preparing|generating|processing your|(export|report) (requested|started|in progress)|` +
			`being (prepared|generated|created|built)|will be (ready|available)|not ready|please wait|` +
			`refresh this|reload this|wird (erstellt|vorbereitet)|warteschlange|en préparation|` +
			`en cola|generando|preparando|gerando|in coda)\b|` +
			`processing(\.\.\.|…)|生成中|排队|作成中|생성 중|в очереди|формируется`,
	)
)

// anyOf matches folded text that contains one of the words in list.
func anyOf(list string) *regexp.Regexp {
	names := strings.Fields(list)
	for i := range names {
		names[i] = fleet.Fold(names[i])
	}
	return regexp.MustCompile(strings.Join(names, "|"))
}

// SaysBusy reports whether a phrase, as a whole, says that the application is still at work.
func SaysBusy(phrase string) bool { return saysBusy.MatchString(phrase) }

// SaysQueued reports whether a line says that a report has been asked for and is not yet ready.
func SaysQueued(line string) bool { return saysQueued.MatchString(line) }

// SaysFailed reports whether a phrase says that the application could not fetch or write its data.
func SaysFailed(phrase string) bool { return saysFailed.MatchString(phrase) }

// SaysMore reports whether a line stands for rows that are folded away, as "+ 37 more" does.
func SaysMore(line string) bool { return saysMore.MatchString(line) }
