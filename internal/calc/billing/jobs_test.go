package billing_test

import (
	"slices"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/billing"
	"github.com/limobot/limobot/internal/fleet"
)

// terms price an airport job at 95, a ferry job at 60, and an hour at 50 for disposal cars and 30 for base cars.
func terms() billing.Terms {
	types := []fleet.JobType{{Name: "Airport", Aliases: []string{"APT"}}, {Name: "Ferry"}, {Name: "Tour"}}
	return billing.Terms{
		Types:       fleet.NewTypes(types, "Airport"),
		JobRates:    map[string]float64{"apt": 95, "Ferry": 60},
		HourlyRates: map[fleet.Kind]float64{fleet.Disposal: 50, fleet.Base: 30},
		Departments: map[string][]string{"Casino": {"Gaming", "VIP Services"}},
	}
}

// bookings all start at 10:00. Unless they say otherwise, they are airport jobs of the casino.
func bookings() billing.Records {
	jobs := []fleet.Job{
		{ID: "A1"}, {ID: "B1"}, {ID: "0042"}, {ID: "K-7"}, {ID: "K7", Type: "Ferry"},
		{ID: "ferry", Type: "Ferry"}, {ID: "tour", Type: "Tour"}, {ID: "odd", Type: "Helicopter"},
		{ID: "cancelled", Status: fleet.Cancelled}, {ID: "unserved", Status: fleet.Unserved},
		{ID: "three"}, {ID: fleet.CarID("three", 2)}, {ID: fleet.CarID("three", 3)},
		{ID: "half", Status: fleet.Cancelled, Type: "Ferry"}, {ID: fleet.CarID("half", 2)},
		{ID: "both"}, {ID: fleet.ReturnID("both")},
	}
	for i := range jobs {
		jobs[i].Start, jobs[i].Department = at(10), "Casino"
	}
	return billing.Records{Jobs: append(jobs, fleet.Job{ID: "nobodys", Start: at(10)})}
}

// A jobCase gives the lines of the march invoice, and those of other invoices.
type jobCase struct {
	own, others lines
	want        findings
	unchecked   map[int]string
}

func checkJobCases(t *testing.T, cases map[string]jobCase) {
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			expect(t, billing.Check(march(c.own...), c.others, bookings(), terms()), at(10), c.want, c.unchecked)
		})
	}
}

func forCars(cars int, l billing.Line) billing.Line {
	l.Vehicles = cars
	return l
}

func byTheHour(hours, rate float64, l billing.Line) billing.Line {
	l.Hours, l.Rate = hours, rate
	return l
}

const noSuchJob = "the bookings have no such job"

func TestALineFindsItsBooking(t *testing.T) {
	checkJobCases(t, map[string]jobCase{
		"as it is spelled":     {own: lines{fare("A1", 95)}},
		"case and punctuation": {own: lines{fare("a-1", 95)}},
		"leading zeros":        {own: lines{fare("42", 95)}},
		"one car of several":   {own: lines{fare("THREE (car 2)", 95)}},
		"unknown":              {own: lines{fare("A2", 95)}, want: findings{{1, "unknown_job", 95, noSuchJob}}},
		"unknown, but free":    {own: lines{fare("A2", 0)}},
		"unknown, for a cent":  {own: lines{fare("A2", 0.01)}, want: findings{{1, "unknown_job", 0.01, noSuchJob}}},
		"unknown, twice": {
			own:  lines{fare("A2", 95), fare("A2", 90)},
			want: findings{{1, "unknown_job", 95, noSuchJob}, {2, "unknown_job", 90, noSuchJob}},
		},
		"two bookings look alike, so the spelling must be exact": {
			own:  lines{fare("K-7", 95), fare("K7", 95), fare("k 7", 95)},
			want: findings{{2, "wrong_rate", 35, "the agreed price for Ferry is 60.00"}, {3, "unknown_job", 95, noSuchJob}},
		},
		"cancelled": {
			own:  lines{fare("cancelled", 120)},
			want: findings{{1, "cancelled_job", 120, "this job was cancelled"}},
		},
		"found no car": {
			own:  lines{fare("unserved", 95)},
			want: findings{{1, "cancelled_job", 95, "no car was sent for this job"}},
		},
	})
}

