package main

import "time"

func init() {
	scenarios["send"] = func() { every(10*time.Millisecond, func(int) { notify(0) }) }
	scenarios["mended"] = func() { every(10*time.Millisecond, func(int) { notify(1) }) }
	scenarios["timeout"] = func() { every(5*time.Millisecond, func(n int) { fetch(n%3 == 0) }) }
	scenarios["nil"] = func() { every(60*time.Millisecond, func(int) { watch(nil) }) }
	scenarios["receive"] = func() { every(20*time.Millisecond, func(int) { subscribe() }) }
	scenarios["ticker"] = func() { every(50*time.Millisecond, func(int) { keepAlive() }) }
}

// Nobody receives, so with no buffer none of these ends.
func notify(buffer int) {
	sent := make(chan bool, buffer)
	go func() {
		sent <- true
	}()
}

// Most of these end. Those whose caller has given up do not.
func fetch(givesUp bool) {
	reply := make(chan int)
	go func() {
		reply <- 1
	}()
	if !givesUp {
		<-reply
	}
}

func watch(changes chan int) {
	go func() {
		<-changes
	}()
}

func subscribe() {
	events := make(chan int)
	go func() {
		for range events {
		}
	}()
}

func keepAlive() {
	go func() {
		for range time.Tick(200 * time.Millisecond) {
		}
	}()
}
