// Package cache is the worker's side of cached cells. Just before a cell's statements
// it makes a key of the code and values that they can reach. If the store has that key,
// and the files and environment that the cell touched are as it left them, the stored
// changes take the place of the statements.
package cache

import (
	"bytes"
	"cmp"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path"
	"slices"
	"sync/atomic"
	"time"

	"github.com/tandem-notebook/tandem/internal/engine/live"
	"github.com/tandem-notebook/tandem/internal/engine/wire"
	"github.com/tandem-notebook/tandem/internal/engine/worker/cache/access"
	"github.com/tandem-notebook/tandem/internal/engine/worker/cache/snapshot"
	"github.com/tandem-notebook/tandem/internal/engine/worker/cache/store"
)

// Cache implements worker.Cache.
type Cache struct {
	// Running describes a goroutine that is still at work, or is "".
	Running func() string
	// TakeParts encodes what tables and pictures have noted for print since the last call, and AddParts notes that again.
	TakeParts func() []byte
	AddParts  func([]byte)

	libraries *snapshot.Libraries
	startup   access.Log // what packages touched as they were initialised
	log       atomic.Pointer[access.Log]

	plan    *wire.CachePlan
	key     string
	began   time.Time
	changed []string // libraries' variables, before the cell
	values  *snapshot.Snapshot
	outcome wire.CacheOutcome
}

// entry is the first section of a stored one, in JSON. The others are the outputs, the parts and the values.
type entry struct {
	Touched []access.Record
	Omitted []string // variables
	Places  string   // empty unless the cell's result names a line
}

const sections = 4

// Watch takes the libraries' variables, before the first cell.
func (c *Cache) Watch(variables []snapshot.Variable) {
	defer func() { _ = recover() }() // each cell then says that it is not cached
	c.libraries = snapshot.Watch(variables)
}

// Started hears what package os has reported before the first cell.
func (c *Cache) Started(op, name string) { c.startup.Add(access.Op(op), name) }

// Touch hears what it reports later.
func (c *Cache) Touch(op, name string) {
	if log := c.log.Load(); log != nil {
		log.Touch(access.Op(op), name)
	}
}

// Call implements worker.Cache.
func (c *Cache) Call(request []byte) (string, error) {
	var call wire.CacheCall
	if err := gob.NewDecoder(bytes.NewReader(request)).Decode(&call); err != nil {
		return "", err
	}
	if log := c.log.Swap(nil); log != nil && call.End != nil && !call.End.Failed {
		c.try(func() error { return c.keep(log, call.End.Outputs) })
	}
	answer := c.outcome.Text()
	c.plan, c.values, c.outcome = call.Plan, nil, wire.CacheOutcome{}
	return answer, nil
}

// try makes an obstacle of any fault, since the cell can do without the cache.
func (c *Cache) try(do func() error) {
	defer func() {
		if v := recover(); v != nil {
			c.outcome.Obstacle = fmt.Sprint("Tandem has failed on its values: ", v)
		}
	}()
	if err := do(); err != nil {
		c.outcome.Obstacle = err.Error()
	}
}

// Planned implements worker.Cache.
func (c *Cache) Planned() bool { return c.plan != nil }

// Restore implements worker.Cache.
func (c *Cache) Restore() bool {
	c.try(c.restoreOrWatch)
	return c.outcome.Restored
}

func (c *Cache) restoreOrWatch() error {
	if c.plan.Cell.Obstacle != "" {
		return errors.New(c.plan.Cell.Obstacle)
	}
	if goroutine := c.Running(); goroutine != "" {
		return fmt.Errorf("%s is running, and may change what the cell reads", goroutine)
	}
	if c.libraries == nil {
		return errors.New("the libraries' variables cannot be read")
	}
	c.changed = c.libraries.Changed()
	for _, name := range c.changed {
		c.obstruct(packageOf(name), "earlier code has changed "+name+", which Tandem can neither compare nor store", map[string]bool{})
	}
	maker := newKeyMaker(c.plan, c.libraries)
	key, err := maker.key()
	if err != nil {
		return err
	}
	c.key, c.values = key, maker.values
	if c.outcome.Restored = c.restore(); c.outcome.Restored {
		return nil
	}
	c.TakeParts()
	c.began = time.Now()
	log := &access.Log{Times: maker.times}
	c.log.Store(log)
	// The hook is no promise of Go's.
	const probe = "TANDEM_CACHE_PROBE"
	os.Getenv(probe)
	if records, _ := log.Records(); len(records) != 1 {
		c.log.Store(nil)
		return errors.New("this Go does not tell Tandem what the cell opens")
	}
	return nil
}

