package wire

import (
	"bytes"
	"encoding/binary"
	"io"
)

// maxFrame is POSIX's least PIPE_BUF: a write of this size is never
// interleaved with those of other goroutines and child processes.
const maxFrame = 512

// A frame is the marker, a header and a payload. The header holds the
// payload's length, and a bit that is set in a message's last frame.
const (
	headerSize = 2
	lastFrame  = 1 << 15
	endFrame   = 1<<16 - 1 // a whole header
)

// WriteEnd ends a stream that other processes may still hold open.
func WriteEnd(w io.Writer, marker []byte) error {
	_, err := w.Write(binary.BigEndian.AppendUint16(bytes.Clone(marker), endFrame))
	return err
}

// WriteMessage writes a message, which may be empty, as frames.
func WriteMessage(w io.Writer, marker, message []byte) error {
	frame := make([]byte, 0, maxFrame)
	for {
		n := min(len(message), maxFrame-len(marker)-headerSize)
		header := uint16(n)
		if n == len(message) {
			header |= lastFrame
		}
		frame = binary.BigEndian.AppendUint16(append(frame[:0], marker...), header)
		if _, err := w.Write(append(frame, message[:n]...)); err != nil || n == len(message) {
			return err
		}
		message = message[n:]
	}
}

// Split reads r to its end, or to that of WriteEnd, and hands over ordinary text and whole messages in
// the order in which they were written. The callbacks may keep their arguments.
func Split(r io.Reader, marker []byte, onText, onMessage func([]byte)) {
	var pending, message []byte
	buf := make([]byte, 64<<10)
	text := func(n int) {
		if n > 0 {
			onText(bytes.Clone(pending[:n]))
			pending = pending[n:]
		}
	}
	for {
		n, err := r.Read(buf)
		pending = append(pending, buf[:n]...)
		for {
			start := bytes.Index(pending, marker)
			if start < 0 {
				text(len(pending) - overlap(pending, marker))
				break
			}
			text(start)
			body := pending[len(marker):]
			if len(body) < headerSize {
				break
			}
			header := binary.BigEndian.Uint16(body)
			if header == endFrame {
				return
			}
			end := headerSize + int(header&^lastFrame)
			if len(body) < end {
				break
			}
			message, pending = append(message, body[headerSize:end]...), body[end:]
			if header&lastFrame != 0 {
				onMessage(message)
				message = nil
			}
		}
		if err != nil {
			text(len(pending))
			return
		}
	}
}

// overlap is the length of the longest end of data that could begin a marker.
func overlap(data, marker []byte) int {
	for n := min(len(data), len(marker)-1); n > 0; n-- {
		if bytes.HasSuffix(data, marker[:n]) {
			return n
		}
	}
	return 0
}
