// Command fakes3 serves one S3 bucket on loopback, from a file that survives a kill.
package main

import (
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"

	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3bolt"
)

func main() {
	file := flag.String("file", "bucket.db", "where the objects are kept")
	bucket := flag.String("bucket", "profiles", "the bucket's name")
	port := flag.Int("port", 0, "the port to listen on, or 0 for a free one")
	flag.Parse()

	backend, err := s3bolt.NewFile(*file)
	if err != nil {
		log.Fatal(err)
	}
	if err := backend.CreateBucket(*bucket); err != nil && !gofakes3.IsAlreadyExists(err) {
		log.Fatal(err)
	}
	listener, err := net.Listen("tcp", fmt.Sprintf("127.0.0.1:%d", *port))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("http://%s\n", listener.Addr())
	log.Fatal(http.Serve(listener, gofakes3.New(backend).Server()))
}
