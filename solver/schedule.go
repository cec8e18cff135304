package solver

import "time"

// schedule shares a job's time, and its progress bar, among its frames.
type schedule struct {
	frames int
	// firstCost is the work of the first frame, in units of a later one.
	firstCost float64
	end       time.Time // zero: never
}

func newSchedule(frames int, o Options, start time.Time) schedule {
	s := schedule{frames: frames, firstCost: 1}
	if o.Reuse {
		s.firstCost = 3
	}
	if o.TimeLimit > 0 {
		s.end = start.Add(time.Duration(o.TimeLimit * float64(time.Second)))
	}
	return s
}

// workBefore returns the cost of the frames before the given one.
func (s schedule) workBefore(frame int) float64 {
	if frame == 0 {
		return 0
	}
	return s.firstCost + float64(frame-1)
}

func (s schedule) fraction(frame int, share float64) float64 {
	before, after := s.workBefore(frame), s.workBefore(frame+1)
	return (before + share*(after-before)) / s.workBefore(s.frames)
}

// deadline gives a frame its share of the time that is left, so what one frame saves or overruns
// is spread over all the later ones. Fitting leaves part of that share for drawing.
func (s schedule) deadline(frame int, now time.Time) time.Time {
	if s.end.IsZero() {
		return s.end
	}
	before := s.workBefore(frame)
	share := (s.workBefore(frame+1) - before) / (s.workBefore(s.frames) - before)
	return now.Add(time.Duration(fitEnds * share * float64(s.end.Sub(now))))
}
