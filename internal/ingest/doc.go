// Package ingest turns the tables that other programs and people make into limobot's values. Package table has
// already dealt with the file's format. This package works out what the columns and cells mean.
// docs/exports.md and docs/rosters.md give its rules as a user sees them.
//
// # The readers
//
// A file's name begins with the reader that it belongs to. Start with the file that has only that name.
//
//	bookings*.go   OpenBookings and Bookings.Jobs: an export of bookings to jobs
//	roster*.go     ReadRoster: a roster to shifts, less leave and breaks
//	invoice*.go    ReadInvoice: a vendor's bill to its lines
//	order.go       ReadOrder: the week's order of hired cars, as a manager has edited it
//	events.go      ReadEvents: the planners' list of concerts, fairs and the like
//	studies.go     ReadWants and ReadTotals: the inputs of limobot roster and limobot capacity
//	propose*.go    Propose and ProposeRoster: the settings that limobot init guesses from a sample
//
// Bookings and rosters tolerate bad rows. Each row is kept or is rejected with its line and reason, and whatever
// had to be assumed becomes a warning in the Tally. Doubt raises demand and lowers supply, never the reverse.
// In all other tables, one bad row refuses the whole file.
//
// The readers share these files:
//
//	sheet*.go      a table whose columns are bound to fields, and how its cells and times are read
//	parts.go       which sheets of a workbook, or files of an archive, are read
//	profile*.go    what an unmapped column seems to hold, by its name and its values
//	tally.go       the account of rows, warnings and notes
//	text.go        matching of words
//	span.go        stretches of time
//
// # Inside the roster reader
//
// A sheet has one of three layouts: roster_list.go reads a row for each shift, roster_grid*.go read drivers by
// days, and roster_calendar.go adds what a list needs when its rows are a calendar's events. Each layout gathers
// duties and absences (roster_entry.go, roster_duties.go), and roster_leave*.go add the absences that are given
// apart from the shifts. roster_settle.go then makes shifts of them all. The words that a roster may use are in
// roster_words.go and roster_names.go, and roster_lexicon.go judges a cell by them.
//
// # Adding a column
//
// A field is a meaning, such as "start", and the config maps it to columns. List a new field in fleet.JobFields,
// fleet.ShiftFields, fleet.InvoiceFields or fleet.EventFields, and sheet.bind will find its columns. Then:
//
//   - For bookings, add it to jobColumns and read it in Bookings.readJob. To have limobot init find it under other
//     names, add those to fieldNamePatterns.
//   - For a roster, read it in rosterSheet.readEntry, and add it to gridFields if a grid may have it. To have it
//     found with no mapping, see rosterSheet.guessFields.
//   - For an invoice or an event, read it in invoiceSheet.readLine or sheet.readEvent.
//
// # Adding a layout of roster
//
// Give it a file, roster_NAME.go, with a method like rosterSheet.readList, and choose that in Roster.readSheet.
// Roster.headerScore and Roster.holdsShifts must recognise its header. The method calls addDuties for what is
// worked, addAbsence for what is not, and countKept or reject for each row. Leave, breaks and rival versions are
// then dealt with as for any other layout. A new way to head a grid's days is less work: recognise it in gridScore
// and date it in rosterSheet.dateBlock. Cases for either go in roster_layouts_test.go.
package ingest
