// Package heap sets up the heap of a process that solves. Importing it is enough; only commands should.
//
// A solve goes through short-lived arrays of megabytes. With Go's defaults, a fifth of a small job is spent on
// collecting a heap that is still tiny, and on the page faults of one that grows.
package heap

import (
	"os"
	"runtime"
	"runtime/debug"
)

const (
	// growth is by how many percent the heap grows between collections, unless $GOGC says. It holds few pointers, so they are cheap.
	growth = 50
	// idleGrowth takes its place in a process that runs no jobs, whose garbage is small and steady.
	idleGrowth = 20
	// slack, in bytes, counts as heap for that. It is never touched, so it takes no memory itself.
	slack = 48 << 20
	// hugeBytes is how much of the heap lies on huge pages: as much as a usual job takes.
	hugeBytes = 256 << 20
)

//nolint:unused // the collector counts it
var ballast []byte

// start is the address from which the heap grows, once ready, or 0 if that is not known.
var start uintptr

var ready = make(chan struct{})

func init() {
	runtime.MemProfileRate = 0 // a library links the profiler, which turns it on, but nothing reads it
	go setUp()                 // its few milliseconds are spent on another core, while the other packages start
}

// NoJobs says that the process runs no jobs, and so can keep less garbage.
func NoJobs() {
	if <-ready; os.Getenv("GOGC") == "" {
		debug.SetGCPercent(idleGrowth)
	}
}

// Expect says that a job is about to start. If there is a core to spare, that meanwhile takes the page faults
// of the memory which the job will fill before the first collection.
func Expect() {
	if runtime.GOMAXPROCS(0) > 1 {
		go func() {
			<-ready
			populate(start, slack*growth/100)
		}()
	}
}

func setUp() {
	defer close(ready)
	percent := debug.SetGCPercent(-1)
	if os.Getenv("GOGC") == "" {
		percent = growth
	}
	defer debug.SetGCPercent(percent)
	ballast = make([]byte, slack)
	// The runtime maps its heap as that grows, and keeps what it has mapped. So the advice outlasts the block.
	if start = adviseHugePages(hugeBytes); start != 0 {
		runtime.GC()
	}
}
