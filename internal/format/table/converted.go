package table

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/limobot/limobot/internal/format/convert"
	"github.com/limobot/limobot/internal/sys/fault"
)

// Workbooks in other formats than XLSX are converted to it by a spreadsheet program. Those programs make what they can
// of a file that is cut off, and do not say so. Gnumeric also forgets which sheets are hidden. Each file is therefore
// checked first: here for the XML formats, and in xls.go for .xls.

// convertedParts converts a workbook and lists its sheets. Extension is the usual one of its format. Hidden says for
// each sheet whether it is hidden, or is nil if that is not known.
func convertedParts(data, extension string, hidden []bool, opts Options) ([]Part, error) {
	converted, err := convert.ToXLSX(data, extension, MaxFileBytes)
	if err != nil {
		return nil, fmt.Errorf("this is an %s workbook, and %w", extension, err)
	}
	archive, err := openZip(converted)
	if err != nil {
		return nil, err
	}
	parts, err := sheetsOf(archive, opts)
	if err != nil {
		return nil, err
	}
	if len(hidden) == len(parts) {
		for i := range parts {
			parts[i].Hidden = parts[i].Hidden || hidden[i]
		}
	}
	return choose(parts, opts)
}

func isExcel2003(head string) bool {
	isWorkbook := strings.Contains(head, "urn:schemas-microsoft-com:office:spreadsheet") &&
		strings.Contains(head, "Workbook")
	isWebPage := strings.Contains(strings.ToLower(head), "<html") // as Excel saves one, which has the same words
	return strings.HasPrefix(head, "<") && isWorkbook && !isWebPage
}

func excel2003Parts(text string, opts Options) ([]Part, error) { return xmlParts(text, ".xml", opts) }

func isFlatODS(head string) bool {
	return strings.HasPrefix(head, "<") && strings.Contains(head, "<office:document")
}

func flatODSParts(text string, opts Options) ([]Part, error) { return xmlParts(text, ".fods", opts) }

// timeOfDay2003 is a time with no date, which LibreOffice would put a day late.
var timeOfDay2003 = regexp.MustCompile(`Type="DateTime">1899-12-31T(\d\d:\d\d)[:.\d]*`)

// xmlParts reads an Excel 2003 XML workbook or a flat ODS, whose text has been decoded.
func xmlParts(text, extension string, opts Options) ([]Part, error) {
	text = strings.Map(spaceIfForbidden, strings.TrimSpace(text))
	// The text is now UTF-8, whatever its declaration says.
	if strings.HasPrefix(text, "<?xml ") {
		_, text, _ = strings.Cut(text, "?>")
	}
	text = `<?xml version="1.0" encoding="UTF-8"?>` + text
	text = timeOfDay2003.ReplaceAllString(text, `Type="String">$1`)

	hidden, err := checkXML(strings.NewReader(text))
	if err != nil {
		return nil, errDamaged(err)
	}
	return convertedParts(text, extension, hidden, opts)
}

// spaceIfForbidden replaces the control characters that XML forbids, at which a converter would stop.
func spaceIfForbidden(r rune) rune {
	if r < ' ' && r != '\n' && r != '\r' && r != '\t' {
		return ' '
	}
	return r
}

// checkXML reads an ODS or Excel 2003 document to its end, and returns whether each sheet is hidden.
func checkXML(in io.Reader) (hidden []bool, err error) {
	decoder := xml.NewDecoder(in)
	hides := map[string]bool{} // by the name of an ODS style
	var style, element string
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return hidden, nil
		}
		if err != nil {
			return nil, err
		}
		switch t := token.(type) {
		case xml.StartElement:
			element = t.Name.Local
			switch element {
			case "style":
				style = xmlAttribute(t, "name")
			case "table-properties":
				hides[style] = xmlAttribute(t, "display") == "false"
			case "table", "Worksheet":
				hidden = append(hidden, hides[xmlAttribute(t, "style-name")])
			}
		case xml.CharData: // Excel 2003 writes <Visible>SheetHidden</Visible>
			if element == "Visible" && len(hidden) > 0 && strings.Contains(string(t), "Hidden") {
				hidden[len(hidden)-1] = true
			}
		}
	}
}

func xmlAttribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func odsParts(data string, archive *zip.Reader, opts Options) ([]Part, error) {
	content, err := archive.Open("content.xml")
	if err != nil {
		return nil, errDamaged(err)
	}
	defer content.Close()
	hidden, err := checkXML(content)
	if err != nil {
		return nil, fault.Causef("the workbook is damaged or has a password (%w)", err).Curef("export it again")
	}
	return convertedParts(data, ".ods", hidden, opts)
}
