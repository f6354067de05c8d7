package program

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/scope"
	"github.com/tandem-notebook/tandem/internal/engine/wire"
)

// Explain adds to the message of a fault what earlier cells have to do with it, if anything.
func (u *Unit) Explain(fault *wire.Fault) string {
	if strings.Contains(fault.Message, context.Canceled.Error()) || strings.Contains(fault.Message, context.DeadlineExceeded.Error()) {
		return u.earlierContexts()
	}
	return u.typeClash(fault.Had, fault.Wanted)
}

// earlierContexts is for `ctx, cancel := ...; defer cancel()`, which ends a context along with its cell.
func (u *Unit) earlierContexts() (text string) {
	for _, name := range slices.Sorted(maps.Keys(u.cell.Names)) {
		v := u.cell.Names[name]
		own := slices.ContainsFunc(u.cell.Declared, func(declared scope.Variable) bool { return declared.Def == v && declared.Hidden != v })
		if v.IsVariable() && v.Obj.Type().String() == "context.Context" && (u.cell.Mentioned[name] || name == "ctx") && !own {
			text += fmt.Sprintf("; %s is the variable that %s declared", name, u.cell.CellOf(v.Unit))
			if name == "ctx" {
				text += ", which hides the predeclared one until %reset"
			}
		}
	}
	return text
}

// typeClash explains "interface {} is main.job, not main.job".
func (u *Unit) typeClash(had, wanted []string) string {
	split := func(qualified string) (name string, unit int) {
		number, name, _ := strings.Cut(strings.TrimPrefix(qualified, wire.UnitPrefix), ".")
		id, _ := strconv.Atoi(strings.TrimSuffix(number, "_entry"))
		return name, u.State.UnitOf(id)
	}
	for _, value := range had {
		name, from := split(value)
		other := from
		if now := u.cell.Names[name]; now != nil && now.Layout != 0 {
			other = now.Unit
		}
		for _, asserted := range wanted {
			if wantedName, unit := split(asserted); wantedName == name {
				other = unit
			}
		}
		if other != from && from > 0 && other > 0 {
			return fmt.Sprintf("; the value has the type %s from %s, and not the %[1]s from %[3]s", name, u.cell.CellOf(from), u.cell.CellOf(other))
		}
	}
	return ""
}
