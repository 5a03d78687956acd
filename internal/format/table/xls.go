package table

import (
	"errors"
	"io"
	"strings"

	"github.com/richardlehane/mscfb"

	"github.com/limobot/limobot/internal/sys/fault"
)

const compoundMark = "\xd0\xcf\x11\xe0"

// isBareXLS reports whether data opens with the first record of an .xls stream. Simple exporters write
// that without the compound file around it.
func isBareXLS(data string) bool {
	return len(data) > 8 && data[0] == 0x09 && strings.IndexByte("\x00\x02\x04\x08", data[1]) >= 0 &&
		data[2] >= 4 && data[2] <= 16 && data[3] == 0
}

func xlsParts(data string, opts Options) ([]Part, error) {
	stream := data
	if strings.HasPrefix(data, compoundMark) {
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
		if recover() != nil {
			err = damaged(errors.New("its directory makes no sense"))
		}
	}()
	if err := checkCompoundHeader(data); err != nil {
		return "", damaged(err)
	}
	// Some writers leave the last sector short.
	file, err := mscfb.New(strings.NewReader(data + strings.Repeat("\x00", -len(data)&511)))
	if err != nil {
		return "", damaged(err)
	}
	for _, entry := range file.File {
		switch strings.ToLower(entry.Name) {
		case "encryptedpackage":
			return "", errPassword
		case "workbook", "book":
			if entry.Size > int64(len(data)) {
				return "", damaged(io.ErrUnexpectedEOF)
			}
			content, err := io.ReadAll(entry)
			if err != nil {
				return "", damaged(err)
			}
			return string(content), nil
		}
	}
	return "", fault.Causef("this is an Office document, but no workbook").
		Curef("export the table as XLSX or CSV")
}

// checkCompoundHeader refuses counts of sectors that the file cannot hold, for which memory would be set aside.
func checkCompoundHeader(data string) error {
	const sector = 512
	if len(data) < 2*sector {
		return io.ErrUnexpectedEOF
	}
	for _, at := range []int{40, 44, 64, 72} { // of the directory, the FAT, the mini FAT and the DIFAT
		if count := uint16At(data, at) | uint16At(data, at+2)<<16; count > len(data)/sector {
			return io.ErrUnexpectedEOF
		}
	}
	return nil
}

func uint16At(data string, at int) int { return int(data[at]) | int(data[at+1])<<8 }

// checkXLS follows a stream's records, to see that each sheet is there and has an end. It returns
// whether each is hidden.
func checkXLS(stream string) (hidden []bool, err error) {
	const (
		begin     = 0x09 // in the low byte; the high one is the version
		end       = 0x0a
		password  = 0x2f
		sheetName = 0x85
	)
	depth, whole, wanted := 0, 0, 1
	for at := 0; at+4 <= len(stream); at += 4 + uint16At(stream, at+2) {
		switch kind := uint16At(stream, at); {
		case kind == password:
			return nil, errPassword
		case kind == sheetName && at+10 <= len(stream):
			wanted++
			if state, isCells := stream[at+8], stream[at+9] == 0; isCells {
				hidden = append(hidden, state&3 != 0)
			}
		case kind&0xff == begin && isBareXLS(stream[at:]):
			depth++
		case kind == end:
			if depth--; depth == 0 {
				whole++
			}
		}
		if whole == wanted {
			return hidden, nil
		}
	}
	return nil, damaged(errors.New("a sheet has no end"))
}
