package engine

import (
	"bytes"
	"encoding/gob"
	"io"
	"regexp"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/tandem-notebook/tandem/internal/engine/wire"
)

// piece is text, or a message, from one of the worker's streams.
type piece struct {
	bytes     []byte
	isMessage bool
}

func pieces(r io.Reader, marker []byte) chan piece {
	out := make(chan piece, 4)
	go func() {
		defer close(out)
		wire.Split(r, marker, func(text []byte) { out <- piece{text, false} }, func(message []byte) { out <- piece{message, true} })
	}()
	return out
}

// pingAfter lets the runtime get from its first words to stopping the goroutine that would answer.
const pingAfter = time.Second

// crashStart matches the first words of the Go runtime's last ones.
var crashStart = regexp.MustCompile(`runtime: goroutine stack exceeds|runtime: out of memory|fatal error: |panic: |unexpected fault address|SIG[A-Z]+: `)

// pump delivers a worker's output until it ends. Each event comes after all
// that was printed before it, on either stream. What looks like the runtime's
// crash report is held back until the next event, which ping asks for: a dying
// process sends none, however long it takes. What is held at the end is returned.
func pump(stdout, stderr io.Reader, marker []byte, onText func(Kind, string), ping func(), onEvent func(wire.Event)) (last string) {
	var partial [2][]byte // the start of a character, for each stream
	deliver := func(kind Kind, text []byte) {
		text, partial[kind] = splitLastRune(append(partial[kind], text...))
		if len(text) > 0 {
			onText(kind, strings.ToValidUTF8(string(text), "\uFFFD"))
		}
	}
	var held []byte
	var release <-chan time.Time
	flush := func() {
		deliver(Stderr, held)
		held, release = nil, nil
	}

	var encoded bytes.Buffer
	decoder := gob.NewDecoder(&encoded)
	outs, errs := pieces(stdout, marker), pieces(stderr, marker)
	// A stream that has reached an event pauses until the other has too.
	openOut, openErr := outs, errs
	for openOut != nil || openErr != nil {
		select {
		case p, ok := <-openOut:
			switch {
			case !ok:
				openOut, outs = nil, nil
			case p.isMessage:
				encoded.Write(p.bytes)
				openOut = nil
			default:
				deliver(Stdout, p.bytes)
			}
		case p, ok := <-openErr:
			switch {
			case !ok:
				openErr, errs = nil, nil
			case p.isMessage:
				openErr = nil
			case held != nil:
				held = append(held, p.bytes...)
			default:
				if at := crashStart.FindIndex(p.bytes); at != nil {
					p.bytes, held, release = p.bytes[:at[0]:at[0]], p.bytes[at[0]:], time.After(pingAfter)
				}
				deliver(Stderr, p.bytes)
			}
		case <-release:
			ping()
		}
		if openOut == nil && openErr == nil {
			var event wire.Event
			if encoded.Len() > 0 && decoder.Decode(&event) == nil {
				flush()
				onEvent(event)
			}
			openOut, openErr = outs, errs
		}
	}
	for kind, rest := range partial {
		if len(rest) > 0 {
			onText(Kind(kind), "\uFFFD")
		}
	}
	return string(held)
}

// crashReport matches the lines in which the runtime says why the process ends.
var crashReport = regexp.MustCompile(`(?:runtime: goroutine stack exceeds.*\n|runtime: out of memory.*\n|unexpected fault address.*\n)?(?:runtime: .*\n)*(?:fatal error: |panic: |SIG[A-Z]+: ).*\n(?:\t.*\n)*`)

// splitCrash tells the cell's own last words from the runtime's, which come after them.
func splitCrash(held string, exitCode int) (own, crash string) {
	const runtimes, signalled = 2, -1
	reports := crashReport.FindAllStringIndex(held, -1)
	if reports == nil || exitCode != runtimes && exitCode != signalled {
		return held, ""
	}
	start := reports[len(reports)-1][0]
	if !strings.Contains(held[start:], "\ngoroutine ") {
		return held, ""
	}
	return held[:start], held[start:]
}

// splitLastRune cuts off a character whose last bytes have yet to arrive.
func splitLastRune(text []byte) (whole, rest []byte) {
	for i := len(text) - 1; i >= 0 && i > len(text)-utf8.UTFMax; i-- {
		if utf8.RuneStart(text[i]) {
			if !utf8.FullRune(text[i:]) {
				return text[:i], bytes.Clone(text[i:])
			}
			break
		}
	}
	return text, nil
}
