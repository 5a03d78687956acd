package fleet

import (
	"hash/fnv"
	"strconv"
	"strings"
)

// IDKey is what stands before a job's id in the key that tells it from other jobs.
const IDKey = "#"

// KeyCounter counts the jobs with no id that are alike.
type KeyCounter map[uint64]uint32

// KeyOf names a job with no id by what does not change when it is served or cancelled. Rows that
// are alike are separate cars, so each also gets its number among them.
//
// The key is "start.hash.number", each in base 36. Keys are stored, so this form must not change.
func (twins KeyCounter) KeyOf(job Job) string {
	const base, droppedBits = 36, 24
	key := strconv.AppendInt(make([]byte, 0, 40), job.Start.Unix(), base)

	hash := fnv.New64a()
	_, _ = hash.Write(strconv.AppendInt(key, job.BookedAt.Unix(), base))
	_, _ = hash.Write([]byte(" " + Fold(job.Type)))
	sum := hash.Sum64()
	twins[sum]++

	key = strconv.AppendUint(append(key, '.'), sum>>droppedBits, base)
	return string(strconv.AppendUint(append(key, '.'), uint64(twins[sum]), base))
}

const carMark = " (car "

// CarID names the job of one car, from 1, of a booking that may have several.
func CarID(booking string, car int) string {
	if car == 1 {
		return booking
	}
	return booking + carMark + strconv.Itoa(car) + ")"
}

const returnMark = " (return)"

// ReturnID names the job that brings a booking's guests back, where both legs are in one row.
func ReturnID(booking string) string { return booking + returnMark }

// BookingID undoes CarID and ReturnID.
func BookingID(id string) string {
	booking, _, _ := strings.Cut(id, carMark)
	return strings.TrimSuffix(booking, returnMark)
}

// BookingKey is what the keys of one booking's cars have in common. Without ids, those are the jobs that are alike.
func BookingKey(key string) string {
	if strings.HasPrefix(key, IDKey) {
		return BookingID(key)
	}
	return key[:strings.LastIndexByte(key, '.')+1]
}
