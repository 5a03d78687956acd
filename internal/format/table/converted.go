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

// The workbooks here are converted to XLSX. Converters make what they can of a file that is cut off, and
// do not say so, and Gnumeric forgets which sheets are hidden. Each format is therefore looked through first.

// convertedParts lists the sheets of a workbook whose usual extension is given. hidden has a value for each.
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

func isSpreadsheetML(head string) bool {
	return strings.Contains(head, "urn:schemas-microsoft-com:office:spreadsheet") &&
		strings.Contains(head, "Workbook") &&
		!strings.Contains(strings.ToLower(head), "<html")
}

// timeOfDay2003 is a time with no date, which LibreOffice would put a day late.
var timeOfDay2003 = regexp.MustCompile(`Type="DateTime">1899-12-31T(\d\d:\d\d)[:.\d]*`)

// xmlParts reads an Excel 2003 XML workbook or a flat ODS, whose text has been decoded.
func xmlParts(text, extension string, opts Options) ([]Part, error) {
	text = strings.Map(func(r rune) rune {
		if r < ' ' && r != '\n' && r != '\r' && r != '\t' { // XML forbids them, and a converter would stop there
			return ' '
		}
		return r
	}, strings.TrimSpace(text))
	if strings.HasPrefix(text, "<?xml ") {
		_, text, _ = strings.Cut(text, "?>")
	}
	text = `<?xml version="1.0" encoding="UTF-8"?>` + text
	text = timeOfDay2003.ReplaceAllString(text, `Type="String">$1`)
	hidden, err := checkXML(strings.NewReader(text))
	if err != nil {
		return nil, damaged(err)
	}
	return convertedParts(text, extension, hidden, opts)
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
			switch element = t.Name.Local; element {
			case "style":
				style = xmlAttribute(t, "name")
			case "table-properties":
				hides[style] = xmlAttribute(t, "display") == "false"
			case "table", "Worksheet":
				hidden = append(hidden, hides[xmlAttribute(t, "style-name")])
			}
		case xml.CharData:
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
		return nil, damaged(err)
	}
	defer content.Close()
	hidden, err := checkXML(content)
	if err != nil {
		return nil, fault.Causef("the workbook is damaged or has a password (%w)", err).Curef("export it again")
	}
	return convertedParts(data, ".ods", hidden, opts)
}
