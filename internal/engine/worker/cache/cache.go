// Package cache is the worker's side of cached cells. Just before a cell's statements
// it makes a key of the code and values that they can reach. If the store has that key,
// and the files and environment that the cell touched are as it left them, the stored
// changes take the place of the statements.
package cache

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"os"
	"path"
	"slices"
	"strings"
	"sync/atomic"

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

	startup access.Log // what packages touched as they were initialised
	log     atomic.Pointer[access.Log]

	plan    *wire.CachePlan
	key     string
	values  *snapshot.Snapshot
	outcome wire.CacheOutcome
}

// entry is the first section of a stored one. The others are the outputs, the parts and the values.
type entry struct {
	Touched []access.Record
	Omitted []string // variables
	Places  string   // empty unless the cell's result names a line
}

const sections = 4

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
	var answer strings.Builder
	err := gob.NewEncoder(&answer).Encode(c.outcome)
	c.plan, c.values, c.outcome = call.Plan, nil, wire.CacheOutcome{}
	return answer.String(), err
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
	maker := newKeyMaker(c.plan)
	key, err := maker.key()
	if err != nil {
		return err
	}
	c.key, c.values = key, maker.values
	if c.outcome.Restored = c.restore(); c.outcome.Restored {
		return nil
	}
	c.TakeParts()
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

func (c *Cache) restore() bool {
	stored := store.Store(c.plan.Dir).Get(c.key)
	var e entry
	if len(stored) != sections || gob.NewDecoder(bytes.NewReader(stored[0])).Decode(&e) != nil {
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

// namesPlace reports whether data has a line of a file, as text or as slog writes it in JSON.
func namesPlace(data []byte, file string) bool {
	return bytes.Contains(data, []byte(path.Base(file)+":")) || bytes.Contains(data, []byte(path.Base(file)+`","line":`))
}

func (c *Cache) keep(log *access.Log, outputs []byte) error {
	if goroutine := c.Running(); goroutine != "" {
		return fmt.Errorf("%s is still running at its end", goroutine)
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
	for _, file := range c.plan.Files {
		if namesPlace(outputs, file) || namesPlace(values, file) {
			e.Places = c.plan.Places
		}
	}
	var head bytes.Buffer
	if err := gob.NewEncoder(&head).Encode(e); err != nil {
		return err
	}
	if err := store.Store(c.plan.Dir).Put(c.key, head.Bytes(), outputs, parts, values); err != nil {
		return fmt.Errorf("the store cannot be written: %w", err)
	}
	return nil
}
