// Libraries keeps memory in published libraries, through their public interfaces alone.
package main

import (
	"bufio"
	"fmt"
	"os"
	"runtime"
	_ "runtime/pprof"
	"time"

	"github.com/alitto/pond/v2"
	"github.com/dgraph-io/ristretto/v2"
)

type Upload struct{ body []byte }

//go:noinline
func readUpload() *Upload { return &Upload{make([]byte, 4096)} }

var (
	pool  = pond.NewPool(1)
	cache *ristretto.Cache[int, *Upload]
)

// pond 2.3.2 does not clear a queued task's slot once it has run.
func runTasks(count int) {
	gate := make(chan struct{})
	pool.Submit(func() { <-gate })
	var last pond.Task
	for i := 0; i < count; i++ {
		upload := readUpload()
		last = pool.Submit(func() { upload.body[0]++ })
	}
	close(gate)
	last.Wait()
}

// A cost of 1 makes MaxCost a count of entries, and not the size that it was meant to be.
func fillCache(count int) {
	cache, _ = ristretto.NewCache(&ristretto.Config[int, *Upload]{
		NumCounters: 1e4, MaxCost: 1 << 30, BufferItems: 64,
	})
	for i := 0; i < count; i++ {
		cache.SetWithTTL(i, readUpload(), 1, time.Hour)
		cache.Wait()
	}
}

func main() {
	runtime.MemProfileRate = 1
	runTasks(700)
	fillCache(900)
	runtime.GC()
	fmt.Println("ready")
	bufio.NewReader(os.Stdin).ReadString('\n')
}
