package par

import (
	"sync/atomic"
	"testing"
	"time"
)

func TestNestedLoopsVisitEachIndexOnce(t *testing.T) {
	var visits [40][1000]atomic.Int32
	For(len(visits), func(i int) {
		Ranges(len(visits[i]), 64, func(lo, hi int) {
			for j := lo; j < hi; j++ {
				visits[i][j].Add(1)
			}
		})
	})
	for i := range visits {
		for j := range visits[i] {
			if n := visits[i][j].Load(); n != 1 {
				t.Fatalf("(%d, %d) was visited %d times", i, j, n)
			}
		}
	}
}

func TestSimulatedCoresAllWorkAtOnce(t *testing.T) {
	const cores = 8
	defer Simulate(cores)()
	var started atomic.Int32
	all := make(chan struct{})
	For(cores, func(i int) {
		if started.Add(1) == cores {
			close(all)
		}
		select {
		case <-all:
		case <-time.After(5 * time.Second):
			t.Errorf("piece %d found %d started", i, started.Load())
		}
	})
}

func TestAPanicReachesTheCallerOnAnyNumberOfCores(t *testing.T) {
	for _, cores := range []int{1, 4} {
		var caught any
		func() {
			defer Simulate(cores)()
			defer func() { caught = recover() }()
			Do(func() {}, func() { For(100, func(i int) { _ = 1 / (i - 70) }) })
		}()
		if err, ok := caught.(error); !ok || err.Error() != "runtime error: integer divide by zero" {
			t.Errorf("on %d cores the caller caught %v", cores, caught)
		}
	}
}
