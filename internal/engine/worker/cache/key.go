package cache

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/live"
	"github.com/tandem-notebook/tandem/internal/engine/wire"
	"github.com/tandem-notebook/tandem/internal/engine/worker/cache/snapshot"
)

// keyMaker hashes all that a cell can reach. Code leads to variables, and their values to more
// code. Slots and nodes count by the order in which they are met, which other cells do not change.
type keyMaker struct {
	plan   *wire.CachePlan
	values *snapshot.Snapshot
	hash   hash.Hash

	nodes map[string]int
	queue []string
	slots map[int]int
	read  map[int]bool
	times bool
}

func newKeyMaker(plan *wire.CachePlan, libraries *snapshot.Libraries) *keyMaker {
	k := &keyMaker{plan: plan, hash: sha256.New(), nodes: map[string]int{}, slots: map[int]int{}, read: map[int]bool{}}
	k.values = snapshot.New(libraries, func(name string) (string, bool) {
		if !strings.HasPrefix(name, wire.UnitPrefix) {
			return name, false
		}
		return cmp.Or(plan.Types[name].Name, "main"+name[strings.LastIndexByte(name, '.'):]), true
	})
	return k
}

func (k *keyMaker) key() (string, error) {
	dir, err := os.Getwd()
	if err != nil {
		return "", err
	}
	// The runtime reads these without package os.
	fmt.Fprintf(k.hash, "%q", []string{k.plan.Base, dir, os.Getenv("TZ"), os.Getenv("ZONEINFO"), os.Getenv("GODEBUG")})
	for _, slot := range k.plan.Overwritten {
		if v := live.Slot(slot); v != nil {
			k.slots[slot] = len(k.slots) + 1
			k.values.Overwrite(v.Name, v.Pointer)
		}
	}
	fmt.Fprint(k.hash, len(k.slots))
	err = k.addNode(k.plan.Cell, k.plan.Overwritten)
	for i := 0; err == nil && i < len(k.queue); i++ {
		err = k.addNode(k.plan.Nodes[k.queue[i]], nil)
	}
	if err != nil {
		return "", err
	}
	sum, err := k.values.Sum(k.nameFunc)
	k.hash.Write(sum[:])
	return hex.EncodeToString(k.hash.Sum(nil)), unreadable(err)
}

func unreadable(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w, so Tandem cannot tell whether that has changed", err)
}

func (k *keyMaker) need(key string) {
	if _, exists := k.plan.Nodes[key]; exists && k.nodes[key] == 0 {
		k.queue = append(k.queue, key)
		k.nodes[key] = len(k.queue)
	}
	if n := k.nodes[key]; n > 0 {
		fmt.Fprint(k.hash, " node ", n)
	}
}

func (k *keyMaker) addNode(node wire.Node, overwritten []int) error {
	if node.Obstacle != "" {
		return errors.New(node.Obstacle)
	}
	k.times = k.times || node.Times
	fmt.Fprintf(k.hash, "\n%q", node.Digest)
	for _, key := range node.Needs {
		k.need(key)
	}
	for _, slot := range node.Slots {
		if k.slots[slot] == 0 {
			k.slots[slot] = len(k.slots) + 1
		}
		fmt.Fprint(k.hash, " slot ", k.slots[slot])
		if v := live.Slot(slot); v != nil && !k.read[slot] && !slices.Contains(overwritten, slot) {
			k.read[slot] = true
			if err := k.addVariable(v); err != nil {
				return unreadable(err)
			}
		}
	}
	return nil
}

func (k *keyMaker) addVariable(v *live.Variable) error {
	met, err := k.values.Read(v.Name, v.Pointer)
	if err != nil {
		return err
	}
	var keys []string
	for _, name := range met.Types {
		keys = append(keys, cmp.Or(k.plan.Types[name].Node, name), packageOf(name))
		if strings.HasPrefix(name, wire.UnitPrefix) {
			keys = append(keys, wire.LocalTypeKey(name[strings.LastIndexByte(name, '.')+1:]))
		}
	}
	// Maps are walked in no order.
	slices.Sort(keys)
	slices.SortFunc(met.Funcs, func(a, b snapshot.Held) int {
		return cmp.Or(strings.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line))
	})
	for _, f := range met.Funcs {
		key := keyOf(f.Func)
		if _, known := k.plan.Nodes[key]; !known {
			what := "a closure"
			if strings.HasPrefix(f.Name, wire.UnitPrefix) && f.Line > 1 {
				what += fmt.Sprintf(" from %s:%d", f.File, f.Line)
			}
			return &snapshot.Error{Variable: f.Variable, What: what}
		}
		keys = append(keys, key)
	}
	fmt.Fprint(k.hash, " read")
	for _, key := range slices.Compact(keys) {
		k.need(key)
	}
	return nil
}

// packageOf gives the key of the package that declares a "path.Name".
func packageOf(name string) string { return wire.PackageKey(name[:strings.LastIndexByte(name, '.')]) }

var unitNumber = regexp.MustCompile(`^` + wire.UnitPrefix + `\w+|[Tt]andem_(run|f|c)\d+`)

// nameFunc tells a function by its code and what that names, and by which of the compiler's copies it is.
func (k *keyMaker) nameFunc(f snapshot.Func) string {
	node, known := k.plan.Nodes[keyOf(f)]
	if !known {
		return ""
	}
	var slots []int
	for _, slot := range node.Slots {
		slots = append(slots, k.slots[slot])
	}
	return fmt.Sprintln(unitNumber.ReplaceAllString(f.Name, ""), node.Digest, slots)
}

// keyOf gives a key that the plan has only if the function is no more than its code.
func keyOf(f snapshot.Func) string {
	if strings.HasPrefix(f.Name, wire.UnitPrefix) && !strings.HasSuffix(f.Name, "-fm") { // which is a method with its receiver
		return wire.FuncKey(f.File, f.Line)
	}
	return f.Name
}
