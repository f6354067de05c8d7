package live

import "sync/atomic"

var interrupting uint32 //nolint:modernize // the methods of atomic.Uint32 count against inlining

// Interrupting reports whether an interrupt is looking for the goroutines to stop.
// Loops in functions test it and then call Poll.
func Interrupting() bool { return atomic.LoadUint32(&interrupting) != 0 }

// IfInterrupting is that test for a short function, which is given Poll. When the compiler
// decides what to inline, the call of a parameter counts for a third of any other.
func IfInterrupting(poll func()) {
	if atomic.LoadUint32(&interrupting) != 0 {
		poll()
	}
}

// Poll ends the calling goroutine if an interrupt is meant for it.
//
//go:noinline
func Poll() { Host.Poll() }

// Exit ends the calling goroutine. It has a result so that generated code can
// say panic(Exit()), which tells the compiler that nothing follows.
//
//go:noinline
func Exit() any {
	Host.Exit()
	return nil
}

// Receive is v := <-ch, which an interrupt ends.
func Receive[T any](ch <-chan T) T {
	v, _ := ReceiveOK(ch)
	return v
}

// ReceiveOK is v, ok := <-ch, which an interrupt ends.
func ReceiveOK[T any](ch <-chan T) (v T, ok bool) {
	select {
	case v, ok = <-ch:
		return v, ok
	default:
	}
	select {
	case v, ok = <-ch:
		return v, ok
	case <-Host.Stopping():
		Host.ExitCell()
	}
	v, ok = <-ch
	return v, ok
}

// Range iterates over a channel until it is closed or the cell is interrupted.
func Range[T any](ch <-chan T) func(yield func(T) bool) {
	return func(yield func(T) bool) {
		for {
			if v, ok := ReceiveOK(ch); !ok || !yield(v) {
				return
			}
		}
	}
}

// Sender is a channel to send on. Taking the channel first fixes T, so that
// the value is converted as in a send statement.
type Sender[T any] chan<- T

// To starts ch <- v.
func To[T any](ch chan<- T) Sender[T] { return ch }

// Send is ch <- v, which an interrupt ends.
func (ch Sender[T]) Send(v T) {
	select {
	case ch <- v:
		return
	default:
	}
	select {
	case ch <- v:
	case <-Host.Stopping():
		Host.ExitCell()
		ch <- v
	}
}

// Await calls a WaitGroup's Wait, which an interrupt leaves behind.
func Await(wait func()) {
	if Host.Wake() == nil {
		wait()
		return
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		wait()
	}()
	Receive(done)
}
