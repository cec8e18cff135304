package worker

import (
	"context"
	"math"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"golang.org/x/sync/semaphore"

	"github.com/diffcurve/diffcurve/internal/job"
	"github.com/diffcurve/diffcurve/internal/jobstore"
	"github.com/diffcurve/diffcurve/solver"
)

// memory is what a worker has to give to jobs, in bytes.
type memory struct {
	total int64
	free  *semaphore.Weighted
}

func newMemory(total int64) memory { return memory{total, semaphore.NewWeighted(total)} }

// reserve waits until a job fits. One that needs more than there is runs alone. So does one on its
// last try, so that a job is never failed for its neighbour's crashes.
func (m memory) reserve(ctx context.Context, j *job.Job) (release func(), err error) {
	need := min(estimateMemory(j), m.total)
	if j.Crashes >= job.MaxCrashes-1 {
		need = m.total
	}
	for !m.free.TryAcquire(need) { // Acquire would keep the spare slot's small job behind a large one
		if !jobstore.Pause(ctx, pollInterval) {
			return nil, ctx.Err()
		}
	}
	return func() { m.free.Release(need) }, nil
}

// estimateMemory errs on the high side of a job's peak: every file and every frame's result, and
// the decoding and fitting of the largest frame.
func estimateMemory(j *job.Job) int64 {
	const base, perDecodedPixel, perFittedPixel, perResultPixel = 96 << 20, 24, 400, 8
	total, largest := int64(base), int64(0)
	for _, in := range j.Inputs {
		fitted := fittedPixels(in, j.Options)
		total += 2*in.Bytes + perResultPixel*fitted
		largest = max(largest, perDecodedPixel*in.Pixels+perFittedPixel*fitted)
	}
	return total + largest
}

// fittedPixels returns the most at which a file may be fitted. Whether it is artwork, which may get
// more than the default size, is known only once it is decoded.
func fittedPixels(in job.Input, o solver.Options) int64 {
	most := int64(o.MaxSize) * int64(o.MaxSize)
	if o.AutoSize {
		most = max(most, solver.CeilingPixels)
	}
	if in.Pixels == 0 {
		return most
	}
	return min(in.Pixels, most)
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
