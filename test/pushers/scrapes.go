package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"runtime"
	"runtime/pprof"
	"strconv"

	"github.com/grafana/pyroscope-go/godeltaprof"
)

var (
	settings, index []byte
	scratch         []byte
)

//go:noinline
func start() {
	settings = make([]byte, 2*blockBytes)
	index = make([]byte, 3*blockBytes)
}

//go:noinline
func churn(blocks int) {
	for range blocks {
		scratch = make([]byte, blockBytes)
	}
	scratch = nil
}

//go:noinline
func seldom() {
	churn(1)
}

// runScrapes prints a line of JSON for each turn of a process that leaks, with what a scrape of
// /debug/pprof/delta_heap, delta_block and allocs would get. It sends nothing.
func runScrapes(count string, _ []string) error {
	turns, err := strconv.Atoi(count)
	if err != nil {
		return err
	}
	runtime.MemProfileRate = 1 << 14
	heap, block := godeltaprof.NewHeapProfiler(), godeltaprof.NewBlockProfiler()
	start()
	for turn := range turns {
		// As in a service, some stacks are not yet there at the first scrape, and some come late.
		if turn > 0 {
			hold()
			hold()
			churn(4 + 8*(turn%2))
		}
		if turn >= 6 && turn%3 == 0 {
			seldom()
		}
		runtime.GC()
		var deltaHeap, deltaBlock, allocs bytes.Buffer
		err := errors.Join(heap.Profile(&deltaHeap), block.Profile(&deltaBlock),
			pprof.Lookup("allocs").WriteTo(&allocs, 0),
			json.NewEncoder(os.Stdout).Encode(map[string][]byte{
				"deltaHeap": deltaHeap.Bytes(), "deltaBlock": deltaBlock.Bytes(), "allocs": allocs.Bytes(),
			}))
		if err != nil {
			return err
		}
	}
	return nil
}
