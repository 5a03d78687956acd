package sanity

// These lists hold the checks. To add one, write its function in the file that the list's comment names, and add it
// to the list. The verdict, the alert and the dashboard all follow from what it returns.
//
// Refuse what cannot be right, since nobody can accept a refused export. Put in doubt what may be true. A check leaves
// out cancelled jobs, and lets toleratedJobs through, so that a few odd rows do not stop the reports. Faults of single
// rows, and warnings that need no history, belong in package ingest.

// refusalChecks (refusals.go) each return an error, with a cure, if an export of bookings cannot be right.
// The first error refuses the export.
var refusalChecks = []func(*comparison) error{
	(*comparison).checkNotEmpty,
	(*comparison).checkIDsNotReused,
	(*comparison).checkStartsReadable,
	(*comparison).checkNotFrozen,
	(*comparison).checkJobLengths,
}

// wholesaleChecks (wholesale.go) each look for one way in which a large share of the jobs may have changed together.
// The first that finds something puts the whole export in doubt.
var wholesaleChecks = []func(changeCounts) *wholesaleChange{
	manyMoved,
	manySwapped,
	manyRebooked,
	manyRepeated,
	mostPastJobsCancelled,
	mostNudged,
}

// absenceChecks (absences.go) each list some sets of bookings of which there are none. If such bookings are usual
// at this time, cars are held for them or they are put in doubt.
var absenceChecks = []func(absenceSearch) []absence{
	absenceSearch.beforeFirstJob,
	absenceSearch.afterLastJob,
	absenceSearch.betweenJobs,
	absenceSearch.missingTypes,
	absenceSearch.noNewBookings,
}

// jumpChecks (rosterjumps.go) each look for a rise in supply that is too unusual to believe. They are given the
// unexplained rise of each hour. The first that finds a jump keeps its rows out of the stored roster.
var jumpChecks = []func(c *rosterChange, rises []int) *jump{
	(*rosterChange).findMovedRoster,
	(*rosterChange).findAddedCars,
}
