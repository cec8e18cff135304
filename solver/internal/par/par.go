// Package par spreads work over the cores. Callers cut their work into pieces that do not depend
// on the number of cores and combine the results in index order, so results never depend on it.
package par

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// Panic is what For panics with, in the caller's goroutine, when a piece of work panicked.
type Panic struct {
	Value any
	Stack []byte
}

func (p *Panic) Error() string { return fmt.Sprint(p.Value) }

// For calls work(i) for each i in [0, n), in parallel, and returns when all have ended.
// Pieces start in index order. It may be nested.
func For(n int, work func(i int)) {
	// A server keeps more Ps than cores, to answer requests while it solves; those stay free.
	helpers := min(n, runtime.GOMAXPROCS(0), runtime.NumCPU()) - 1
	if helpers <= 0 {
		for i := range n {
			work(i)
		}
		return
	}
	l := &loop{n: int64(n), work: work}
	l.pending.Add(n)
	for range helpers {
		go l.drain()
	}
	l.drain()
	l.pending.Wait()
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
	n       int64
	work    func(int)
	next    atomic.Int64
	pending sync.WaitGroup
	failure atomic.Pointer[Panic]
}

func (l *loop) drain() {
	for i := l.next.Add(1) - 1; i < l.n; i = l.next.Add(1) - 1 {
		l.run(int(i))
	}
}

func (l *loop) run(i int) {
	defer l.pending.Done()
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