// obstruct keeps the cell from the cache if it reaches a package, or one that imports it.
func (c *Cache) obstruct(key, reason string, seen map[string]bool) {
	if seen[key] {
		return
	}
	seen[key] = true
	node := c.plan.Nodes[key]
	node.Obstacle = cmp.Or(node.Obstacle, reason)
	c.plan.Nodes[key] = node
	for _, importer := range c.plan.Importers[key] {
		c.obstruct(importer, reason, seen)
	}
}

func (c *Cache) restore() bool {
	stored := store.Store(c.plan.Dir).Get(c.key)
	var e entry
	if len(stored) != sections || json.Unmarshal(stored[0], &e) != nil {
		return false
	}
	spare := c.spare()
	if e.Places != "" && e.Places != c.plan.Places || slices.ContainsFunc(e.Omitted, func(name string) bool { return !slices.Contains(spare, name) }) {
		return false
	}
	if _, err := c.startup.Records(); err != nil || !access.Unchanged(e.Touched) || c.values.Restore(stored[3]) != nil {
		return false
	}
	c.outcome.Outputs = stored[1]
	c.AddParts(stored[2])
	return true
}

// spare names the variables that need not be stored. A cell may declare a name twice, and then both must be spare.
func (c *Cache) spare() []string {
	var spare, needed []string
	for _, slot := range c.plan.Overwritten {
		if v := live.Slot(slot); v != nil && slices.Contains(c.plan.Spare, slot) {
			spare = append(spare, v.Name)
		} else if v != nil {
			needed = append(needed, v.Name)
		}
	}
	slices.Sort(spare)
	return slices.DeleteFunc(slices.Compact(spare), func(name string) bool { return slices.Contains(needed, name) })
}

// changes leaves out no variable that a stored function names, since a later cell may call that.
func (c *Cache) changes(limit int) (data []byte, omitted []string, err error) {
	for spare := c.spare(); ; {
		if data, omitted, err = c.values.Changes(spare, limit); err != nil {
			return nil, nil, err
		}
		var needed []string
		for _, f := range c.values.Left() {
			for _, slot := range c.plan.Nodes[keyOf(f)].Slots {
				if v := live.Slot(slot); v != nil && slices.Contains(omitted, v.Name) {
					needed = append(needed, v.Name)
				}
			}
		}
		if needed == nil {
			return data, omitted, nil
		}
		spare = slices.DeleteFunc(spare, func(name string) bool { return slices.Contains(needed, name) })
	}
}

// namesPlace reports whether data has a line of the document, as text or as slog writes it in JSON.
func (c *Cache) namesPlace(data []byte) bool {
	return slices.ContainsFunc(c.plan.Files, func(file string) bool {
		return bytes.Contains(data, []byte(path.Base(file)+":")) || bytes.Contains(data, []byte(path.Base(file)+`","line":`))
	})
}

// wrotePlace is namesPlace for a file that the cell may have written, such as a log.
func (c *Cache) wrotePlace(r access.Record) bool {
	const coarsestClock = 2 * time.Second // FAT's
	info, err := os.Stat(r.Name)
	if r.Op != access.Open || err != nil || !info.Mode().IsRegular() || info.ModTime().Before(c.began.Add(-coarsestClock)) {
		return false
	}
	if info.Size() > store.MaxEntry {
		return true
	}
	data, err := os.ReadFile(r.Name)
	return err != nil || c.namesPlace(data)
}

func (c *Cache) keep(log *access.Log, outputs []byte) error {
	if goroutine := c.Running(); goroutine != "" {
		return fmt.Errorf("%s is still running at its end", goroutine)
	}
	for _, name := range c.libraries.Changed() {
		if !slices.Contains(c.changed, name) {
			return fmt.Errorf("it changes %s, which Tandem can neither compare nor store", name)
		}
	}
	touched, err := log.Records()
	early, earlyErr := c.startup.Records()
	if err := errors.Join(err, earlyErr); err != nil {
		return err
	}
	parts := c.TakeParts()
	values, omitted, err := c.changes(store.MaxEntry - len(outputs) - len(parts))
	if err != nil {
		return fmt.Errorf("%w, which cannot be stored", err)
	}
	e := entry{Touched: append(touched, early...), Omitted: omitted}
	if c.namesPlace(outputs) || c.namesPlace(values) || slices.ContainsFunc(touched, c.wrotePlace) {
		e.Places = c.plan.Places
	}
	head, err := json.Marshal(e)
	if err != nil {
		return err
	}
	if err := store.Store(c.plan.Dir).Put(c.key, head, outputs, parts, values); err != nil {
		return fmt.Errorf("the store cannot be written: %w", err)
	}
	return nil
}
