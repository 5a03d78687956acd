package fault

import "strings"

// Split is being replaced by Explain.
//
// Split parts a message into what happened and what to do. Errors in this program are worded
// "what happened; what to do", so the cure is what follows the last semicolon that is not in
// quotes or brackets.
func Split(message string) (cause, cure string) {
	depth, quoted, at := 0, false, -1
	for i, r := range message {
		switch {
		case r == '"':
			quoted = !quoted
		case quoted:
		case r == '(':
			depth++
		case r == ')':
			depth--
		case depth <= 0 && strings.HasPrefix(message[i:], "; "):
			at = i
		}
	}
	if at < 0 {
		return message, ""
	}
	return message[:at], message[at+2:]
}
