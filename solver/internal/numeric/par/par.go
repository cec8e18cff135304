// Package par spreads work over the cores. Callers cut their work into pieces that do not depend
// on the number of cores and combine the results in index order, so results never depend on it.
package par

import (
	"fmt"
	"runtime/debug"
	"sync/atomic"
)

// Panic is what For panics with, in the caller's goroutine, when a piece of work panicked.
type Panic struct {
	Value any
	Stack []byte
}

func (p *Panic) Error() string { return fmt.Sprint(p.Value) }

// jobs counts the callers that have said that they keep a core busy.
var jobs atomic.Int64

// Occupy says that the caller will compute until it calls release. Loops leave a core to each other
// such caller, so a process that runs as many jobs as it has cores does not split them at all.
func Occupy() (release func()) {
	jobs.Add(1)
	return func() { jobs.Add(-1) }
}

// For calls work(i) for each i in [0, n), in parallel, and returns when all have ended.
// Pieces start in index order. It may be nested.
func For(n int, work func(i int)) {
	spare := spareCores()
	if n <= 1 || spare <= 0 || crew.crowded.Load() {
		for i := range n {
			work(i)
		}
		return
	}
	l := &loop{n: int64(n), work: work, done: make(chan struct{})}
	l.pending.Store(int64(n))
	crew.offer(l, spare)
	for l.step() {
	}
	crew.await(l)
	if p := l.failure.Load(); p != nil {
		panic(p)
	}
}

// Ranges calls work on [0, n) cut into ranges of the given size, in parallel.
// The range that starts at lo has the index lo/size.
func Ranges(n, size int, work func(lo, hi int)) {
	For((n+size-1)/size, func(i int) { work(i*size, min(n, (i+1)*size)) })
}

// Do runs the tasks in parallel.
func Do(tasks ...func()) { For(len(tasks), func(i int) { tasks[i]() }) }

type loop struct {
	n             int64
	work          func(int)
	next, pending atomic.Int64
	done          chan struct{}
	failure       atomic.Pointer[Panic]
}

// step runs the next piece, if one is left.
func (l *loop) step() bool {
	i := l.next.Add(1) - 1
	if i == l.n-1 {
		crew.withdraw(l)
	}
	if i >= l.n {
		return false
	}
	if l.run(int(i)); l.pending.Add(-1) == 0 {
		close(l.done)
	}
	return true
}

func (l *loop) run(i int) {
	defer func() {
		if v := recover(); v != nil {
			p, nested := v.(*Panic)
			if !nested {
				p = &Panic{Value: v, Stack: debug.Stack()}
			}
			l.failure.CompareAndSwap(nil, p)
		}
	}()
	l.work(i)
}
