package wire

import (
	"strconv"
	"strings"
)

// Frame is a call in a stack trace.
type Frame struct {
	Function, File string
	Line           int
	Creator        bool // it is the go statement that started the goroutine
}

// Frames reads a trace as runtime.Stack prints it, innermost call first.
func Frames(stack string) (frames []Frame) {
	previous := ""
	for line := range strings.Lines(stack) {
		line = strings.TrimRight(line, "\r\n")
		if place, ok := strings.CutPrefix(line, "\t"); ok {
			if frame, ok := parseFrame(previous, place); ok {
				frames = append(frames, frame)
			}
		}
		previous = line
	}
	return frames
}

// parseFrame reads "main.f(0x1)" or "created by main.f in goroutine 1", and "a b.go:12 +0x1d".
func parseFrame(call, place string) (frame Frame, ok bool) {
	if frame.Function, frame.Creator = strings.CutPrefix(call, "created by "); frame.Creator {
		frame.Function, _, _ = strings.Cut(frame.Function, " ")
	} else if open := strings.LastIndexByte(call, '('); open > 0 && strings.HasSuffix(call, ")") {
		frame.Function = call[:open]
	} else {
		return frame, false
	}
	colon := strings.LastIndexByte(place, ':')
	number, _, _ := strings.Cut(place[colon+1:], " ")
	line, err := strconv.Atoi(number)
	frame.File, frame.Line = place[:max(colon, 0)], line
	return frame, colon > 0 && err == nil
}