func TestAJobMayBeBilledOnceForEachCar(t *testing.T) {
	checkJobCases(t, map[string]jobCase{
		"twice": {
			own:  lines{fare("A1", 95), fare("a1", 120)},
			want: findings{{2, "duplicate", 120, "also billed at march.csv:1"}},
		},
		"three times": {
			own:  slices.Repeat(lines{fare("A1", 9)}, 3),
			want: findings{{2, "duplicate", 9, "also billed at march.csv:1"}, {3, "duplicate", 9, "also billed at march.csv:1"}},
		},
		"a free line is no charge": {own: lines{fare("A1", 0), fare("A1", 95)}},
		"the line to the right department is the valid one": {
			own:  lines{fareTo("Spa", "A1", 95), fareTo("Casino", "A1", 95)},
			want: findings{{1, "duplicate", 95, "also billed at march.csv:2 to Casino"}},
		},
		"and stays so when it comes first": {
			own:  lines{fareTo("Casino", "A1", 95), fareTo("Spa", "A1", 95)},
			want: findings{{2, "duplicate", 95, "also billed at march.csv:1 to Casino"}},
		},
		"but an earlier invoice is valid whatever its department": {
			own:    lines{fareTo("Casino", "A1", 95)},
			others: february(fareTo("Spa", "A1", 95)),
			want:   findings{{1, "duplicate", 95, "also billed on line 1 of february.csv (kept 1 Apr 2026) to Spa"}},
		},
		"a later invoice has the finding instead": {own: lines{fare("A1", 95)}, others: april(fare("A1", 95))},
		"twice on one kept invoice": {
			own:  kept(lines{fare("A1", 95), fare("A1", 95)}),
			want: findings{{2, "duplicate", 95, "also billed on line 1"}},
		},
		"three cars on three lines": {own: slices.Repeat(lines{fare("three", 95)}, 3)},
		"three cars on four lines": {
			own:  slices.Repeat(lines{fare("three", 95)}, 4),
			want: findings{{4, "duplicate", 95, "also billed at march.csv:3"}},
		},
		"three cars on one line": {own: lines{forCars(3, fare("three", 285))}},
		"two cars, one car and one too many": {
			own:  lines{forCars(2, fare("three", 190)), fare("three", 95), fare("three", 95)},
			want: findings{{3, "duplicate", 95, "also billed at march.csv:2"}},
		},
		"more cars than are left": {
			own:  lines{fare("three", 95), forCars(3, fare("three", 285))},
			want: findings{{2, "wrong_rate", 95, "the agreed price for Airport and 2 cars is 190.00"}},
		},
		"one of two cars was cancelled": {
			own:  lines{fare("half", 95), fare("half", 95)},
			want: findings{{2, "duplicate", 95, "also billed at march.csv:1"}},
		},
		"there and back": {own: lines{fare("both", 95), fare("both", 95)}},
		"extras are no double of the fare, or of each other": {
			own: lines{fare("A1", 95), extra("Waiting", "A1", 200), extra("Toll", "A1", 5)},
		},
		"an extra twice": {
			own:  lines{fare("A1", 95), extra("Toll", "A1", 5), extra("TOLL", "A1", 6)},
			want: findings{{3, "duplicate", 6, "also billed at march.csv:2"}},
		},
		"an extra with no fare": {
			own:       lines{extra("Toll", "A1", 500)},
			unchecked: map[int]string{1: `it is an extra, "Toll", on a job with no fare, so its price was not checked`},
		},
	})
}

func TestAFareIsHeldToTheAgreedPrice(t *testing.T) {
	const airport = "the agreed price for Airport is 95.00"
	checkJobCases(t, map[string]jobCase{
		"under":                {own: lines{fare("A1", 80)}},
		"a cent over":          {own: lines{fare("A1", 95.01)}},
		"two cents over":       {own: lines{fare("A1", 95.02)}, want: findings{{1, "wrong_rate", 0.02, airport}}},
		"a type with no price": {own: lines{fare("tour", 900)}},
		"an unknown type does not take the default type's price": {own: lines{fare("odd", 900)}},
		"by the hour": {
			own:  lines{byTheHour(2.5, 60, fare("tour", 150))},
			want: findings{{1, "wrong_rate", 25, "the agreed price for 2.5 h is 125.00"}},
		},
		"a third of an hour of a base car": {
			own:  lines{ofFleet(fleet.Base, byTheHour(1.0/3, 0.5, fare("tour", 12)))},
			want: findings{{1, "wrong_rate", 2, "the agreed price for 0.33 h is 10.00"}},
		},
		"hours with no rate are not by the hour": {own: lines{byTheHour(2, 0, fare("tour", 900))}},
		"a rate with no hours is not either":     {own: lines{byTheHour(0, 60, fare("tour", 900))}},
		"the type's price comes before the hourly rate": {
			own:  lines{byTheHour(2, 50, fare("A1", 100))},
			want: findings{{1, "wrong_rate", 5, airport}},
		},
	})
}

func TestAJobByTheHourTakesTheRateOfItsDay(t *testing.T) {
	agreed := terms()
	agreed.EarlierRate = func(_ fleet.Kind, day time.Time) float64 { return 4 * float64(day.Hour()) }
	result := billing.Check(march(byTheHour(2, 50, fare("tour", 100))), nil, bookings(), agreed)
	expect(t, result, at(10), findings{{1, "wrong_rate", 20, "the agreed price for 2 h is 80.00"}}, nil)
}

const casinos = "this job belongs to Casino"

