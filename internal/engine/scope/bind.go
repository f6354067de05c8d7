package scope

import (
	"go/constant"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"github.com/tandem-notebook/tandem/internal/engine/gotype"
)

// Update is a scope that one cell is changing.
type Update struct {
	*Scope
	// Replaced maps each earlier type that is declared again to its successor.
	Replaced map[*Def]*Def
	// Migrated are the variables that have moved to such successors.
	Migrated []*Def
	// Declared are the cell's variables, in order.
	Declared []Variable

	before *Scope
	unit   int
}

// Variable is a variable that a cell declares.
type Variable struct {
	Def    *Def
	Hidden *Def // what the name meant before; Def itself if that was merely assigned
	Step   int  // how many steps must finish before it has its value
}

// Update starts the changes of a unit, and leaves s as it is.
func (s *Scope) Update(unit int) *Update {
	return &Update{Scope: s.Clone(), Replaced: map[*Def]*Def{}, before: s, unit: unit}
}

// bind gives a name a new definition, which starts out unrelated to the old one.
func (u *Update) bind(name string, obj types.Object, c *Decl) (fresh, old *Def) {
	fresh, old = &Def{Name: name, Obj: obj, Decl: c, Unit: u.unit, Version: u.NewID()}, u.Names[name]
	u.pending[obj] = fresh
	if name != "_" {
		u.Names[name] = fresh
	}
	return fresh, old
}

// BindType binds a type, with no methods yet. Types may contain each other, so each
// is taken to keep its layout unless the caller knows better from [Update.NewLayouts].
func (u *Update) BindType(obj types.Object, c *Decl, newLayout bool) {
	fresh, old := u.bind(obj.Name(), obj, c)
	fresh.Layout = fresh.Version
	maps.DeleteFunc(u.Names, func(_ string, m *Def) bool { return m.Owner != nil && m.Owner.Name == fresh.Name })
	if old == nil || old.Layout == 0 {
		return
	}
	u.Replaced[old] = fresh
	if !newLayout {
		fresh.Layout = old.Layout
	}
}

// NewLayouts names the types that only seemed to keep their layout.
func (u *Update) NewLayouts() (names []string) {
	for old, fresh := range u.Replaced {
		if old.Layout == fresh.Layout && u.fields(old) != u.fields(fresh) {
			names = append(names, fresh.Name)
		}
	}
	return names
}

// MigrateVariables views the variables through the types that replace theirs.
func (u *Update) MigrateVariables() {
	if len(u.Replaced) == 0 {
		return
	}
	for _, name := range slices.Sorted(maps.Keys(u.Names)) {
		old := u.Names[name]
		if !old.IsVariable() {
			continue
		}
		if t := u.Successor(old.Obj.Type()); t != old.Obj.Type() {
			fresh, _ := u.bind(name, types.NewVar(old.Obj.Pos(), u.Pkg, name, t), nil)
			fresh.Slot, fresh.Hints, fresh.Unit = old.Slot, old.Hints, old.Unit
			u.Migrated = append(u.Migrated, fresh)
		}
	}
}

// BindConstant keeps the version of a constant that keeps its value.
func (u *Update) BindConstant(obj *types.Const, c *Decl) {
	fresh, old := u.bind(obj.Name(), obj, c)
	if old == nil {
		return
	}
	was, ok := old.Obj.(*types.Const)
	if ok && types.Identical(was.Type(), obj.Type()) && constant.Compare(was.Val(), token.EQL, obj.Val()) {
		fresh.Version = old.Version
	}
}

// BindFunction keeps the slot where it can, so that all callers get the new body.
func (u *Update) BindFunction(obj *types.Func, c *Decl) {
	fresh, old := u.bind(obj.Name(), obj, c)
	c.Def = fresh
	if obj.Signature().TypeParams().Len() > 0 {
		return
	}
	if old.Func() == nil || old.Slot == 0 || u.layoutKey(old.Obj.Type()) != u.layoutKey(obj.Type()) {
		fresh.Slot = u.newSlot(fresh.Name)
		return
	}
	fresh.Slot = old.Slot
	if types.Identical(old.Obj.Type(), obj.Type()) {
		fresh.Version = old.Version
	}
}

