package fault_test

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/sys/fault"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestExplain(t *testing.T) {
	cured := fault.Causef("it is %s", "empty").Curef("fill %s", "it")
	for _, c := range []struct {
		name                 string
		err                  error
		message, cause, cure string
	}{
		{"a cure", cured, "it is empty; fill it", "it is empty", "fill it"},
		{"a semicolon is no cure", errors.New("a; b"), "a; b", "a; b", ""},
		{"a blank cure", fault.WithCure(errors.New("a"), ""), "a", "a", ""},
		{"words around it", fmt.Errorf("step 2: %w (twice)", cured), "step 2: it is empty; fill it (twice)",
			"step 2: it is empty (twice)", "fill it"},
		{"the outer cure wins", fault.WithCure(cured, "or wait"), "it is empty; fill it; or wait",
			"it is empty; fill it", "or wait"},
		{"marks hide nothing", fault.Postpone(fault.Permanent(cured), 1), "it is empty; fill it", "it is empty", "fill it"},
	} {
		cause, cure := fault.Explain(c.err)
		Equal(t, c.name, []string{c.err.Error(), cause, cure}, []string{c.message, c.cause, c.cure})
	}
	Must(t, fault.WithCure(nil, "no error needs no cure"))
}

func TestWhetherAndWhenToRetry(t *testing.T) {
	plain := errors.New("it failed")
	for _, c := range []struct {
		name      string
		err       error
		retryable bool
		wait      time.Duration
	}{
		{"plain", plain, true, 0},
		{"permanent", fault.Permanent(plain), false, 0},
		{"a rejected login", fault.ErrRejected, false, 0},
		{"postponed", fault.Postpone(plain, time.Minute), true, time.Minute},
	} {
		wrapped := fault.WithEvidence(fault.WithCure(c.err, "mend it"), fault.Evidence{Page: "<p>"})
		Equal(t, c.name+": retryable", fault.Retryable(wrapped), c.retryable)
		Equal(t, c.name+": wait", fault.WaitAfter(wrapped), c.wait)
		Equal(t, c.name+": evidence", fault.EvidenceOf(wrapped).Page, "<p>")
	}
}
