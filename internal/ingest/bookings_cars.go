package ingest

import (
	"regexp"
	"strconv"

	"github.com/limobot/limobot/internal/format/table"
)

var (
	// carCount matches "2", "x2" and "2 cars".
	carCount = regexp.MustCompile(`(?i)^x?\s*(\d{1,3})\s*(?:x|cars?|vehicles?|units?)?$`)
	// countBeforeVehicle matches the start of "3 x Alphard".
	countBeforeVehicle = regexp.MustCompile(`^([1-9]\d?) ?[xX×] \pL`)
	countInText        = regexp.MustCompile(`\b[1-9]\d?\b`)
)

// readCars returns how many cars a row is for. isExact is false if that is a guess from text.
func (b *Bookings) readCars(row table.Row) (cars int, isExact bool, err error) {
	if len(b.at.cars) == 0 {
		return carsInVehicle(joinedText(row, b.at.vehicle)), true, nil
	}
	text := joinedText(row, b.at.cars)
	if match := carCount.FindStringSubmatch(text); match != nil {
		if cars, _ := strconv.Atoi(match[1]); cars >= 1 && cars <= maxCars {
			return cars, true, nil
		}
	}
	if _, notWhole := table.WholeNumber(text); text != "" && notWhole != nil {
		b.doubts.badCars.add(b.placeOf(row), b.fieldError(row, "cars", notWhole).Error())
		return sumOfCounts(text), false, nil
	}
	cars, err = b.readCount(row, "cars", 1, maxCars)
	return cars, true, err
}

// carsInVehicle reads a vehicle such as "3 x Alphard". Any other vehicle is one car.
func carsInVehicle(text string) int {
	if text == "" || text[0] > '9' { // this spares most rows the regular expression
		return 1
	}
	match := countBeforeVehicle.FindStringSubmatch(text)
	if match == nil {
		return 1
	}
	cars, _ := strconv.Atoi(match[1])
	return cars
}

// sumOfCounts reads text such as "2 sedans + 1 van". With no number in it, it is one car.
func sumOfCounts(text string) (cars int) {
	for _, number := range countInText.FindAllString(text, 5) {
		n, _ := strconv.Atoi(number)
		cars += n
	}
	return min(max(cars, 1), maxCars)
}
