// Package access records the files and environment variables that a cell touches, and tells later whether they are the same.
package access

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync"
	"syscall"
)

// Op is a way to touch something.
type Op string

// The operations that package os reports.
const (
	Getenv Op = "getenv"
	Stat   Op = "stat"
	Open   Op = "open"
)

// Use is something that was touched.
type Use struct {
	Op    Op
	Name  string // a variable, or an absolute path
	Times bool   // the time of a file's last change counts
}

// Record is a use, and the state in which the cell left its subject.
type Record struct {
	Use
	State []byte // a hash, since the environment may hold secrets
}

// MarshalText keeps a name that is not UTF-8, which JSON would not.
func (r Record) MarshalText() ([]byte, error) {
	return fmt.Appendf(nil, "%s %q %t %x", r.Op, r.Name, r.Times, r.State), nil
}

// UnmarshalText undoes MarshalText.
func (r *Record) UnmarshalText(text []byte) error {
	_, err := fmt.Sscanf(string(text), "%s %q %t %x", &r.Op, &r.Name, &r.Times, &r.State)
	return err
}

// Unchanged reports whether all is as the records say.
func Unchanged(records []Record) bool {
	return !slices.ContainsFunc(records, func(r Record) bool {
		state, err := r.state()
		return err != nil || state != string(r.State)
	})
}

func (u Use) state() (string, error) {
	hash := sha256.New()
	err := u.describe(hash)
	return string(hash.Sum(nil)), err
}

func (u Use) describe(w io.Writer) error {
	if u.Op == Getenv {
		value, set := syscall.Getenv(u.Name)
		fmt.Fprint(w, set, value)
		return nil
	}
	target, _ := os.Readlink(u.Name)
	info, err := os.Stat(u.Name)
	if fmt.Fprintf(w, "%q %v", target, errors.Unwrap(err)); err != nil {
		return nil
	}
	if fmt.Fprint(w, info.Mode()); u.Times && u.Name != os.DevNull {
		fmt.Fprint(w, info.ModTime().UnixNano())
	}
	switch {
	case u.Op == Stat && info.Mode().IsRegular():
		fmt.Fprint(w, info.Size())
	case u.Op == Stat, u.Name == os.DevNull:
	case info.IsDir():
		entries, err := os.ReadDir(u.Name)
		fmt.Fprint(w, err)
		for _, entry := range entries {
			fmt.Fprintf(w, "%q%v", entry.Name(), entry.Type())
		}
	case info.Mode().IsRegular():
		file, err := os.Open(u.Name)
		if err == nil {
			defer file.Close()
			_, err = io.Copy(w, file)
		}
		fmt.Fprint(w, err)
	default:
		return &fs.PathError{Op: "it opens", Path: u.Name, Err: errors.New("that is a device or a pipe")}
	}
	return nil
}

// Log is what one cell has touched. It is safe for concurrent use.
type Log struct {
	Times bool

	mu    sync.Mutex
	found map[Use]string // the state at the first touch, or overwritten
	err   error
}

const overwritten = ""

// Touch must be called by package os itself, just before the operation.
func (l *Log) Touch(op Op, name string) {
	purpose := reading
	if op != Getenv {
		if purpose = purposeOfCall(); purpose == none {
			return
		}
	}
	l.add(op, name, purpose)
}

// Add notes something that was read earlier.
func (l *Log) Add(op Op, name string) { l.add(op, name, reading) }

func (l *Log) add(op Op, name string, purpose purpose) {
	if op != Getenv && !filepath.IsAbs(name) {
		dir, _ := syscall.Getwd()
		if runtime.GOOS == "windows" {
			name, _ = filepath.Abs(name)
		} else {
			name = dir + "/" + name // not cleaned, since a link may come before ".."
		}
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.found == nil {
		l.found = map[Use]string{}
	}
	use := Use{op, name, l.Times}
	if purpose == replacing {
		use.Op = Open
		// The write may have failed for want of the folder.
		folder, _ := filepath.Split(name)
		if parent := (Use{Op: Stat, Name: folder}); l.found[parent] == "" { // unless the cell has looked at it
			l.found[parent] = overwritten
		}
	}
	if _, known := l.found[use]; known {
		return
	}
	if before, known := l.found[Use{Open, name, l.Times}]; purpose != reading || known && before == overwritten {
		l.found[use] = overwritten
		return
	}
	var err error
	if l.found[use], err = use.state(); l.err == nil {
		l.err = err
	}
}

// Records lists the uses. It fails if the cell's result may rest on a state that is gone.
func (l *Log) Records() (records []Record, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.err != nil {
		return nil, l.err
	}
	for _, use := range slices.SortedFunc(maps.Keys(l.found), func(a, b Use) int { return strings.Compare(a.Name+string(a.Op), b.Name+string(b.Op)) }) {
		state, err := use.state()
		if err != nil {
			return nil, err
		}
		if before := l.found[use]; before != overwritten && before != state {
			return nil, fmt.Errorf("%s changed while the cell ran, after the cell had looked at it", filepath.Clean(use.Name))
		}
		records = append(records, Record{use, []byte(state)})
	}
	return records, nil
}

type purpose int

const (
	reading   purpose = iota // or nobody knows
	replacing                // what the file held is of no account
	making                   // the way to a file, of which only the end state counts
	none
)

var (
	ownPackage = reflect.TypeFor[Use]().PkgPath()
	filesWrite = strings.Split(ownPackage, "/internal/")[0] + "/pkg/files.Write"
)

// convertsFont works in a temporary folder of its own, which it then removes.
const convertsFont = "gonum.org/v1/plot/vg/vgpdf.makeFont"

// purposeOfCall reads the stack, since os does not say how it opens a file. A call that it does not know counts as reading.
func purposeOfCall() purpose {
	var pcs [24]uintptr
	const ownFrames = 3
	frames := runtime.CallersFrames(pcs[:runtime.Callers(ownFrames, pcs[:])])
	for callee := ""; ; {
		frame, more := frames.Next()
		switch name := frame.Function; {
		case strings.HasPrefix(name, ownPackage+".Use."):
			return none
		case name == "os.Create", name == "os.WriteFile", name == filesWrite && callee == "os.Stat":
			return replacing
		case name == "os.MkdirAll", name == filesWrite && callee == "path/filepath.EvalSymlinks":
			return making
		case name == filesWrite, name == convertsFont:
			return none
		case !more:
			return reading
		}
		callee = frame.Function
	}
}
