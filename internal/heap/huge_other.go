//go:build !linux

package heap

func adviseHugePages(int) uintptr { return 0 }

func populate(_, _ uintptr) {}
