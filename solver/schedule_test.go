package solver

import (
	"math"
	"slices"
	"testing"
	"time"
)

func TestTimeIsSharedAmongTheFramesThatAreLeft(t *testing.T) {
	start := time.Unix(0, 0)
	for _, c := range []struct {
		reuse         bool
		frame         int
		elapsed, want float64
	}{{false, 0, 0, 15}, {false, 1, 30, 10}, {false, 3, 20, 40}, {true, 0, 0, 30}, {true, 1, 30, 10}} {
		now := start.Add(time.Duration(c.elapsed) * time.Second)
		got := newSchedule(4, Options{TimeLimit: 60, Reuse: c.reuse}, start).deadline(c.frame, now).Sub(now).Seconds()
		if math.Abs(got-fitEnds*c.want) > 1e-6 {
			t.Errorf("%+v: fitting gets %g s", c, got)
		}
	}
	if got := newSchedule(4, Options{}, start).deadline(0, start); !got.IsZero() {
		t.Errorf("no limit gave the deadline %v", got)
	}
}

func TestASequenceIsSummarizedByItsWorstAndItsMean(t *testing.T) {
	r := Result{Frames: []Frame{
		{Figures: Figures{RMSE: 0.01, Complexity: 9, Curves: 3, StopReason: StopTimeLimit, Warnings: []string{"both"}}},
		{Figures: Figures{RMSE: 0.07, Complexity: 4, Curves: 5, StopReason: StopTolerance, Warnings: []string{"both", "one"}}},
	}}
	r.summarize(1)
	if math.Abs(r.RMSE-0.05) > 1e-12 || r.Complexity != 9 || r.Curves != 5 || r.StopReason != StopTimeLimit ||
		!slices.Equal(r.Warnings, []string{"both", "frame 1: one"}) {
		t.Errorf("got %+v", r.Figures)
	}
}
