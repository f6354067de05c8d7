package study

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tandem-notebook/tandem/pkg/files"
)

// The stored format:
//
//	results.csv.sweep/
//	  format               "tandem sweep 1"
//	  HASH/input.json      an Input, with that hash
//	  HASH/points/*.json   an outcome each
//	  HASH/slurm/          the plans and logs of jobs
//
// Every file is written atomically, and each point has its own, so tasks on
// many nodes need no lock.
const (
	storeSuffix = ".sweep"
	format      = "tandem sweep 1"
)

// store is the folder of one input.
type store struct {
	dir       string
	simulator string
	others    []store // read for a point that dir lacks, and never written
}

// outcome is a finished point.
type outcome struct {
	Point        point      `json:"point"`
	Seed         uint64     `json:"seed"`
	Measures     []estimate `json:"measures,omitempty"`
	Bottleneck   string     `json:"bottleneck,omitempty"`
	PathsBounded bool       `json:"paths_bounded,omitempty"`
	Fault        string     `json:"fault,omitempty"`

	simulator string // of the store that it came from
}

type estimate struct {
	Name string   `json:"name"`
	Mean anyFloat `json:"mean"`
	Low  anyFloat `json:"low"`
	High anyFloat `json:"high"`
}

func (e estimate) Interval() (mean, low, high float64) {
	return float64(e.Mean), float64(e.Low), float64(e.High)
}

// anyFloat is stored as a string, since JSON has no infinity or NaN.
type anyFloat float64

func (f anyFloat) MarshalText() ([]byte, error) {
	return strconv.AppendFloat(nil, float64(f), 'g', -1, 64), nil
}

func (f *anyFloat) UnmarshalText(text []byte) error {
	v, err := strconv.ParseFloat(string(text), 64)
	*f = anyFloat(v)
	return err
}

func digest(data []byte) string {
	sum := sha256.Sum256(data)
	return fmt.Sprintf("%x", sum[:12])
}

func openStore(root string, input Input) (s store, changed bool, err error) {
	if root, err = filepath.Abs(root); err != nil {
		return s, false, err
	}
	if err := os.Mkdir(root, 0o777); err != nil && !errors.Is(err, fs.ErrExist) {
		return s, false, fmt.Errorf("%s: cannot keep the finished points: %w", root, errors.Unwrap(err))
	}
	err = checkFormat(root)
	if errors.Is(err, fs.ErrNotExist) {
		err = files.Write(filepath.Join(root, "format"), []byte(format+"\n"))
	}
	if err != nil {
		return s, false, err
	}
	encoded, err := json.Marshal(input)
	if err != nil {
		return s, false, err
	}
	s = store{dir: filepath.Join(root, digest(encoded)), simulator: input.Simulator}
	if _, err := os.Stat(s.dir); err != nil {
		entries, _ := os.ReadDir(root)
		changed = slices.ContainsFunc(entries, fs.DirEntry.IsDir)
	}
	if err := os.MkdirAll(filepath.Join(s.dir, "points"), 0o777); err != nil {
		return s, false, err
	}
	return s, changed, files.Write(filepath.Join(s.dir, "input.json"), encoded)
}

// ofOtherCode finds the stores whose input differs only in the simulator, the last used first.
func (s store) ofOtherCode(input Input) []store {
	root := filepath.Dir(s.dir)
	entries, _ := os.ReadDir(root) // openStore has just written there
	var others []store
	used := map[string]time.Time{}
	for _, entry := range entries {
		var other Input
		dir := filepath.Join(root, entry.Name())
		path := filepath.Join(dir, "input.json")
		info, err := os.Stat(path)
		if err == nil && readJSON(path, &other) == nil && other.Simulator != input.Simulator &&
			other.Machine == input.Machine && slices.Equal(other.Settings, input.Settings) {
			others, used[dir] = append(others, store{dir: dir, simulator: other.Simulator}), info.ModTime()
		}
	}
	slices.SortStableFunc(others, func(a, b store) int { return used[b.dir].Compare(used[a.dir]) })
	return others
}

func checkFormat(root string) error {
	path := filepath.Join(root, "format")
	text, err := files.ReadText(path, 1000)
	if err == nil && strings.TrimSpace(text) != format {
		return fmt.Errorf("%s:1:1: the format is %q, and this Tandem knows only %q; use a newer Tandem, or another output name", path, strings.TrimSpace(text), format)
	}
	return err
}

func (s store) path(p point) string {
	return filepath.Join(s.dir, "points", digest([]byte(p.key()))+".json")
}

func (s store) save(out outcome) error { return writeJSON(s.path(out.Point), out) }

// load treats a damaged point as unfinished, so that it is simulated again.
func (s store) load(p point) (outcome, bool) {
	out := outcome{simulator: s.simulator}
	if readJSON(s.path(p), &out) == nil && out.Point.key() == p.key() && (len(out.Measures) > 0 || out.Fault != "") {
		return out, true
	}
	for _, other := range s.others {
		if out, finished := other.load(p); finished {
			return out, true
		}
	}
	return outcome{}, false
}

func (s store) missing(points []point) []point {
	return slices.DeleteFunc(slices.Clone(points), func(p point) bool {
		_, finished := s.load(p)
		return finished
	})
}

func writeJSON(path string, v any) error {
	encoded, err := json.Marshal(v)
	if err != nil {
		return err
	}
	return files.Write(path, encoded)
}

func readJSON(path string, v any) error {
	encoded, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if err := json.Unmarshal(encoded, v); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}
