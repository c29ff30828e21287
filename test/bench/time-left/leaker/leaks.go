package main

import "math/rand/v2"

// Each leaks one thing, and returns roughly the bytes that it takes.
var leaks = map[string]func(size int) int{
	"heap":      leakObject,
	"map":       leakMapEntry,
	"goroutine": leakGoroutine,
	"stack":     leakDeepStack,
	"native":    leakNative,
}

type node struct {
	next *node
	data []byte
}

var (
	leaked, cache *node
	entries       = map[uint64][12]uint64{}
	garbage       []byte
	never         = make(chan struct{})
)

// A page is resident only once it has been written to.
func written(size int) []byte {
	data := make([]byte, size)
	for i := 0; i < size; i += 1024 {
		data[i] = 1
	}
	return data
}

func makeGarbage(bytes int) {
	for ; bytes > 0; bytes -= len(garbage) {
		garbage = written(1024 << rand.IntN(6))
	}
}

func fillCache(bytes int) {
	for ; bytes > 0; bytes -= len(cache.data) {
		cache = &node{cache, written(8192)}
	}
}

func leakObject(size int) int {
	leaked = &node{leaked, written(size)}
	return size
}

// The entries are the map's own memory, so it grows only by doubling.
func leakMapEntry(int) int {
	entries[rand.Uint64()] = [12]uint64{}
	return 180
}

func leakGoroutine(size int) int {
	buffer := written(size)
	go func() {
		<-never
		garbage = buffer
	}()
	return size + 3000
}

func leakDeepStack(size int) int {
	parked := make(chan struct{})
	go descend(size/512, parked)
	<-parked
	return size * 3 / 2
}

//go:noinline
func descend(depth int, parked chan struct{}) byte {
	var frame [480]byte
	frame[depth%len(frame)] = 1
	if depth == 0 {
		close(parked)
		<-never
		return 0
	}
	return descend(depth-1, parked) + frame[rand.IntN(len(frame))]
}
