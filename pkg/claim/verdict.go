package claim

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/tandem-notebook/tandem/pkg/internal/host"
	"github.com/tandem-notebook/tandem/pkg/internal/label"
	"github.com/tandem-notebook/tandem/pkg/internal/part"
)

const mimeType = "application/vnd.tandem.claim+json"

// verdict is a claim that has been judged.
type verdict struct {
	subject, detail string // labels
	holds, erratum  bool
	table           *comparison // of a whole table
	csv             string
}

// invalid is a claim that cannot be judged, and so does not hold.
func invalid(subject string, err error) verdict {
	return verdict{subject: subject, detail: label.Quote(err.Error())}
}

func (v verdict) message() string {
	text := label.Plain(v.subject)
	if v.detail != "" {
		text += ": " + label.Plain(v.detail)
	}
	return strings.Join(strings.Fields(text), " ")
}

// look tells the outcomes apart by a sign as well as by colour.
func (v verdict) look() (sign, class, colour string) {
	switch {
	case !v.holds:
		return "✗", "false", falseColour
	case v.erratum:
		return "†", "erratum", erratumColour
	}
	return "✓", "holds", "#009E73"
}

const (
	falseColour   = "#D0342C"
	erratumColour = "#B87500"
)

func (v verdict) html() string {
	sign, class, colour := v.look()
	text, table := label.HTML(v.subject), ""
	if v.table != nil {
		table = v.table.html()
	}
	if v.detail != "" {
		text += ": " + label.HTML(v.detail)
	}
	if !v.holds {
		text = "<strong>False claim.</strong> " + text
	}
	return fmt.Sprintf(`%s<div class="tandem-claim tandem-claim-%s" style="border-left:3px solid %[3]s;padding:.1em .6em;margin:.3em 0">`+
		`<strong style="color:%[3]s">%s</strong> %s</div>`, table, class, colour, sign, text)
}

// show publishes the verdict at once, so that none is lost by being ignored.
func (v verdict) show() error {
	sign, _, _ := v.look()
	var falsehood error
	line, out := sign+" "+v.message(), os.Stdout
	if !v.holds {
		falsehood = errors.New("false claim: " + v.message())
		line, out = sign+" "+falsehood.Error(), os.Stderr
	}
	if host.Current == nil {
		fmt.Fprintln(out, line)
		return falsehood
	}
	forms := map[string]any{"text/html": v.html(), "text/plain": line, mimeType: map[string]any{"holds": v.holds, "message": v.message()}}
	if host.ForPrint() {
		forms[part.MIMEType] = v.parts()
	}
	if v.csv != "" {
		forms["text/csv"] = v.csv
	}
	if err := host.Current.Show(forms, nil, ""); err != nil {
		panic(fmt.Errorf("claim: cannot show %q: %w", line, err))
	}
	return falsehood
}
