//go:build withc

package main

// #include <unistd.h>
// static void rest(void) { for (;;) pause(); }
import "C"

// A goroutine that stays in C, on a thread's own stack.
func init() {
	go func() { C.rest() }()
}
