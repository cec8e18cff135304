package par

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// patience is how long a goroutine with nothing to do looks for work before it sleeps or ends. The
// solver's loops last a fraction of a millisecond, which is about what waking a thread costs.
const patience = time.Millisecond

// crew is the goroutines that help with loops. There are none while nothing is being computed.
var crew team

type team struct {
	mutex   sync.Mutex
	open    []*loop // those with pieces not yet started, the oldest first
	oldest  atomic.Pointer[loop]
	helpers atomic.Int64
	// asleep counts the callers that wait without looking for work. Each leaves a core for another helper.
	asleep atomic.Int64

	losses    int // of a core, since firstLoss
	firstLoss time.Time
	crowded   atomic.Bool
}

// lostCore notes that the system took a goroutine off its core. If that keeps happening, other
// programs want the cores, and waiting on a helper that has none costs more than it gives. Loops
// then run in their callers for a while.
func (t *team) lostCore() {
	const often, window, respite = 4, 150 * time.Millisecond, 400 * time.Millisecond
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if time.Since(t.firstLoss) > window {
		t.losses, t.firstLoss = 0, time.Now()
	}
	if t.losses++; t.losses >= often && !t.crowded.Swap(true) {
		time.AfterFunc(respite, func() { t.crowded.Store(false) })
	}
}

// offer makes a loop known, and starts helpers for it while there are spare cores.
func (t *team) offer(l *loop, spare int) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.open = append(t.open, l)
	t.oldest.Store(t.open[0])
	for range min(int64(spare)+t.asleep.Load()-t.helpers.Load(), l.n-1) {
		t.helpers.Add(1)
		go func() {
			defer t.helpers.Add(-1)
			t.help(func() bool { return t.helpers.Load() > int64(spare)+t.asleep.Load() })
		}()
	}
}

func (t *team) withdraw(l *loop) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.open = slices.DeleteFunc(t.open, func(other *loop) bool { return other == l })
	if t.oldest.Store(nil); len(t.open) > 0 {
		t.oldest.Store(t.open[0])
	}
}

// help runs pieces of any loop until enough says so or patience runs out.
func (t *team) help(enough func() bool) {
	for idle := time.Now(); !enough() && time.Since(idle) < patience; {
		if l := t.oldest.Load(); l != nil && l.step() {
			idle = time.Now()
			continue
		}
		before := time.Now()
		for spin := 0; spin < 2000 && t.oldest.Load() == nil && !enough(); spin++ {
		}
		if time.Since(before) > patience {
			t.lostCore() // those spins take microseconds
		}
		if time.Since(idle) > patience/10 {
			runtime.Gosched()
		}
	}
}

// await returns when the pieces of l that others took have ended, and helps them meanwhile.
func (t *team) await(l *loop) {
	if t.help(func() bool { return l.pending.Load() == 0 }); l.pending.Load() > 0 {
		t.asleep.Add(1)
		defer t.asleep.Add(-1)
		<-l.done
	}
}
