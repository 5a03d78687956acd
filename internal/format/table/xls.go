package table

import (
	"errors"
	"io"
	"strings"

	"github.com/richardlehane/mscfb"

	"github.com/limobot/limobot/internal/sys/fault"
)

func isXLS(data string) bool { return isCompoundFile(data) || isBareXLS(data) }

// isCompoundFile reports whether data is in the container that older Office documents share.
func isCompoundFile(data string) bool { return strings.HasPrefix(data, "\xd0\xcf\x11\xe0") }

// sectorBytes is the unit in which a compound file is laid out.
const sectorBytes = 512

// An .xls stream is a list of records, each with a two-byte kind and a two-byte length before its content.
const (
	recordLengthOffset = 2
	recordHeaderBytes  = 4

	beginRecord     = 0x09 // under beginRecordMask
	beginRecordMask = 0xff // the low byte, since the high one is the version
	endRecord       = 0x0a
	passwordRecord  = 0x2f
	sheetNameRecord = 0x85
)

// The fields of a sheetNameRecord, by their offsets from the start of its header.
const (
	sheetVisibilityOffset = 8
	sheetTypeOffset       = 9

	sheetHiddenMask = 0x03 // the bits for "hidden" and "very hidden"
	worksheetType   = 0    // a sheet of cells, rather than a chart or macros
)

// isBareXLS reports whether data opens with the first record of an .xls stream. Simple exporters write
// that without the compound file around it.
func isBareXLS(data string) bool {
	if len(data) <= 8 || data[0] != beginRecord {
		return false
	}
	const versions = "\x00\x02\x04\x08"
	length := uint16At(data, recordLengthOffset)
	return strings.IndexByte(versions, data[1]) >= 0 && length >= 4 && length <= 16
}

func xlsParts(data string, opts Options) ([]Part, error) {
	stream := data
	if isCompoundFile(data) {
		var err error
		if stream, err = workbookStream(data); err != nil {
			return nil, err
		}
	}
	hidden, err := checkXLS(stream)
	if err != nil {
		return nil, err
	}
	return convertedParts(data, ".xls", hidden, opts)
}

var errPassword = fault.Causef("the workbook has a password").Curef("export it without one")

// workbookStream returns the part of a compound file that holds the sheets.
func workbookStream(data string) (stream string, err error) {
	defer func() {
		if recover() != nil { // the library panics on some damaged files
			err = errDamaged(errors.New("its directory makes no sense"))
		}
	}()
	if err := checkCompoundHeader(data); err != nil {
		return "", errDamaged(err)
	}
	// Some writers leave the last sector short.
	padding := strings.Repeat("\x00", (sectorBytes-len(data)%sectorBytes)%sectorBytes)
	file, err := mscfb.New(strings.NewReader(data + padding))
	if err != nil {
		return "", errDamaged(err)
	}
	for _, entry := range file.File {
		switch strings.ToLower(entry.Name) {
		case "encryptedpackage":
			return "", errPassword
		case "workbook", "book":
			if entry.Size > int64(len(data)) {
				return "", errDamaged(io.ErrUnexpectedEOF)
			}
			content, err := io.ReadAll(entry)
			if err != nil {
				return "", errDamaged(err)
			}
			return string(content), nil
		}
	}
	return "", fault.Causef("this is an Office document, but no workbook").
		Curef("export the table as XLSX or CSV")
}

// checkCompoundHeader refuses counts of sectors that the file cannot hold, for which memory would be set aside.
func checkCompoundHeader(data string) error {
	if len(data) < 2*sectorBytes {
		return io.ErrUnexpectedEOF
	}
	countOffsets := []int{40, 44, 64, 72} // of the directory, the FAT, the mini FAT and the DIFAT
	for _, at := range countOffsets {
		sectors := uint16At(data, at) | uint16At(data, at+2)<<16
		if sectors > len(data)/sectorBytes {
			return io.ErrUnexpectedEOF
		}
	}
	return nil
}

func uint16At(data string, at int) int { return int(data[at]) | int(data[at+1])<<8 }

// recordBytes is the size of the record that starts at an offset, with its header.
func recordBytes(stream string, at int) int {
	return recordHeaderBytes + uint16At(stream, at+recordLengthOffset)
}

// checkXLS follows a stream's records, to see that each sheet is there and has an end. It returns
// whether each is hidden.
func checkXLS(stream string) (hidden []bool, err error) {
	// The stream has a section that lists the sheets, and then one for each sheet. Charts are nested within those.
	sectionsWanted, sectionsEnded := 1, 0
	depth := 0
	for at := 0; at+recordHeaderBytes <= len(stream); at += recordBytes(stream, at) {
		switch kind := uint16At(stream, at); {
		case kind == passwordRecord:
			return nil, errPassword
		case kind == sheetNameRecord && at+sheetTypeOffset < len(stream):
			sectionsWanted++
			isHidden := stream[at+sheetVisibilityOffset]&sheetHiddenMask != 0
			holdsCells := stream[at+sheetTypeOffset] == worksheetType
			if holdsCells {
				hidden = append(hidden, isHidden)
			}
		case kind&beginRecordMask == beginRecord && isBareXLS(stream[at:]):
			depth++
		case kind == endRecord:
			depth--
			if depth == 0 {
				sectionsEnded++
			}
		}
		if sectionsEnded == sectionsWanted {
			return hidden, nil
		}
	}
	return nil, errDamaged(errors.New("a sheet has no end"))
}
