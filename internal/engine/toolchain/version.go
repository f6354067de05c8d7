package toolchain

import (
	"fmt"
	"go/version"
	"runtime"
	"strings"
)

// The releases of Go that cells can be built with.
const (
	oldestGo = "go1.26"
	// testedGo is the newest that CI runs, and so the one to recommend.
	testedGo = "go1.27.3"
	// newestGo is the last whose packages' types golang.org/x/tools, as go.mod has it, promises to read.
	newestGo = "go1.28"
)

// Version is the toolchain's release, such as go1.26.8.
func (g *Go) Version() string { return releaseIn(g.GOVERSION) }

// OwnVersion is the release that built the running program.
func OwnVersion() string { return releaseIn(runtime.Version()) }

func releaseIn(description string) string {
	for word := range strings.FieldsSeq(description) {
		if strings.HasPrefix(word, "go1") {
			release, _, _ := strings.Cut(word, "-")
			return release
		}
	}
	return description
}

// newerLanguage reports whether release a follows b in more than its patch number.
func newerLanguage(a, b string) bool { return version.Compare(version.Lang(a), version.Lang(b)) > 0 }

// Newer reports whether the toolchain has a language that the running program's go/types does not know.
func (g *Go) Newer() bool { return newerLanguage(g.Version(), OwnVersion()) }

// VersionFault says why this release is too old or too new for cells, or is nil.
func (g *Go) VersionFault() error {
	switch {
	case newerLanguage(oldestGo, g.Version()):
		return fmt.Errorf("cells need %s or later, and the go on PATH is %s; install a newer one from https://go.dev/dl", oldestGo, g.Version())
	case newerLanguage(g.Version(), newestGo):
		return fmt.Errorf("%s is too new for this tandem, which takes %s to %s; %s", g.Version(), oldestGo, newestGo, tooNewCure)
	}
	return nil
}

const tooNewCure = "install a newer tandem, or set GOTOOLCHAIN=" + testedGo + ", which go downloads by itself"

// Suspect adds the cure to an error that a change in Go could cause, if this release is newer than the tested ones.
func (g *Go) Suspect(err error) error {
	if !newerLanguage(g.Version(), testedGo) {
		return err
	}
	return fmt.Errorf("%w; %s may be too new for this tandem: %s", err, g.Version(), tooNewCure)
}
