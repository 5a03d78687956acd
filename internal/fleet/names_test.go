package fleet_test

import (
	"encoding/json"
	"testing"

	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestNamesThatAreAlike(t *testing.T) {
	type likeness struct{ Same, Similar bool }
	same, similar, other := likeness{true, true}, likeness{false, true}, likeness{}
	for pair, want := range map[[2]string]likeness{
		{"Ann Tan", "TAN, Ann"}: same, {"SLD 123", "sld123"}: same,
		{"José Núñez", "Jose Nunez"}: similar, {"Dan Ong", "Dan O."}: similar,
		{"Mohd Faizal", "Mohamed Faizal"}: similar,
		{"Bob Lee", "Bob Lee (Acme)"}:     similar, {"Bob Lee", "Mr Lee"}: similar,
		{"Bob Lee", "Bob Lee / Cy Koh"}: similar,
		{"LD101", "LD101 Camry"}:        similar,
		{"Bob Lee", "Ken Lee"}:          other, {"LD101", "LD102"}: other, {"LD10", "LD101"}: other,
		{"Driver 1", "Driver 2"}: other,
		{"Bob Lee", "B. L."}:     other, {"", ""}: other, {"Mr", "Bob"}: other,
	} {
		got := likeness{fleet.SameName(pair[0], pair[1]), fleet.SimilarName(pair[0], pair[1])}
		Equal(t, pair[0]+" and "+pair[1], got, want)
	}
}

func TestFold(t *testing.T) {
	for name, want := range map[string]string{"Booked At": "bookedat", "BOOKED-AT_2": "bookedat2", " # ": "#"} {
		Equal(t, name, fleet.Fold(name), want)
	}
}

func TestNamesAreAListInJSON(t *testing.T) {
	names := fleet.NewNames([]string{"Tan, Ann", "Bob", "Cy"})
	data, err := json.Marshal(names.First(2))
	Must(t, err)
	Equal(t, "written", string(data), `["Tan, Ann","Bob"]`)

	var read fleet.Names
	Must(t, json.Unmarshal(data, &read))
	Equal(t, "read", read.First(9).List(), []string{"Tan, Ann", "Bob"})
	Equal(t, "none", fleet.NewNames(nil).List(), nil)
}
