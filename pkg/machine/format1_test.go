package machine_test

import (
	"encoding/json"
	"fmt"
	"os"
	"reflect"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/tandem-notebook/tandem/pkg/machine"
)

// as-read.json is the Machine that commit 7921646, the first with format 1, made
// of machine.yaml. Neither file may change: users have such files.
func TestFormat1OpensAsItFirstDid(t *testing.T) {
	stored, err := os.ReadFile("testdata/format1/as-read.json")
	if err != nil {
		t.Fatal(err)
	}
	var first struct {
		machine.Machine
		BusProtocol, TaskProtocol, Routing int // JSON cannot fill an interface
	}
	if err := json.Unmarshal(stored, &first); err != nil {
		t.Fatal(err)
	}
	want := first.Machine
	want.BusProtocol, want.TaskProtocol, want.Routing = machine.MaxEfficiency, machine.ImportantMessage, machine.FirstFree
	if got, stored := fmt.Sprintf("%d %d %d", want.BusProtocol, want.TaskProtocol, want.Routing), fmt.Sprint(first.BusProtocol, first.TaskProtocol, first.Routing); got != stored {
		t.Errorf("the protocols and the routing are numbered %s, and were %s", got, stored)
	}

	got, err := machine.Load("testdata/format1/machine.yaml")
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty(), cmp.Exporter(func(reflect.Type) bool { return true })); diff != "" {
		t.Errorf("(-then +now):\n%s", diff)
	}
	if tasks := simulate(t, got).Tasks; len(tasks) != 3 {
		t.Errorf("ran %d tasks, want 3", len(tasks))
	}
}
