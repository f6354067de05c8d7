package explore

import (
	"context"
	"fmt"
	"reflect"
	"strings"

	"github.com/tandem-notebook/tandem/pkg/display"
	"github.com/tandem-notebook/tandem/pkg/internal/host"
)

// viewOf checks f against the parameters. It goes through reflection because Go cannot
// infer the result's type of a function whose context and error are optional.
func viewOf(f any, parameters []parameter) (host.View, error) {
	function := reflect.ValueOf(f)
	if function.Kind() != reflect.Func || function.IsNil() {
		return nil, mismatch(f, parameters)
	}
	t := function.Type()
	first := t.NumIn() - len(parameters)
	takesContext := first == 1 && t.In(0) == reflect.TypeFor[context.Context]()
	if first != 0 && !takesContext || t.IsVariadic() {
		return nil, mismatch(f, parameters)
	}
	for i, p := range parameters {
		if !p.values.Type().Elem().AssignableTo(t.In(first + i)) {
			return nil, mismatch(f, parameters)
		}
	}
	mayFail := t.NumOut() > 0 && t.Out(t.NumOut()-1) == reflect.TypeFor[error]()

	return func(ctx context.Context, position []int) error {
		var arguments []reflect.Value
		if takesContext {
			arguments = append(arguments, reflect.ValueOf(ctx))
		}
		for i, p := range parameters {
			arguments = append(arguments, p.values.Index(position[i]))
		}
		results := function.Call(arguments)
		if last := len(results) - 1; mayFail {
			if err, failed := reflect.TypeAssert[error](results[last]); failed {
				return err
			}
			results = results[:last]
		}
		return showAll(ctx, results)
	}, nil
}

func showAll(ctx context.Context, results []reflect.Value) error {
	for _, result := range results {
		if ctx.Err() != nil { // nobody will see it, and it may be half made
			return ctx.Err()
		}
		if value := result.Interface(); value != nil {
			if err := display.Show(value); err != nil {
				return err
			}
		}
	}
	return nil
}

func mismatch(f any, parameters []parameter) error {
	var types []string
	for _, p := range parameters {
		types = append(types, p.values.Type().Elem().String())
	}
	return fmt.Errorf("the values are for a func(%s), which may also take a context first, but it is given %T", strings.Join(types, ", "), f)
}