// BindMethod binds a method that is compiled with its type. It keeps the slot
// where it can, so that values of the earlier type get the new body too.
// A fixed method has no slot: only a new type can change it.
func (u *Update) BindMethod(obj *types.Func, c *Decl, fixed bool) {
	signature := obj.Signature()
	if signature.Recv() == nil || c.Name == "_" {
		return
	}
	named, ok := types.Unalias(gotype.Deref(signature.Recv().Type())).(*types.Named)
	if !ok {
		return
	}
	owner := u.Lookup(named.Obj())
	if owner == nil || owner.Unit != u.unit {
		return // an error, or an alias that has yet to be compiled again
	}
	c.Receiver = owner.Name
	fresh, _ := u.bind(c.Key(), obj, c)
	fresh.Owner, c.Def = owner, fresh
	if fixed || signature.RecvTypeParams().Len() > 0 || signature.TypeParams().Len() > 0 || c.Recovers() {
		return
	}
	if old := u.before.Names[fresh.Name]; old != nil && old.Slot != 0 && u.layoutKey(old.Signature()) == u.layoutKey(fresh.Signature()) {
		fresh.Slot, fresh.Inherits = old.Slot, true
	} else {
		fresh.Slot = u.newSlot(fresh.Name)
	}
}

// BindMethodBody gives a method a new body, and reports false if obj has another signature.
func (u *Update) BindMethodBody(obj *types.Func, c *Decl) bool {
	fresh := *u.before.Names[c.Key()]
	if obj.Signature().Recv() == nil || obj.Signature().TypeParams().Len() > 0 || !types.Identical(fresh.Signature(), (&Def{Obj: obj}).Signature()) {
		return false
	}
	fresh.Decl, fresh.Unit = c, u.unit
	u.Names[fresh.Name], c.Def = &fresh, &fresh
	return true
}

// Signature is the type of a function, or that of a method with its receiver as the first parameter.
func (v *Def) Signature() *types.Signature {
	s := v.Obj.Type().(*types.Signature)
	if s.Recv() == nil {
		return s
	}
	params := slices.AppendSeq([]*types.Var{s.Recv()}, s.Params().Variables())
	return types.NewSignatureType(nil, nil, nil, types.NewTuple(params...), s.Results(), s.Variadic())
}

// BindVariable binds a variable that has its value after a step. One that keeps its type keeps its storage.
func (u *Update) BindVariable(obj *types.Var, step int) {
	if old := u.Names[obj.Name()]; old.IsVariable() && types.Identical(old.Obj.Type(), obj.Type()) {
		u.Alias(obj, old)
		u.Declared = append(u.Declared, Variable{old, old, step})
		return
	}
	fresh, old := u.bind(obj.Name(), obj, nil)
	fresh.Slot = u.newSlot(fresh.Name)
	u.Declared = append(u.Declared, Variable{fresh, old, step})
}

// Alias makes obj stand for an existing variable.
func (u *Update) Alias(obj types.Object, v *Def) { u.pending[obj] = v }

// Defined lists the definitions that the update has made, even those that it has hidden again.
func (u *Update) Defined() []*Def {
	return slices.DeleteFunc(slices.Collect(maps.Values(u.pending)), func(v *Def) bool { return v == nil || v.Unit != u.unit })
}

// Retract unbinds the variables whose declarations were never reached, which
// brings back what they would have hidden.
func (u *Update) Retract(reached int) {
	for _, v := range slices.Backward(u.Declared) {
		switch {
		case v.Step <= reached:
		case v.Hidden != nil:
			u.Names[v.Def.Name] = v.Hidden
		default:
			delete(u.Names, v.Def.Name)
		}
	}
}
