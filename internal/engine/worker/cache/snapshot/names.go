package snapshot

import (
	"fmt"
	"reflect"
	"regexp"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/worker/migrate"
)

// qualified matches a named type in the name of another. The number is that of a type declared in a function.
var qualified = regexp.MustCompile(`([\pL\pN_./~%+-]+\.[\pL\pN_]+)(?:·\d+)?`)

// names gives types names that mean the same in another build of the document.
type names struct {
	rename func(name string) (lasting string, isUsers bool)
	known  map[reflect.Type]string
}

func (n *names) of(t reflect.Type) string {
	if n.known[t] == "" {
		n.known[t] = n.spell(t)
	}
	return n.known[t]
}

func (n *names) spell(t reflect.Type) string {
	switch k := t.Kind(); {
	case t.PkgPath() != "":
		return qualified.ReplaceAllStringFunc(t.PkgPath()+"."+t.Name(), func(name string) string {
			name, _, _ = strings.Cut(name, "·")
			lasting, _ := n.rename(name)
			return lasting
		})
	case t.Name() != "":
		return t.Name()
	case k == reflect.Pointer:
		return "*" + n.of(t.Elem())
	case k == reflect.Slice:
		return "[]" + n.of(t.Elem())
	case k == reflect.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), n.of(t.Elem()))
	case k == reflect.Map:
		return fmt.Sprintf("map[%s]%s", n.of(t.Key()), n.of(t.Elem()))
	case k == reflect.Struct:
		return n.structure(t)
	}
	return t.String()
}

func (n *names) structure(t reflect.Type) string {
	var fields []string
	for f := range t.Fields() {
		fields = append(fields, fmt.Sprintf("%s %s %q %t", f.Name, n.of(f.Type), f.Tag, f.Anonymous))
	}
	return "struct{" + strings.Join(fields, "; ") + "}"
}

// visit calls do for t and the types in it that are not yet seen. It stops at a library's type, which its package answers for.
func (n *names) visit(t reflect.Type, seen map[reflect.Type]bool, do func(reflect.Type)) {
	if seen[t] {
		return
	}
	seen[t] = true
	do(t)
	if _, isUsers := n.rename(t.PkgPath() + "." + t.Name()); isUsers || t.PkgPath() == "" || strings.Contains(t.Name(), "[") {
		for _, part := range migrate.Parts(t) {
			n.visit(part, seen, do)
		}
	}
}

// describe tells apart even types of one name, as two functions may declare.
func (n *names) describe(t reflect.Type) string {
	var all strings.Builder
	n.visit(t, map[reflect.Type]bool{}, func(t reflect.Type) {
		if fmt.Fprintln(&all, n.of(t), t.Kind(), t.Size()); t.Kind() == reflect.Struct {
			all.WriteString(n.structure(t))
		}
	})
	return all.String()
}

// index finds types, and those that they are made of, by name. A name that several have gives nil.
func (n *names) index(types []reflect.Type) map[string]reflect.Type {
	found, seen := map[string]reflect.Type{}, map[reflect.Type]bool{}
	for queue := append([]reflect.Type(nil), types...); len(queue) > 0; queue = queue[1:] {
		t := queue[0]
		if seen[t] {
			continue
		}
		seen[t], queue = true, append(queue, migrate.Parts(t)...)
		if _, taken := found[n.of(t)]; taken {
			found[n.of(t)] = nil
		} else {
			found[n.of(t)] = t
		}
	}
	return found
}
