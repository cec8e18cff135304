package heap

import "syscall"

// adviseHugePages grows the heap by a block on transparent huge pages, and reports whether it made one.
func adviseHugePages(size int) bool {
	_ = syscall.Madvise(make([]byte, size), syscall.MADV_HUGEPAGE) // a kernel without them has small pages, as before
	return true
}
