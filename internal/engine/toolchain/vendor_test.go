package toolchain

import (
	"reflect"
	"strings"
	"testing"
)

const modulesTxt = `## workspace
# example.com/a v1.2.0
## explicit; go 1.21
example.com/a
example.com/a/b
# example.com/c v0.0.0 => ../c
## explicit
example.com/c
# example.com/c => ../c
`

func TestParseVendored(t *testing.T) {
	want := []*vendoredModule{
		{path: "example.com/a", version: "v1.2.0", goVersion: "1.21", packages: []string{"example.com/a", "example.com/a/b"}},
		{path: "example.com/c", version: "v0.0.0", replaced: true, packages: []string{"example.com/c"}},
	}
	for _, text := range []string{modulesTxt, strings.ReplaceAll(modulesTxt, "\n", "\r\n"), strings.TrimSpace(modulesTxt)} {
		if got, forWorkspace := parseVendored(text); !reflect.DeepEqual(got, want) || !forWorkspace {
			t.Errorf("%q: got %+v, %t", text, got, forWorkspace)
		}
	}
}

func FuzzParseVendored(f *testing.F) {
	f.Add(modulesTxt)
	f.Fuzz(func(t *testing.T, text string) {
		modules, _ := parseVendored(text)
		for _, m := range modules {
			if m.path == "" || m.version == "" {
				t.Errorf("a module lacks its name: %+v", m)
			}
		}
	})
}
