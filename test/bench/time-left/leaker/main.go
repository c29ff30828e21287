// Leaker leaks in one way, at the pace that it is told to, and never forces a collection.
package main

import (
	"flag"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	_ "net/http/pprof"
	"os"
	"strconv"
	"time"
)

// Work is done in slices of this many bytes, with a pause between them, so that the collector
// keeps up as it does in a service that is not flat out.
const sliceBytes = 512 << 10

func main() {
	name := flag.String("leak", "heap", "heap, map, goroutine, stack or native")
	size := flag.Int("size", 1024, "bytes of one leaked object, or of one goroutine's frames")
	flag.Parse()
	leak, known := leaks[*name]
	if !known {
		log.Fatalf("no leak is called %q", *name)
	}

	owed := 0
	http.HandleFunc("/work", func(_ http.ResponseWriter, r *http.Request) {
		bytes := func(name string) int {
			n, _ := strconv.Atoi(r.FormValue(name))
			return n
		}
		leaked, garbage, cached := bytes("leak"), bytes("garbage"), bytes("cache")
		slices := (leaked+garbage+cached)/sliceBytes + 1
		for range slices {
			makeGarbage(garbage / slices)
			fillCache(cached / slices)
			for owed += leaked / slices; owed > 0; {
				owed -= leak(*size)
			}
			time.Sleep(200 * time.Microsecond)
		}
	})
	http.HandleFunc("/metrics", writeMetrics)
	http.HandleFunc("/native", writeNativeProfile)

	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("http://%s\n", listener.Addr())
	go http.Serve(listener, nil)
	// It ends with whoever started it.
	io.Copy(io.Discard, os.Stdin)
}
