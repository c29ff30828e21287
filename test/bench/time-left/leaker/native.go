package main

/*
#cgo LDFLAGS: -ldl
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

void *volatile lost;

static void lose(size_t size) { lost = memset(malloc(size), 1, size); }

static int dump(const char *path) {
	int (*mallctl)(const char *, void *, size_t *, void *, size_t) = dlsym(RTLD_DEFAULT, "mallctl");
	return mallctl ? mallctl("prof.dump", NULL, NULL, &path, sizeof path) : -1;
}
*/
import "C"

import (
	"io"
	"net/http"
	"os"
	"unsafe"
)

func leakNative(size int) int {
	C.lose(C.size_t(size))
	return size
}

// It needs jemalloc, with profiling on.
func writeNativeProfile(w http.ResponseWriter, _ *http.Request) {
	file, err := os.CreateTemp("", "leaker")
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	defer os.Remove(file.Name())
	defer file.Close()
	path := C.CString(file.Name())
	defer C.free(unsafe.Pointer(path))
	if C.dump(path) != 0 {
		http.Error(w, "jemalloc wrote no profile", http.StatusInternalServerError)
		return
	}
	io.Copy(w, file)
}
