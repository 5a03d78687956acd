// Package timeparse reads dates, times and lengths of time as people and programs spell them.
//
// A table's dates are read in stages, because one cell cannot say whether 03/04 is in March or April:
//
//  1. [Parse] takes a cell apart into a [Stamp].
//  2. A [Survey] looks at all the stamps and decides the [Order] of day and month. Likewise a [NumberStyle]
//     decides what plain numbers such as 930 mean in a column of times.
//  3. A [Reader] turns each stamp into a time.Time.
//
// [Moment], [Clock], [Range], [Duty] and [Duration] each read one value in a single call.
//
// An error about a cell has no subject, as in "is not a date", so that the caller can put the quoted cell before it.
package timeparse
