package kpi

// Summary is a day and its month. As JSON, it is what `limobot summary --json` prints.
type Summary struct {
	Site string `json:"site"`
	Date string `json:"date"`
	Period
	Hours  []Hour `json:"hours"`
	Misses []Miss `json:"unserved_jobs"`
	Month  Period `json:"month"`
	// WeekBefore is the same weekday of the week before.
	WeekBefore Period `json:"week_before"`
	// Lacks explains each figure that is null.
	Lacks   []Lack `json:"lacks"`
	Caution string `json:"caution,omitempty"`
}
