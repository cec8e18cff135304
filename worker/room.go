package worker

import (
	"math"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"golang.org/x/sync/semaphore"

	"github.com/diffcurve/diffcurve/internal/job"
	"github.com/diffcurve/diffcurve/solver"
)

// room is what a worker has to give to jobs.
type room struct {
	// slots holds a token for each job in a regular slot. asynq's own count is not enough: it lets
	// go of a running handler when Redis has been away for half a minute.
	slots       chan struct{}
	memory      *semaphore.Weighted
	memoryBytes int64
	// choosing keeps two slots from waiting for room for the same job.
	choosing sync.Mutex
	// occupants maps each attempt in a regular slot to its owner.
	occupants sync.Map
}

func newRoom(slots int, memoryBytes int64) *room {
	return &room{slots: make(chan struct{}, slots), memory: semaphore.NewWeighted(memoryBytes), memoryBytes: memoryBytes}
}

func (r *room) full() bool { return len(r.slots) == cap(r.slots) }

// heldByOthers tells whether jobs run in the regular slots, and none of them is the owner's. A slot
// that is only between two jobs starves nobody.
func (r *room) heldByOthers(owner string) (held bool) {
	r.occupants.Range(func(_, occupant any) bool {
		held = occupant != owner
		return held
	})
	return held
}

// need returns the memory to set aside for a job. One that needs more than there is runs alone.
// So does one on its last try, so that a job is never failed for its neighbour's crashes.
func (r *room) need(j *job.Job) int64 {
	if j.Crashes >= job.MaxCrashes-1 {
		return r.memoryBytes
	}
	return min(estimateMemory(j), r.memoryBytes)
}

// estimateMemory errs on the high side of a job's peak: every file and every frame's result, and
// the decoding and fitting of the largest frame.
func estimateMemory(j *job.Job) int64 {
	const base, perDecodedPixel, perFittedPixel, perResultPixel = 96 << 20, 24, 400, 8
	total, largest := int64(base), int64(0)
	for _, in := range j.Inputs {
		fitted := fittedPixels(in, mostFitted(j.Options))
		total += 2*in.Bytes + perResultPixel*fitted
		largest = max(largest, perDecodedPixel*in.Pixels+perFittedPixel*fitted)
	}
	return total + largest
}

// mostFitted returns the most pixels at which a frame may be fitted. Whether it is artwork, which
// may get more than the default size, is known only once it is decoded.
func mostFitted(o solver.Options) int64 {
	if o.AutoSize {
		return max(square(o.MaxSize), solver.CeilingPixels)
	}
	return square(o.MaxSize)
}

func square(side int) int64 { return int64(side) * int64(side) }

func fittedPixels(in job.Input, most int64) int64 {
	if in.Pixels == 0 {
		return most
	}
	return min(in.Pixels, most)
}

// isSmall tells whether a job is one picture, with no more detail than the default options give.
func isSmall(j *job.Job) bool {
	usual := solver.DefaultOptions()
	frames := j.Frames()
	first := j.Inputs[frames[0]]
	return len(frames) == 1 && fittedPixels(first, square(j.Options.MaxSize)) <= square(usual.MaxSize) &&
		j.Options.MaxComplexity <= 2*usual.MaxComplexity
}

func availableMemory() int64 {
	machine, err := memlimit.FromSystem()
	if err != nil {
		machine = math.MaxInt64
	}
	if container, err := memlimit.FromCgroup(); err == nil && container > 0 {
		return int64(min(container, machine))
	}
	return int64(machine)
}
