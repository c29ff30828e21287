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

// The size also picks how large the frames are, so that depth does not give the size away.
func leakDeepStack(size int) int {
	parked := make(chan struct{})
	switch size % 3 {
	case 0:
		go descend[[192]byte](size/256, parked)
	case 1:
		go descend[[448]byte](size/512, parked)
	default:
		go descend[[960]byte](size/1024, parked)
	}
	<-parked
	return size * 3 / 2
}

//go:noinline
func descend[Frame [192]byte | [448]byte | [960]byte](depth int, parked chan struct{}) byte {
	var frame Frame
	frame[depth%len(frame)] = 1
	if depth == 0 {
		close(parked)
		<-never
		return 0
	}
	return descend[Frame](depth-1, parked) + frame[rand.IntN(len(frame))]
}
