// Package par spreads work over the cores. Callers cut their work into pieces that do not depend
// on the number of cores and combine the results in index order, so results never depend on it.
// Waking a core takes about 15 µs, so a piece should last several times that.
package par

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"
)

// Panic is what For panics with, in the caller's goroutine, when a piece of work panicked.
type Panic struct {
	Value any
	Stack []byte
}

func (p *Panic) Error() string { return fmt.Sprint(p.Value) }

// cores counts the goroutines that compute, so that loops start no more of them than there are cores.
var cores struct {
	sync.Mutex
	jobs    int     // callers of Occupy
	helpers int     // less the callers that wait for one
	open    []*loop // those with pieces not yet started, the oldest first
}

// Occupy says that the caller will compute until it calls release. Loops leave a core to each other
// such caller, so a process that runs as many jobs as it has cores does not split them at all.
func Occupy() (release func()) {
	add := func(n int) {
		cores.Lock()
		defer cores.Unlock()
		cores.jobs += n
		recruit()
	}
	add(1)
	return func() { add(-1) }
}

// For calls work(i) for each i in [0, n), in parallel, and returns when all have ended.
// Pieces start in index order. It may be nested.
func For(n int, work func(i int)) {
	if n <= 1 || usable() == 1 {
		for i := range n {
			work(i)
		}
		return
	}
	l := &loop{n: n, work: work}
	cores.Lock()
	cores.open = append(cores.open, l)
	for l.next < n {
		l.step()
	}
	if l.running > 0 {
		l.done = make(chan struct{})
		cores.helpers--
		recruit()
	}
	if cores.Unlock(); l.done != nil {
		<-l.done
	}
	if l.failure != nil {
		panic(l.failure)
	}
}

// Ranges calls work on [0, n) cut into ranges of the given size, in parallel.
// The range that starts at lo has the index lo/size.
func Ranges(n, size int, work func(lo, hi int)) {
	For((n+size-1)/size, func(i int) { work(i*size, min(n, (i+1)*size)) })
}

// Do runs the tasks in parallel, the first in the caller's goroutine.
func Do(tasks ...func()) { For(len(tasks), func(i int) { tasks[i]() }) }

// usable returns the number of cores. A server keeps more Ps than that, to answer requests while it solves.
func usable() int { return min(runtime.GOMAXPROCS(0), max(runtime.NumCPU(), int(simulated.Load()))) }

var simulated atomic.Int32

// Simulate makes loops run as on n idle cores, however few the machine has, until restore is called.
// Without it, a test that compares core counts would compare serial with serial on a machine with one.
func Simulate(n int) (restore func()) {
	before := runtime.GOMAXPROCS(n)
	simulated.Store(int32(n))
	return func() {
		simulated.Store(0)
		runtime.GOMAXPROCS(before)
	}
}

// spare returns how many cores are idle. It and all that follows need the lock.
func spare() int { return usable() - max(cores.jobs, 1) - cores.helpers }

// recruit starts a helper if there is a core for it and work. That recruits the next.
func recruit() {
	if len(cores.open) == 0 || spare() <= 0 {
		return
	}
	cores.helpers++
	go func() {
		cores.Lock()
		defer cores.Unlock()
		for len(cores.open) > 0 && spare() >= 0 {
			cores.open[0].step()
		}
		cores.helpers--
	}()
	// Go keeps the newest goroutine for the thread that made it, and another thread sleeps some
	// 50 µs before it takes that one. So an empty one takes the helper's place.
	go func() {}()
}

type loop struct {
	work             func(int)
	n, next, running int
	done             chan struct{} // made by a caller that has to wait
	failure          *Panic
}

// step runs the next piece, without the lock meanwhile.
func (l *loop) step() {
	i := l.next
	l.running++
	if l.next++; l.next == l.n {
		cores.open = slices.DeleteFunc(cores.open, func(other *loop) bool { return other == l })
	}
	recruit()
	cores.Unlock()
	failure := l.run(i)
	cores.Lock()
	if l.failure == nil {
		l.failure = failure
	}
	if l.running--; l.running == 0 && l.done != nil {
		cores.helpers++
		close(l.done)
	}
}

func (l *loop) run(i int) (failure *Panic) {
	defer func() {
		if v := recover(); v != nil {
			var nested bool
			if failure, nested = v.(*Panic); !nested {
				failure = &Panic{Value: v, Stack: debug.Stack()}
			}
		}
	}()
	l.work(i)
	return nil
}
