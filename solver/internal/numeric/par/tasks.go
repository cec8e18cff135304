package par

import (
	"runtime"
	"sync"
)

// Tasks is For for long pieces of work, which get a goroutine for each spare core. Each of those
// keeps its core occupied, so the loops inside a piece spread only over cores that have run out of pieces.
func Tasks(n int, work func(i int)) {
	l := &loop{n: int64(n), work: work}
	run := func() {
		for i := l.next.Add(1) - 1; i < l.n; i = l.next.Add(1) - 1 {
			l.run(int(i))
		}
	}
	var others sync.WaitGroup
	for range min(spareCores(), n-1) {
		release := Occupy()
		others.Go(func() {
			defer release()
			run()
		})
	}
	run()
	// While the caller waits, its own core is spare.
	jobs.Add(-1)
	others.Wait()
	jobs.Add(1)
	if p := l.failure.Load(); p != nil {
		panic(p)
	}
}

// spareCores returns how many cores no caller keeps busy. A server keeps more Ps than cores, to
// answer requests while it solves; those stay free.
func spareCores() int {
	return min(runtime.GOMAXPROCS(0), runtime.NumCPU()) - max(int(jobs.Load()), 1)
}
