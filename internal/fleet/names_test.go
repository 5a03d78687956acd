package fleet_test

import (
	"testing"

	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestNamesThatAreAlike(t *testing.T) {
	const same, similar, other = "[true true]", "[false true]", "[false false]"
	for pair, want := range map[[2]string]string{
		{"Ann Tan", "TAN, Ann"}: same, {"SLD 123", "sld123"}: same,
		{"José Núñez", "Jose Nunez"}: similar, {"Dan Ong", "Dan O."}: similar, {"Mohd Faizal", "Mohamed Faizal"}: similar,
		{"Bob Lee", "Bob Lee (Acme)"}: similar, {"Bob Lee", "Mr Lee"}: similar, {"Bob Lee", "Bob Lee / Cy Koh"}: similar,
		{"LD101", "LD101 Camry"}: similar,
		{"Bob Lee", "Ken Lee"}:   other, {"LD101", "LD102"}: other, {"LD10", "LD101"}: other, {"Driver 1", "Driver 2"}: other,
		{"Bob Lee", "B. L."}: other, {"", ""}: other, {"Mr", "Bob"}: other,
	} {
		OldEqual(t, pair[0]+" and "+pair[1], []bool{fleet.SameName(pair[0], pair[1]), fleet.SimilarName(pair[0], pair[1])}, want)
	}
}
