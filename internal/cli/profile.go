package cli

import (
	"strings"
)

// profileFlag chooses the edition of a document.
type profileFlag struct {
	Profile []string `env:"QUARTO_PROFILE" placeholder:"NAME" help:"The profiles that when-profile holds for, such as teacher."`
}

// profiles gives the names without the spaces that may follow their commas.
func (f profileFlag) profiles() []string {
	return strings.Fields(strings.Join(f.Profile, " "))
}
