package app

import (
	"errors"
	"strings"
	"testing"
)

func TestWorkersMustFitInMemoryTogether(t *testing.T) {
	if err := checkMemory("g.txt", 4, 1<<30, 4<<30); err != nil {
		t.Error(err)
	}
	err := checkMemory("g.txt", 5, 1<<30, 4<<30)
	if _, refused := errors.AsType[Refusal](err); !refused || !strings.Contains(err.Error(), "g.txt is too big for memory") {
		t.Errorf("got %v", err)
	}
}
