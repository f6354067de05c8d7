package toolchain

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tandem-notebook/tandem/internal/testenv"
)

func TestVersions(t *testing.T) {
	for _, c := range []struct {
		described, release string
		usable, suspect    bool
	}{
		{"go1.25.9", "go1.25.9", false, false},
		{"go1.26rc1", "go1.26rc1", true, false},
		{"go1.26.8 X:jsonv2", "go1.26.8", true, false},
		{"go1.27.9-X:nodwarf5", "go1.27.9", true, false},
		{"go1.28-devel_d55b46fc0b Thu Sep 10 19:57:28 2026 -0700", "go1.28", true, true},
		{"devel go1.28-d55b46fc0b", "go1.28", true, true},
		{"go1.29.0", "go1.29.0", false, true},
	} {
		g, plain := &Go{GOVERSION: c.described}, errors.New("a fault")
		if g.Version() != c.release || (g.VersionFault() == nil) != c.usable || strings.Contains(g.Suspect(plain).Error(), "too new") != c.suspect {
			t.Errorf("%s: release %s, fault %v, and %v", c.described, g.Version(), g.VersionFault(), g.Suspect(plain))
		}
	}
}

func TestTheRecommendedGoIsTheOneThatCIRuns(t *testing.T) {
	script, err := os.ReadFile(filepath.Join(testenv.Root(), ".ci", "run"))
	if err != nil || !strings.Contains(string(script), "newer_go="+testedGo+"\n") || testenv.NewerGo != testedGo {
		t.Errorf(".ci/run and testenv must name %s (%v)", testedGo, err)
	}
}
