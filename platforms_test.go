package main

import (
	"os"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/tandem-notebook/tandem/internal/testenv"
)

// TestOtherPlatforms type-checks every package from source, which
// finds what a cross-compilation would in a fraction of its time.
func TestOtherPlatforms(t *testing.T) {
	testenv.Slow(t)
	for _, platform := range []string{"darwin/arm64", "windows/amd64"} {
		goos, goarch, _ := strings.Cut(platform, "/")
		loaded, err := packages.Load(&packages.Config{
			Mode: packages.LoadAllSyntax,
			Env:  append(os.Environ(), "GOOS="+goos, "GOARCH="+goarch, "CGO_ENABLED=0"),
		}, "./...")
		if err != nil {
			t.Fatal(err)
		}
		for p := range packages.Postorder(loaded) {
			for _, fault := range p.Errors {
				t.Errorf("%s: %v", platform, fault)
			}
		}
	}
}
