package plugins

/*
#cgo LDFLAGS: -ldl
#define _GNU_SOURCE
#include <dlfcn.h>
#include <link.h>
#include <stdint.h>
#include <stdlib.h>

// The flags are plugin.Open's, which then finds the library loaded.
static void *mapLibrary(const char *path, const char **error) {
	struct link_map *map;
	void *library = dlopen(path, RTLD_NOW | RTLD_GLOBAL);
	if (library == NULL || dlinfo(library, RTLD_DI_LINKMAP, &map) != 0) {
		*error = dlerror();
		return NULL;
	}
	return (void *)map->l_addr;
}

static void *findSymbol(const char *name) { return dlsym(RTLD_DEFAULT, name); }

static const char *symbolAt(uintptr_t address) {
	Dl_info info;
	return dladdr((void *)address, &info) ? info.dli_sname : NULL;
}
*/
import "C"

import (
	"errors"
	"runtime"
	"unsafe"
)

// mapLibrary has the dynamic linker load a file, and returns its base address.
func mapLibrary(path string) (unsafe.Pointer, error) {
	runtime.LockOSThread() // the text of an error belongs to its thread
	defer runtime.UnlockOSThread()
	name := C.CString(path)
	defer C.free(unsafe.Pointer(name))
	var message *C.char
	if base := C.mapLibrary(name, &message); base != nil { //nolint:gocritic // it sees the code that cgo writes
		return base, nil
	}
	return nil, errors.New(C.GoString(message))
}

// variable is the address of a package's variable, or nil.
func variable(name string) unsafe.Pointer {
	text := C.CString(name)
	defer C.free(unsafe.Pointer(text))
	return C.findSymbol(text)
}

// Symbol names the package-level variable at an address, as "net/http.DefaultClient", or is empty.
func (*Loader) Symbol(address uintptr) string { return C.GoString(C.symbolAt(C.uintptr_t(address))) }
