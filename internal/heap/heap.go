// Package heap sets up the heap of a process that solves. Importing it is enough; only commands should.
//
// A solve goes through short-lived arrays of megabytes. With Go's defaults, a fifth of a small job is spent on
// collecting a heap that is still tiny, and on the page faults of one that grows.
package heap

import (
	"runtime"
	"runtime/debug"
)

const (
	// slack, in bytes, is added to the heap's growth between collections. It is never touched, so it takes no memory itself.
	slack = 20 << 20
	// hugeBytes is how much of the heap lies on huge pages: as much as a usual job takes.
	hugeBytes = 256 << 20
)

//nolint:unused // the collector counts it
var ballast []byte

// It takes a few milliseconds, which another core can spend while the other packages start.
func init() { go setUp() }

func setUp() {
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	ballast = make([]byte, slack)
	// The runtime maps its heap as that grows, and keeps what it has mapped. So the advice outlasts the block.
	if adviseHugePages(hugeBytes) {
		runtime.GC()
	}
}
