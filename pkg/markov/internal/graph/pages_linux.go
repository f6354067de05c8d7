package graph

import (
	"syscall"
	"unsafe"
)

// preferLargePages spares the first writes to a large array most of their page faults, which are slow on a virtual machine.
func preferLargePages(numbers []float64) {
	const worthIt = 4 << 20
	if size := cap(numbers) * int(unsafe.Sizeof(numbers[0])); size >= worthIt {
		_ = syscall.Madvise(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(numbers))), size), syscall.MADV_HUGEPAGE) // it is only a hint
	}
}
