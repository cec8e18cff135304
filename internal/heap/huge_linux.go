package heap

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// adviseHugePages grows the heap by a block on transparent huge pages, and returns its address.
func adviseHugePages(size int) uintptr {
	block := make([]byte, size)
	_ = unix.Madvise(block, unix.MADV_HUGEPAGE) // a kernel without them has small pages, as before
	return uintptr(unsafe.Pointer(&block[0]))
}

// populate has the kernel back a range with pages, which changes nothing in it. One before Linux 5.14 refuses.
func populate(start, size uintptr) {
	// The kernel holds a lock on the process's mappings during each call.
	const hugePage = 2 << 20
	for at := start; at < start+size; at += hugePage {
		_, _, _ = unix.Syscall(unix.SYS_MADVISE, at, hugePage, unix.MADV_POPULATE_WRITE)
	}
}
