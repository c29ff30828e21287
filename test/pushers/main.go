// Pushers sends profiles with Grafana's own client code, so that the tests of the push routes
// depend on no reading of ours of those protocols.
//
//	pushers sdk URL APP [KEY=VALUE...]   runs pyroscope-go in a process that leaks
//	pushers connect URL                  sends the JSON request on standard input as Alloy does
//	pushers scrapes TURNS                prints the profiles that Alloy would scrape
//
// The first two take TOKEN from the environment.
package main

import (
	"log"
	"os"
)

func main() {
	log.SetFlags(0)
	run := map[string]func(url string, args []string) error{
		"sdk": runSDK, "connect": runConnect, "scrapes": runScrapes,
	}
	if len(os.Args) < 3 || run[os.Args[1]] == nil {
		log.Fatal("usage: pushers sdk|connect URL ... | scrapes TURNS")
	}
	if err := run[os.Args[1]](os.Args[2], os.Args[3:]); err != nil {
		log.Fatal(err)
	}
}