func TestAJobIsBilledToItsDepartment(t *testing.T) {
	checkJobCases(t, map[string]jobCase{
		"in another case":      {own: lines{fareTo("CASINO", "A1", 95)}},
		"by the vendor's name": {own: lines{fareTo("vip services", "A1", 95)}},
		"another":              {own: lines{fareTo("Spa", "A1", 90)}, want: findings{{1, "wrong_department", 90, casinos}}},
		"an overcharge is not billed on": {
			own: lines{fareTo("Spa", "A1", 120)},
			want: findings{
				{1, "wrong_rate", 25, "the agreed price for Airport is 95.00"}, {1, "wrong_department", 95, casinos},
			},
		},
		"an extra to another": {
			own:  lines{fare("A1", 95), {JobID: "A1", ChargeType: "Toll", Department: "Spa", Billed: 7}},
			want: findings{{2, "wrong_department", 7, casinos}},
		},
		"neither names one": {own: lines{fare("nobodys", 95)}},
		"the booking names none": {
			own:       lines{fareTo("Spa", "nobodys", 95)},
			unchecked: map[int]string{1: "the booking has no department to compare with (bookings.columns.department)"},
		},
	})
}

func TestCreditsForJobs(t *testing.T) {
	const airport = "the agreed price for Airport is 95.00"
	checkJobCases(t, map[string]jobCase{
		"reverse a duplicate":            {own: lines{fare("A1", 95), fare("A1", 95), fare("A1", -95)}},
		"reverse a charge to the cent":   {own: lines{fare("X", 95), fare("X", -94.99)}},
		"reverse and bill again":         {own: lines{fare("A1", 120), fare("A1", -120), fare("A1", 95)}},
		"spell an unknown job otherwise": {own: lines{fare("X-9", 95), fare("x9", -95)}},
		"two cents short":                {own: lines{fare("X", 95), fare("X", -94.98)}, want: findings{{1, "unknown_job", 0.02, noSuchJob}}},
		"less than a dollar":             {own: lines{fare("X", 95), fare("X", -0.5)}, want: findings{{1, "unknown_job", 94.5, noSuchJob}}},
		"for another job":                {own: lines{fare("X", 95), fare("Y", -90)}, want: findings{{1, "unknown_job", 95, noSuchJob}}},
		"reverse the last of two equal charges": {
			own:  lines{fare("X", 95), fare("X", 95), fare("X", -95)},
			want: findings{{1, "unknown_job", 95, noSuchJob}},
		},
		"or the last of two to their department": {
			own:  lines{fareTo("Spa", "X", 95), fareTo("Spa", "X", 95), fareTo("SPA", "X", -95)},
			want: findings{{1, "unknown_job", 95, noSuchJob}},
		},
		"reverse one charge and leave the next": {
			own:  lines{fare("X", 95), fare("X", 40), fare("X", -95)},
			want: findings{{2, "unknown_job", 40, noSuchJob}},
		},
		"reverse the charge to their own department": {
			own: lines{fareTo("Spa", "A1", 95), fareTo("Casino", "A1", 95), fareTo("SPA", "A1", -95)},
		},
		"reverse a charge to any department if they name none": {
			own:  lines{fareTo("Spa", "A1", 95), fareTo("Casino", "A1", 95), fare("A1", -95)},
			want: findings{{1, "wrong_department", 95, casinos}},
		},
		"run on from one finding to the next": {
			own:  lines{fare("X", 30), fare("X", 40), fare("X", -50)},
			want: findings{{2, "unknown_job", 20, noSuchJob}},
		},
		"repay what is owed before the wrong department": {
			own:  lines{fareTo("Spa", "A1", 95), fareTo("Spa", "A1", 60), fare("A1", -70)},
			want: findings{{1, "wrong_department", 85, casinos}},
		},
		"that name an extra repay only that extra": {
			own:  lines{fare("A1", 120), extra("Toll", "A1", 8), extra("Toll", "A1", 8), extra("toll", "A1", -3)},
			want: findings{{1, "wrong_rate", 25, airport}, {3, "duplicate", 5, "also billed at march.csv:2"}},
		},
		"that name no billed extra repay anything": {
			own:  lines{fare("A1", 120), extra("Toll", "A1", 8), extra("Goodwill", "A1", -10)},
			want: findings{{1, "wrong_rate", 15, airport}},
		},
		"that name nothing repay extras too": {
			own:  lines{fare("A1", 95), extra("Toll", "A1", 8), extra("Toll", "A1", 8), fare("A1", -3)},
			want: findings{{3, "duplicate", 5, "also billed at march.csv:2"}},
		},
		"on a later invoice count": {
			own: lines{fare("A1", 120)}, others: april(fare("A1", -10)), want: findings{{1, "wrong_rate", 15, airport}},
		},
		"on an earlier invoice do not": {
			own: lines{fare("A1", 120)}, others: february(fare("A1", -120)), want: findings{{1, "wrong_rate", 25, airport}},
		},
	})
}
